# A drone that leaves a 3GPP UMa-AV cell and may lose its line of sight.
version: 1
frequency: 2 GHz
environment: uma_av
seed: 1
ground: {height: 25}
flight:
  line: {distance: 200, height: 50, speed: 20, duration: 120}
