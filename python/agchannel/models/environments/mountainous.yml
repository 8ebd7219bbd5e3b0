version: 1
model: air_ground
description: High mountains (Telluride, Colorado)
source: Sun 2015
valid: {height: [1180 m, 1608 m], source: "Sun Table 6.1, plus the 20 m mast", status: published}
surface: {type: average_ground, source: "one of Sun Table 4.1; he names none for this site", status: assumed}
path_loss: log_distance
bands:
  L:
    frequency: 968 MHz
    valid: {frequency: [960 MHz, 977 MHz], range: [1.8 km, 19.4 km], source: "Sun 3.2.1, Table 5.2", status: published}
    log_distance:
      {intercept: 102.7 dB, exponent: 1.6, deviation: 3.5 dB, direction: 4.8 dB,
       range: [1.8 km, 19.4 km], source: "Sun Table 5.2", status: published}
    k_factor:
      {intercept: 12.4 dB, per_km: 0.06 dB, deviation: 1.0 dB,
       range: [1.9 km, 47.5 km], source: "Sun Table 5.9, maximum likelihood", status: published}
    antenna_correlation: {value: 0.99, source: "median of Sun Table 7.2, Telluride", status: derived}
    intermittent: {source: "the rays below were measured at C-band only", status: borrowed}
  C:
    frequency: 5060 MHz
    valid: {frequency: [5000 MHz, 5150 MHz], range: [3.4 km, 19.4 km], source: "Sun 3.2.1, Table 5.2", status: published}
    log_distance:
      {intercept: 119.7 dB, exponent: 1.7, deviation: 2.8 dB, direction: 4.5 dB,
       range: [3.4 km, 19.4 km], source: "Sun Table 5.2", status: published}
    k_factor:
      {intercept: 29.8 dB, per_km: -0.02 dB, deviation: 2.3 dB,
       range: [3.4 km, 47.5 km], source: "Sun Table 5.9, maximum likelihood", status: published}
    antenna_correlation: {value: 0.85, source: "median of Sun Table 7.2, Telluride", status: derived}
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
  {mean: 10.1 ns, median: 9.8 ns, deviation: 4.4 ns, averaged_deviation: 4.1 ns, height: 1394 m,
   range: [3.34 km, 47.59 km], source: "Sun Table 6.1", status: published}
intermittent:  # written by scripts/derive_land_rays.py
  - on_probability: 0.125
    mean_duration: 100 m
    mean_delay: 50 ns
    delay_limits: [40 ns, 300 ns]
    power: -22 dB
    power_deviation: 4 dB
    source: fitted to delay_spread; power, duration and limits assumed (Sun 6.1)
    range: [3.34 km, 47.59 km]
    status: derived
  - on_probability: 0.0142
    mean_duration: 68 m
    mean_delay: 365 ns
    delay_limits: [100 ns, 10 us]
    power: -23.3 dB
    power_deviation: 5.1 dB
    source: fitted to delay_spread; power from Matolak and Sun 2017, as quoted by others
    range: [3.34 km, 47.59 km]
    status: derived
