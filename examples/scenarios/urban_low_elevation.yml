# An airship, seen 2° above the roofs by a square of four antennas.
version: 1
frequency: 2 GHz
environment: {name: urban_low_elevation, street: {wall_distance: 12 m}}
seed: 1
ground: {height: 1.5}
flight:
  line: {distance: 4 km, bearing: 0, course: 60, height: 150, speed: 8, duration: 60}
antennas:
  ground:
    - {position: [0, 0, 0]}
    - {position: [0.225, 0, 0]}
    - {position: [0.225, 0.225, 0]}
    - {position: [0, 0.225, 0]}
