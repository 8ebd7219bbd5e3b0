# Two blades 1.24 m apart under the fuselage: one input, two outputs.
version: 1
frequency: 5060 MHz
environment: suburban
seed: 1
ground: {height: 20}
flight:
  line: {distance: 3 km, height: 620, speed: 90, duration: 120}
antennas:
  ground: {pattern: sector, beamwidth: 180, vertical_beamwidth: 35, gain: 6.1}
  aircraft:
    - {pattern: blade}
    - {pattern: blade, position: {forward: 1.24}}
