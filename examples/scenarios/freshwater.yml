# An L-band link to an aircraft that flies in over a lake, as an ideal receiver sees it.
version: 1
frequency: 968 MHz
environment: freshwater
seed: 1
ground: {height: 20}
flight:
  line: {distance: 15 km, height: 580, speed: -80, duration: 120}
timing: locked
noise: {snr: 25}
