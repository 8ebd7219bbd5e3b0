# A video downlink from a dipole to a tracking dish.
version: 1
frequency: 5060 MHz
environment: desert
seed: 1
direction: downlink
ground: {height: 20}
flight:
  line: {distance: 4 km, course: 60, height: 925, speed: 60, duration: 120}
antennas:
  ground: {pattern: dish, diameter: 0.6 m}
  aircraft: dipole
