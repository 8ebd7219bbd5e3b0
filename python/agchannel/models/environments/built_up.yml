version: 1
model: built_up
description: A line of sight that buildings block by chance, in four kinds of town
source: Khawaja, equations (3.5) and (3.6); Al-Hourani et al. 2014, as two other works quote it
valid: {frequency: [1.9 GHz, 2.1 GHz], source: "the excess losses are for 2 GHz", status: published}
town: urban
towns:
  suburban:
    {built_share: 0.1, per_km2: 750, height_scale: 8 m, a: 4.88, b: 0.43, clear_loss: 0.1 dB,
     blocked_loss: 21 dB, source: "Al-Hourani et al., as quoted by others", status: published}
  urban:
    {built_share: 0.3, per_km2: 500, height_scale: 15 m, a: 9.61, b: 0.16, clear_loss: 1.0 dB,
     blocked_loss: 20 dB, source: "Al-Hourani et al., as quoted by others", status: published}
  dense_urban:
    {built_share: 0.5, per_km2: 300, height_scale: 20 m, a: 12.08, b: 0.11, clear_loss: 1.6 dB,
     blocked_loss: 23 dB, source: "Al-Hourani et al., as quoted by others", status: published}
  high_rise:
    {built_share: 0.5, per_km2: 300, height_scale: 50 m, a: 27.23, b: 0.08, clear_loss: 2.3 dB,
     blocked_loss: 34 dB, source: "Al-Hourani et al., as quoted by others", status: published}
clear: {k_factor: 20 dB, delay_spread: 10 ns, source: "TR 36.777, as quoted by others", status: borrowed}
blocked: {k_factor: 10 dB, delay_spread: 30 ns, source: "TR 36.777, as quoted by others", status: borrowed}
shadowing: {length: 25 m, source: "TR 36.777, as quoted by others", status: borrowed}
sight: {length: 50 m, source: "about a city block; the source gives only the chance", status: assumed}
