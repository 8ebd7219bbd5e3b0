# An indoor corridor at 28 GHz, between 17 dBi horns.
version: 1
frequency: 28 GHz
environment: corridor
seed: 1
ground: {height: 1.44}
flight:
  line: {distance: 1.9, height: 1.44, speed: 1, duration: 37.8}
antennas:
  ground: {pattern: horn, gain: 17, beamwidth: 24, vertical_beamwidth: 26}
  aircraft: {pattern: horn, gain: 17, beamwidth: 24, vertical_beamwidth: 26, tracking: true}
