version: 1
model: air_ground
description: Bare hills behind flat ground (Palmdale, California)
source: Sun 2015
valid: {height: [1923 m, 1926 m], source: "Sun Table 6.1, plus the 20 m mast", status: published}
surface: {type: dry_ground, source: "one of Sun Table 4.1; he names none for this site", status: assumed}
path_loss: two_ray
bands:
  L:
    frequency: 968 MHz
    valid: {frequency: [960 MHz, 977 MHz], range: [2.8 km, 21.0 km], source: "Sun 3.2.1, Table 5.1", status: published}
    two_ray:
      {bias: 1.8 dB, direction: 0.7 dB, range: [2.8 km, 21.0 km], source: "Sun Table 5.1", status: published}
    log_distance:
      {intercept: 106.5 dB, exponent: 1.3, deviation: 3.9 dB, direction: 0.7 dB,
       range: [2.8 km, 21.0 km], source: "Sun Table 5.1", status: published}
    k_factor:
      {intercept: 11.8 dB, per_km: 0.07 dB, deviation: 1.3 dB,
       range: [2.7 km, 23.8 km], source: "Sun Table 5.8, maximum likelihood", status: published}
    antenna_correlation: {value: 0.99, source: "median of Sun Table 7.2, Palmdale", status: derived}
    intermittent: {source: "the rays below were measured at C-band only", status: borrowed}
  C:
    frequency: 5060 MHz
    valid: {frequency: [5000 MHz, 5150 MHz], range: [5.4 km, 21.0 km], source: "Sun 3.2.1, Table 5.1", status: published}
    two_ray:
      {bias: -1.0 dB, direction: 0.9 dB, range: [5.4 km, 21.0 km], source: "Sun Table 5.1", status: published}
    log_distance:
      {intercept: 123.9 dB, exponent: 1.0, deviation: 2.2 dB, direction: 0.9 dB,
       range: [5.4 km, 21.0 km], source: "Sun Table 5.1", status: published}
    k_factor:
      {intercept: 29.6 dB, per_km: 0.0 dB, deviation: 2.1 dB,
       range: [5.2 km, 23.8 km], source: "Sun Table 5.8, maximum likelihood", status: published}
    antenna_correlation: {value: 0.9, source: "median of Sun Table 7.2, Palmdale", status: derived}
scatter:
  cone: 60 deg
  k_length: 100 m
  source: Sun gives no Doppler spectrum. This cone lets the fading decorrelate well within his
    15 m stationarity distance, and K wanders slowly against that distance.
  status: assumed
shadowing:  # for log-distance path loss
  length: 100 m
  antenna_correlation: 0.9
  source: With a deviation of 3 dB, this length gives the 15 m stationarity distance of Sun
    Table 3.5. The correlation is a typical value of his Table 7.2.
  status: assumed
delay_spread:  # at C-band, with the sounder's own 9.7 ns in it; not read by the model
  {mean: 19.3 ns, median: 11.7 ns, deviation: 51.1 ns, averaged_deviation: 22.3 ns, height: 1925 m,
   range: [5.19 km, 13.0 km], source: "Sun Table 6.1, Palmdale", status: published}
intermittent:  # written by scripts/derive_land_rays.py
  - on_probability: 0.0313
    mean_duration: 100 m
    mean_delay: 51 ns
    delay_limits: [40 ns, 300 ns]
    power: -22 dB
    power_deviation: 4 dB
    source: fitted to delay_spread; power, duration and limits assumed (Sun 6.1)
    range: [5.19 km, 13 km]
    status: derived
  - on_probability: 0.0844
    mean_duration: 3.2 m
    mean_delay: 1520 ns
    delay_limits: [100 ns, 10 us]
    power: -23.3 dB
    power_deviation: 5.1 dB
    source: fitted to delay_spread; power from Matolak and Sun 2017, as quoted by others
    range: [5.19 km, 13 km]
    status: derived
