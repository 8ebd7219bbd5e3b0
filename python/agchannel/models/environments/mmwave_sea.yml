version: 1
model: scatterers
description: Millimetre waves among sea water and two ships, whose reflections come and go
source: Khawaja, chapter 5
valid:
  {frequency: [28 GHz, 60 GHz], height: [2 m, 150 m], range: [0 m, 2 km],
   source: "Khawaja 5.1.1; ray tracing at 28 and 60 GHz, not measurement", status: published}
surface: {type: sea_water, source: "Khawaja 5.1.1, with Sun's Table 4.1", status: borrowed}
buildings: {count: 2, heights: [10 m, 20 m], source: "Khawaja 5.1.1 has a couple of ships", status: assumed}
layout: {widths: [20 m, 100 m], radius: 1 km, source: "he shows the layout only in a figure", status: assumed}
material: {permittivity: 1, conductivity: 1e7 S/m, source: "metal", status: assumed}
