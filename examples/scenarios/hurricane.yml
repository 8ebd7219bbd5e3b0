# A fixed ultra-wideband link in a hurricane, with hundreds of rays.
version: 1
frequency: 4.2 GHz
environment: {name: hurricane, wind: 120 mph, rain: true, position: p1}
seed: 1
ground: {height: 1.5}
flight:
  hover: {distance: 12, height: 1.5, duration: 20}
