# A drone circling a receiver on the ground.
version: 1
frequency: 3.95 GHz
environment: uwb_circling
seed: 1
ground: {height: 0.1}
flight:
  orbit: {radius: 30, height: 20, speed: 6.1, duration: 30}
