# A tight circle far out. The wing shadows the antenna once in each turn.
version: 1
frequency: 968 MHz
environment: {name: hilly, path_loss: log_distance}
seed: 1
ground: {height: 20}
flight:
  orbit: {distance: 17 km, radius: 2 km, height: 1925, speed: 100, duration: 250}
