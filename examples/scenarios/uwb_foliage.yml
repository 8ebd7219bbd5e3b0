# A drone behind a tree, with its antenna turned by 90°.
version: 1
frequency: 3.95 GHz
environment: {name: uwb_foliage, cross_polarized: true}
seed: 1
ground: {height: 1.5}
flight:
  hover: {distance: 30, height: 10, duration: 20}
