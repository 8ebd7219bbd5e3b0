version: 1
model: air_ground
description: Towns on flat ground (Latrobe, Cleveland and Palmdale)
source: Sun 2015
valid: {height: [511 m, 937 m], source: "Sun Table 6.2, plus the 20 m mast", status: published}
surface: {type: average_ground, source: "one of Sun Table 4.1; he names none for this site", status: assumed}
path_loss: two_ray
bands:
  L:
    frequency: 968 MHz
    valid: {frequency: [960 MHz, 977 MHz], range: [1.3 km, 16.9 km], source: "Sun 3.2.1, Table 5.1", status: published}
    two_ray:
      {bias: 1.8 dB, direction: 1.1 dB, range: [1.3 km, 16.9 km], source: "Sun Table 5.1", status: published}
    log_distance:
      {intercept: 98.2 dB, exponent: 1.7, deviation: 3.1 dB, direction: 1.1 dB,
       range: [1.3 km, 16.9 km], source: "Sun Table 5.1", status: published}
    k_factor:
      {intercept: 12.5 dB, per_km: 0.1 dB, deviation: 1.1 dB,
       range: [0.9 km, 41.4 km], source: "Sun Table 5.7, maximum likelihood", status: published}
    antenna_correlation: {value: 0.97, source: "median of Sun Table 7.2, Latrobe", status: derived}
    intermittent: {source: "the rays below were measured at C-band only", status: borrowed}
  C:
    frequency: 5060 MHz
    valid: {frequency: [5000 MHz, 5150 MHz], range: [2.6 km, 16.9 km], source: "Sun 3.2.1, Table 5.1", status: published}
    two_ray:
      {bias: -0.5 dB, direction: 0.0 dB, range: [2.6 km, 16.9 km], source: "Sun Table 5.1", status: published}
    log_distance:
      {intercept: 116.7 dB, exponent: 1.5, deviation: 2.9 dB, direction: 0.0 dB,
       range: [2.6 km, 16.9 km], source: "Sun Table 5.1", status: published}
    k_factor:
      {intercept: 27.6 dB, per_km: 0.09 dB, deviation: 2.3 dB,
       range: [1.7 km, 41.4 km], source: "Sun Table 5.7, maximum likelihood", status: published}
    antenna_correlation: {value: 0.87, source: "median of Sun Table 7.2, Latrobe", status: derived}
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
  {mean: 13.9 ns, median: 11.0 ns, deviation: 13.6 ns, averaged_deviation: 7.2 ns, height: 620 m,
   range: [1.64 km, 41.49 km], source: "Sun Table 6.2, Latrobe", status: published}
intermittent:  # written by scripts/derive_land_rays.py
  - on_probability: 0.88
    mean_duration: 100 m
    mean_delay: 85.5 ns
    delay_limits: [40 ns, 300 ns]
    power: -22 dB
    power_deviation: 4 dB
    source: fitted to delay_spread; power, duration and limits assumed (Sun 6.1)
    range: [1.64 km, 41.49 km]
    status: derived
  - on_probability: 0.0836
    mean_duration: 5.1 m
    mean_delay: 832 ns
    delay_limits: [100 ns, 10 us]
    power: -30.3 dB
    power_deviation: 4.1 dB
    source: fitted to delay_spread; power from Matolak and Sun 2017, as quoted by others
    range: [1.64 km, 41.49 km]
    status: derived
