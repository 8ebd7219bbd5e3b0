# A multirotor flies over a ridge in Tennessee, 80 m above the ground, and is lost behind it.
version: 1
frequency: 915 MHz
environment: low_altitude
seed: 1
terrain: {elevation: ../terrain/hills.tif}
ground: {latitude: 36.6150, longitude: -84.1950, height: 2}
flight:
  line:
    {distance: 100, bearing: 330, height: 80, speed: 15, duration: 200, follow_terrain: true}
radio: {power: 20 dBm, noise_figure: 6 dB, bandwidth: 500 kHz, required_snr: 8 dB}
