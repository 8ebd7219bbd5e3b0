# A multirotor flies 3 km out over farmland, 60 m up.
version: 1
frequency: 2440 MHz
environment: {name: low_altitude, clutter: rural}
seed: 1
ground: {height: 2}
flight:
  line: {distance: 50, height: 60, speed: 15, duration: 200}
