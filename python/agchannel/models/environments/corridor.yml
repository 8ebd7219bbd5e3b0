version: 1
model: corridor
description: Five rays along an indoor corridor at 28 GHz
source: Khawaja, chapter 7
valid:
  {frequency: [27 GHz, 29 GHz], height: [1.44 m, 1.44 m], range: [1.89 m, 39.8 m],
   source: "Khawaja 7.3.1", status: published}
size: {width: 2.48 m, ceiling: 2.34 m, source: "Khawaja 7.3.1", status: published}
walls: {permittivity: 2.94, source: "Khawaja 7.3.2", status: published}
ceiling: {permittivity: 3, source: "Khawaja 7.3.2", status: published}
surface: {permittivity: 5.31, conductivity: 0, source: "concrete, Khawaja 7.3.2", status: published}
cross_polar:  # dB, for horns of these gains
  {gains: [17, 23], vertical: [22.6, 29.3], horizontal: [22.1, 29.1],
   source: "Khawaja Table 7.1, measured in the corridor", status: published}
