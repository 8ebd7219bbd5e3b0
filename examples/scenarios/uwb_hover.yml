# A hovering drone. Without `antennas`, both ends have dipoles.
version: 1
frequency: 3.95 GHz
environment: uwb_hover
seed: 1
ground: {height: 1.5}
flight:
  hover: {distance: 15, height: 20, duration: 20}
