# 3GPP's NTN-TDL-A profile on the way to a high platform.
version: 1
frequency: 2 GHz
environment: {name: ntn_tdl_a, delay_spread: 100 ns}
seed: 1
ground: {height: 1.5}
flight:
  orbit: {distance: 15 km, radius: 3 km, height: 20 km, speed: 30, duration: 60}
