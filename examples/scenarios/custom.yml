# Paths given by hand; no flight is needed.
version: 1
frequency: 968 MHz
environment: custom
paths:
  - {delay: 1.03 us, gain: 0, doppler: 200}
  - {delay: 4.7 us, gain: -12, doppler_spread: 50, k_factor: 6}
