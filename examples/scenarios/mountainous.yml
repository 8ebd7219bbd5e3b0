# Uplink and downlink on one frequency, with shadowing events at random times.
version: 1
frequency: 5060 MHz
environment: mountainous
seed: 1
direction: both
ground: {elevation: 9000 ft, height: 20}
flight:
  line: {distance: 19 km, height: 1400, speed: -75, duration: 200}
airframe_shadowing: {mode: random, interval: 100 s}
