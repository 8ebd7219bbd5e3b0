# A low drone that passes in and out of shadow.
version: 1
frequency: 2.4 GHz
environment: three_state
seed: 1
ground: {height: 2}
flight:
  orbit: {radius: 300, height: 40, speed: 12, duration: 60}
