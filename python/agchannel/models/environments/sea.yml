version: 1
model: air_ground
description: Open salt water (Pacific Ocean off Oxnard, California)
source: Sun 2015
valid: {height: [786 m, 799 m], source: "Sun Table 6.1, plus the 20 m mast", status: published}
surface:
  {type: sea_water, wind: 5 m/s, status: borrowed,
   source: "Sun Table 4.1; he gives no wind for this site, so it is that of his lake (7.1)"}
path_loss: two_ray
bands:
  L:
    frequency: 968 MHz
    valid: {frequency: [960 MHz, 977 MHz], range: [2.2 km, 24.1 km], source: "Sun 3.2.1, Table 5.1", status: published}
    two_ray:
      {bias: 1.1 dB, direction: 1.0 dB, range: [2.2 km, 24.1 km], source: "Sun Table 5.1", status: published}
    log_distance:
      {intercept: 100.7 dB, exponent: 1.9, deviation: 4.2 dB, direction: 1.0 dB,
       range: [2.2 km, 24.1 km], source: "Sun Table 5.1", status: published}
    k_factor:
      {intercept: 11.7 dB, per_km: 0.08 dB, deviation: 1.1 dB,
       range: [2.2 km, 24.1 km], source: "Sun Table 5.4, maximum likelihood", status: published}
    antenna_correlation: {value: 0.97, source: "median of Sun Table 7.2, over sea", status: derived}
    intermittent: {source: "the rays below were measured at C-band only", status: borrowed}
  C:
    frequency: 5060 MHz
    valid: {frequency: [5000 MHz, 5150 MHz], range: [2.6 km, 24.1 km], source: "Sun 3.2.1, Table 5.1", status: published}
    two_ray:
      {bias: -1.1 dB, direction: 0.8 dB, range: [2.6 km, 24.1 km], source: "Sun Table 5.1", status: published}
    log_distance:
      {intercept: 116.7 dB, exponent: 1.5, deviation: 2.6 dB, direction: 0.8 dB,
       range: [2.6 km, 24.1 km], source: "Sun Table 5.1", status: published}
    k_factor:
      {intercept: 29.9 dB, per_km: 0.08 dB, deviation: 1.7 dB,
       range: [2.6 km, 24.1 km], source: "Sun Table 5.4, maximum likelihood", status: published}
    antenna_correlation: {value: 0.97, source: "median of Sun Table 7.2, over sea", status: derived}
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
  {mean: 9.8 ns, median: 9.8 ns, deviation: 2.0 ns, averaged_deviation: 1.2 ns, height: 793 m,
   range: [2.23 km, 48.99 km], source: "Sun Table 6.1", status: published}
intermittent:
  - on_probability: {at_zero: 0.1672, per_km: -0.2474}
    mean_duration: {at_zero: 1.141 m, per_km: -0.053}
    median_duration: {at_zero: 0.4294 m, per_km: -0.0417}
    mean_delay: {at_zero: 237.3 ns, per_km: -0.0315}
    delay_limits: [0.1 us, 1.1 us]
    far_echo: {probability: 0.0077, delay_limits: [6 us, 7 us]}
    power: -22.6 dB
    power_deviation: 5.2 dB
    range: [2.23 km, 48.99 km]
    source: Sun Table 6.3 and section 6.2; range from Table 6.1
    status: published
