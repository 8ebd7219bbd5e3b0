# Two bands over one flight: two inputs, two outputs.
version: 1
frequency: [968 MHz, 5060 MHz]
environment: near_urban
seed: 1
ground: {height: 20}
flight:
  line: {distance: 2 km, height: 560, speed: 80, duration: 120}
