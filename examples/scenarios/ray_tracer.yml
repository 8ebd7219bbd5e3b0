# Traced paths down a street. The flight is the traced one, and aims the antennas.
version: 1
frequency: 28 GHz
environment: {name: ray_tracer, file: ../rays/street.npz}
seed: 1
ground: {height: 5}
flight:
  line: {distance: 30, height: 15, speed: 10, duration: 10}
antennas: {ground: {pattern: horn, beamwidth: 60}, aircraft: dipole}
