version: 1
model: low_altitude
description: A small drone over land, from a station among trees or houses
source: Khawaja, chapter 3; 3GPP TR 36.777 and ITU-R P.2108, as quoted by others
valid:
  frequency: [400 MHz, 6 GHz]
  height: [0 m, 300 m]
  range: [0 m, 10 km]
  source: Heights and range are TR 36.777's. P.2108's clutter loss is stretched from 3 to 6 GHz.
  status: assumed
surface:
  {type: average_ground, roughness: 0.1 m, status: assumed,
   source: "a field; Khawaja's Table 3.4 names roughness and soil, without numbers"}
clutter: rural
clutters:
  # cover: ITU-R P.2108 3.1's representative height, and whether its law for buildings applies.
  # cell: whose loss and shadowing in sight are taken from TR 36.777.
  # sight: a and b of the chance of a clear line against elevation, Khawaja's (3.5).
  # echoes: the power of each against the direct ray, from a scatterer 20 m away.
  open:
    cover: {height: 4 m, built: false, source: "hedges and crops", status: assumed}
    cell: {kind: rma, source: "TR 36.777 RMa-AV, for a 35 m mast", status: borrowed}
    sight: {a: 1, b: 1.5, source: "even odds at 1°: 4 m of cover 100 m away", status: assumed}
    echoes: {power: -22 dB, source: "Sun's third ray over water, 6.2", status: borrowed}
  rural:
    cover: {height: 10 m, built: false, source: "P.2108, open and rural", status: published}
    cell: {kind: rma, source: "TR 36.777 RMa-AV, for a 35 m mast", status: borrowed}
    sight: {a: 2, b: 0.6, source: "even odds at 3°: 10 m trees 150 m away", status: assumed}
    echoes: {power: -20 dB, source: "for tens of ns of delay spread, Khawaja 3.3.2", status: assumed}
  suburban:
    cover: {height: 10 m, built: true, source: "P.2108, suburban", status: published}
    cell: {kind: umi, source: "TR 36.777 UMi-AV, for a 10 m mast", status: borrowed}
    sight: {a: 4.88, b: 0.43, source: "Al-Hourani et al., as quoted by others", status: published}
    echoes: {power: -18 dB, source: "for tens of ns of delay spread, Khawaja 3.3.2", status: assumed}
  urban:
    cover: {height: 15 m, built: true, source: "P.2108, urban and forest", status: published}
    cell: {kind: umi, source: "TR 36.777 UMi-AV, for a 10 m mast", status: borrowed}
    sight: {a: 9.61, b: 0.16, source: "Al-Hourani et al., as quoted by others", status: published}
    echoes: {power: -16 dB, source: "for tens of ns of delay spread, Khawaja 3.3.2", status: assumed}
blockage:
  length: 50 m
  variation: 0.7
  clearing: 27 m
  source: The length is about a city block, and the clearing P.2108's street. The variation gives
    a town's half-blocked paths the 6 dB that TR 36.777 has out of sight.
  status: assumed
shadowing: {length: 25 m, source: "TR 36.777; Khawaja's Table 3.5 has 2.8 to 5.3 dB, as it does", status: borrowed}
k_factor:  # toward the horizon, and overhead
  clear: [12 dB, 20 dB]
  blocked: [2 dB, 10 dB]
  source: Khawaja 3.3.3 has K rising with elevation, 12 dB in sight at low angles, and 2 to 10 dB
    through trees. The 20 dB is TR 36.777's in sight. Joining them by straight lines is ours.
  status: derived
scatter:
  cone: 30 deg
  wind: 3 m/s
  sway: 0.1
  source: The scatterers stand around the station. Leaves move at a tenth of a light breeze.
  status: assumed
echoes:
  count: 4
  distance: [15 m, 200 m]
  deviation: 4 dB
  blocked_share: 0.8
  source: Houses and trees around the station, of which some see past what blocks the direct ray.
    The deviation is about that of Matolak and Sun's echoes over land.
  status: assumed
