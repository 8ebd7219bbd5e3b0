# An aeroplane over the sea at 5060 MHz: 90 m/s straight out from a 20 m mast.
version: 1
frequency: 5060 MHz
environment: sea
seed: 1
ground: {latitude: 34.177, longitude: -119.235, elevation: 0, height: 20}
flight:
  line: {distance: 5 km, bearing: 270, height: 800, speed: 90, duration: 60}
