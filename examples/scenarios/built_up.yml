# A drone that flies out over a town, whose buildings block it more and more.
version: 1
frequency: 2 GHz
environment: {name: built_up, town: urban}
seed: 1
ground: {height: 1.5}
flight:
  line: {distance: 50, height: 120, speed: 10, duration: 60}
