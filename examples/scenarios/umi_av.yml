# A drone that leaves a 3GPP UMi-AV cell and may lose its line of sight.
version: 1
frequency: 2 GHz
environment: umi_av
seed: 1
ground: {height: 10}
flight:
  line: {distance: 200, height: 60, speed: 20, duration: 120}
