# A drone that leaves a 3GPP RMa-AV cell and may lose its line of sight.
version: 1
frequency: 2 GHz
environment: rma_av
seed: 1
ground: {height: 35}
flight:
  line: {distance: 200, height: 30, speed: 20, duration: 120}
