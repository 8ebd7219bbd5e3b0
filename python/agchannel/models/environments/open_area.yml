version: 1
model: corridor
description: Two rays over open concrete at 28 GHz
source: Khawaja, chapter 7
valid:
  {frequency: [27 GHz, 29 GHz], height: [1.09 m, 1.09 m], range: [4.59 m, 100.1 m],
   source: "Khawaja 7.3.1", status: published}
surface: {permittivity: 5.31, conductivity: 0, source: "concrete, Khawaja 7.3.2", status: published}
cross_polar:  # dB, for horns of these gains
  {gains: [17, 23], vertical: [22.6, 29.3], horizontal: [22.1, 29.1],
   source: "Khawaja Table 7.1, measured in the corridor", status: borrowed}
