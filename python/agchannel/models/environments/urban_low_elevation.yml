version: 1
model: urban
description: A street among five-storey blocks, and an aircraft a few degrees up (Prague, 2 GHz)
source: Šimůnek 2013
valid:
  {frequency: [1.95 GHz, 2.05 GHz], height: [100 m, 300 m], range: [1 km, 6.5 km],
   source: "Šimůnek 4.1 and 5.1.1, a carrier at 2 GHz", status: published}
street: {roof_height: 22 m, width: 17 m, source: "Šimůnek 4.1.2", status: published}
assumed:
  building_width: 15 m
  wall_reflection: 0.5
  ground_reflection: 0.5
  source: He gives none of these. They are a usual block's depth, and 6 dB a reflection.
  status: assumed
scatter: {radius: 50 m, source: "Šimůnek (5.3)", status: published}
antennas: {correlation: 0.065, source: "mean of Šimůnek (6.2), 1.5 wavelengths apart", status: derived}
preset: street_4km
presets:  # levels over free space; the table gives no unit for the lengths, and metres fit the text
  square_3km:
    direct: {mean: -31.06 dB, deviation: 4.70 dB, length: 0.848 m}
    diffuse: {mean: -51.76 dB, deviation: 3.36 dB, length: 0.453 m}
    correlation: 0.290
    range: [3 km, 3 km]
    source: Šimůnek Table 5.1, location 3
    status: published
  square_4km:
    direct: {mean: -31.27 dB, deviation: 4.83 dB, length: 0.876 m}
    diffuse: {mean: -52.85 dB, deviation: 2.65 dB, length: 0.396 m}
    correlation: 0.376
    range: [4 km, 4 km]
    source: Šimůnek Table 5.1, location 3
    status: published
  square_6km:
    direct: {mean: -34.15 dB, deviation: 4.16 dB, length: 1.700 m}
    diffuse: {mean: -54.69 dB, deviation: 2.18 dB, length: 0.679 m}
    correlation: 0.418
    range: [6 km, 6 km]
    source: Šimůnek Table 5.1, location 3
    status: published
  street_3km:
    direct: {mean: -34.89 dB, deviation: 4.74 dB, length: 0.678 m}
    diffuse: {mean: -56.80 dB, deviation: 3.78 dB, length: 0.540 m}
    correlation: 0.406
    range: [3 km, 3 km]
    source: Šimůnek Table 5.1, location 1
    status: published
  street_4km:
    direct: {mean: -36.58 dB, deviation: 4.86 dB, length: 0.912 m}
    diffuse: {mean: -60.51 dB, deviation: 2.77 dB, length: 0.460 m}
    correlation: 0.427
    range: [4 km, 4 km]
    source: Šimůnek Table 5.1, location 1
    status: published
  street_5km:
    direct: {mean: -38.50 dB, deviation: 4.50 dB, length: 1.018 m}
    diffuse: {mean: -62.20 dB, deviation: 3.22 dB, length: 1.004 m}
    correlation: 0.546
    range: [5 km, 5 km]
    source: Šimůnek Table 5.1, location 1
    status: published
  street_6km:
    direct: {mean: -38.35 dB, deviation: 3.93 dB, length: 0.863 m}
    diffuse: {mean: -60.97 dB, deviation: 3.26 dB, length: 0.848 m}
    correlation: 0.560
    range: [6 km, 6 km]
    source: Šimůnek Table 5.1, location 1
    status: published
