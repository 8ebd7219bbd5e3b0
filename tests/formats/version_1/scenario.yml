version: 1
frequency: 5060 MHz
environment: environment.yml
seed: 1
ground: {latitude: 34.177, longitude: -119.235, elevation: 0, height: 20}
flight:
  line: {distance: 5 km, bearing: 270, height: 800, speed: 90, duration: 60}
polarization: vertical
surface: {permittivity: 81, conductivity: 5, wind: 0}
earth: {k: 1.3333}
level: absolute
timing: true_delay
antennas: {ground: {gain: 6}, aircraft: {gain: 5}}
radio: {power: 40, transmit_loss: 2, receive_loss: 2, other_loss: 0, noise_figure: 4, bandwidth: 1 MHz}
noise: thermal
