# A rural flight at 60 GHz, between dipoles. Add `weather: {}` for the loss in oxygen.
version: 1
frequency: 60 GHz
environment: {name: mmwave_rural, street: 30}  # keeps the flight in sight
seed: 1
ground: {height: 2}
flight:
  line: {distance: 40, height: 10, speed: 15, duration: 130}
antennas: {ground: dipole, aircraft: dipole}
