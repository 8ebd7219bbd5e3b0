# An open roof deck, between 17 dBi horns.
version: 1
frequency: 28 GHz
environment: open_area
seed: 1
ground: {height: 1.09}
flight:
  line: {distance: 4.6, height: 1.09, speed: 2, duration: 47.7}
antennas:
  ground: {pattern: horn, gain: 17, beamwidth: 24, vertical_beamwidth: 26}
  aircraft: {pattern: horn, gain: 17, beamwidth: 24, vertical_beamwidth: 26, tracking: true}
