description: A 28 GHz link to an aircraft that climbs out through rain and a layer of cloud
frequency: 28 GHz
environment: two_ray
ground: {latitude: 51.5, longitude: -0.14, elevation: 30, height: 10}
flight:
  line: {distance: 2 km, bearing: 90, height: 300, speed: 60, climb: 5, duration: 10 min}
antennas:
  ground: {pattern: dish, diameter: 0.3}
  aircraft: {gain: 6}
radio:
  power: 0 dBm
  amplifier: {gain: 37, saturation: 40 dBm}
  transmit_loss: 2
  receive_loss: 2
  noise_figure: 4
  bandwidth: 1 MHz
  required_snr: 10
weather: {temperature: 12, pressure: 1005, humidity: 90, rain_rate: 5, cloud: stratocumulus}
noise: thermal
