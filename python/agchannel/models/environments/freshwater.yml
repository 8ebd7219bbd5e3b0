version: 1
model: air_ground
description: Open fresh water (Lake Erie off Cleveland, Ohio)
source: Sun 2015
valid: {height: [579 m, 582 m], source: "Sun Table 6.1, plus the 20 m mast", status: published}
surface: {type: fresh_water, wind: 5 m/s, source: "Sun Table 4.1, section 7.1", status: published}
path_loss: two_ray
bands:
  L:
    frequency: 968 MHz
    valid: {frequency: [960 MHz, 977 MHz], range: [3.0 km, 28.1 km], source: "Sun 3.2.1, Table 5.1", status: published}
    two_ray:
      {bias: 1.6 dB, direction: 1.4 dB, range: [3.0 km, 28.1 km], source: "Sun Table 5.1", status: published}
    log_distance:
      {intercept: 104.4 dB, exponent: 1.9, deviation: 3.8 dB, direction: 1.4 dB,
       range: [3.0 km, 28.1 km], source: "Sun Table 5.1", status: published}
    k_factor:
      {intercept: 12.8 dB, per_km: 0.01 dB, deviation: 1.5 dB,
       range: [2.0 km, 28.1 km], source: "Sun Table 5.5, maximum likelihood", status: published}
    antenna_correlation: {value: 0.93, source: "median of Sun Table 7.2, over freshwater", status: derived}
    intermittent: {source: "the rays below were measured at C-band only", status: borrowed}
  C:
    frequency: 5060 MHz
    valid: {frequency: [5000 MHz, 5150 MHz], range: [3.0 km, 28.1 km], source: "Sun 3.2.1, Table 5.1", status: published}
    two_ray:
      {bias: -0.3 dB, direction: 1.8 dB, range: [3.0 km, 28.1 km], source: "Sun Table 5.1", status: published}
    log_distance:
      {intercept: 116.3 dB, exponent: 1.9, deviation: 3.1 dB, direction: 1.8 dB,
       range: [3.0 km, 28.1 km], source: "Sun Table 5.1", status: published}
    k_factor:
      {intercept: 25.5 dB, per_km: 0.1 dB, deviation: 1.7 dB,
       range: [2.5 km, 28.1 km], source: "Sun Table 5.5, maximum likelihood", status: published}
    antenna_correlation: {value: 0.88, source: "median of Sun Table 7.2, over freshwater", status: derived}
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
  {mean: 9.9 ns, median: 9.9 ns, deviation: 1.9 ns, averaged_deviation: 1.5 ns, height: 580 m,
   range: [1.58 km, 29.35 km], source: "Sun Table 6.1", status: published}
intermittent:
  - on_probability: {at_zero: 0.0345, per_km: -0.1515}
    mean_duration: {at_zero: 1.122 m, per_km: -0.0967}
    median_duration: {at_zero: 0.5382 m, per_km: -0.0773}
    mean_delay: {at_zero: 108.2 ns, per_km: 0.0144}
    delay_limits: [0.1 us, 0.9 us]
    power: -23.3 dB
    power_deviation: 3.9 dB
    range: [1.58 km, 29.35 km]
    source: Sun Table 6.3 and section 6.2; range from Table 6.1
    status: published
