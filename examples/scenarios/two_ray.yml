# A drone leaves at 15 m/s over wet ground. Nothing is random.
version: 1
frequency: 2.4 GHz
environment: two_ray
surface: wet_ground
ground: {height: 1.5}
flight:
  line: {distance: 30, height: 40, speed: 15, duration: 60}
