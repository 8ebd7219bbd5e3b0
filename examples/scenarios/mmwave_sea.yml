# A flight over the sea at 28 GHz, between dipoles.
version: 1
frequency: 28 GHz
environment: {name: mmwave_sea, street: 30}  # keeps the flight in sight
seed: 1
ground: {height: 2}
flight:
  line: {distance: 40, height: 10, speed: 15, duration: 130}
antennas: {ground: dipole, aircraft: dipole}
