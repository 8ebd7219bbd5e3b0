version: 1
model: air_ground
description: Beside a city centre with tall buildings (Cleveland, Ohio)
source: Sun 2015
valid: {height: [555 m, 559 m], source: "Sun Table 6.2, plus the 20 m mast", status: published}
surface: {type: average_ground, source: "one of Sun Table 4.1; he names none for this site", status: assumed}
path_loss: log_distance
bands:
  L:
    frequency: 968 MHz
    valid: {frequency: [960 MHz, 977 MHz], range: [1.6 km, 19.0 km], source: "Sun 3.2.1, Table 5.2", status: published}
    log_distance:
      {intercept: 99.4 dB, exponent: 1.7, deviation: 2.6 dB, direction: 1.8 dB,
       range: [1.6 km, 19.0 km], source: "Sun Table 5.2", status: published}
    k_factor:
      {intercept: 13.0 dB, per_km: -0.1 dB, deviation: 2.3 dB,
       range: [1.7 km, 19.0 km], source: "Sun Table 5.6, maximum likelihood", status: published}
    antenna_correlation: {value: 0.94, source: "median of Sun Table 7.2, urban", status: derived}
    intermittent: {source: "the rays below were measured at C-band only", status: borrowed}
  C:
    frequency: 5060 MHz
    valid: {frequency: [5000 MHz, 5150 MHz], range: [1.7 km, 19.0 km], source: "Sun 3.2.1, Table 5.2", status: published}
    log_distance:
      {intercept: 110.4 dB, exponent: 2.0, deviation: 3.2 dB, direction: 2.3 dB,
       range: [1.7 km, 19.0 km], source: "Sun Table 5.2", status: published}
    k_factor:
      {intercept: 26.0 dB, per_km: 0.12 dB, deviation: 1.6 dB,
       range: [1.9 km, 19.0 km], source: "Sun Table 5.6, maximum likelihood", status: published}
    antenna_correlation: {value: 0.93, source: "median of Sun Table 7.2, urban", status: derived}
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
  {mean: 12.8 ns, median: 10.6 ns, deviation: 8.5 ns, averaged_deviation: 6.9 ns, height: 557 m,
   range: [1.69 km, 20.31 km], source: "Sun Table 6.2", status: published}
intermittent:  # written by scripts/derive_land_rays.py
  - on_probability: 0.77
    mean_duration: 100 m
    mean_delay: 87.1 ns
    delay_limits: [40 ns, 300 ns]
    power: -22 dB
    power_deviation: 4 dB
    source: fitted to delay_spread; power, duration and limits assumed (Sun 6.1)
    range: [1.69 km, 20.31 km]
    status: derived
  - on_probability: 0.0591
    mean_duration: 21 m
    mean_delay: 444 ns
    delay_limits: [100 ns, 10 us]
    power: -25.2 dB
    power_deviation: 4.3 dB
    source: fitted to delay_spread; power from Matolak and Sun 2017, as quoted by others
    range: [1.69 km, 20.31 km]
    status: derived
