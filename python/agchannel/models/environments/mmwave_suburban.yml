version: 1
model: scatterers
description: Millimetre waves among scattered buildings, whose reflections come and go
source: Khawaja, chapter 5
valid:
  {frequency: [28 GHz, 60 GHz], height: [2 m, 150 m], range: [0 m, 2 km],
   source: "Khawaja 5.1.1; ray tracing at 28 and 60 GHz, not measurement", status: published}
surface: {type: dry_ground, source: "Khawaja 5.1.1, with Sun's Table 4.1", status: borrowed}
buildings: {count: 20, heights: [4 m, 30 m], source: "Khawaja Table 5.1", status: published}
layout: {widths: [15 m, 40 m], radius: 1 km, source: "he shows the layout only in a figure", status: assumed}
material: {permittivity: 5.31, source: "concrete, Khawaja 7.3.2", status: borrowed}
