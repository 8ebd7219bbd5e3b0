description: A drone behind a building at 28 GHz, reached by way of one plate, and of two
frequency: 28 GHz
environment: free_space
ground: {height: 2}
flight:
  line: {distance: 40, bearing: 45, height: 10, speed: 0.5, course: 135, duration: 10}
obstruction: 35 dB
reflectors:
  - {shape: flat, position: {east: 0, north: 25, up: 5}, width: 0.84, height: 0.84}
  - shape: flat
    position: {east: 20, north: 0, up: 3}
    width: 0.61
    height: 0.61
    then: {shape: cylinder, position: {east: 30, north: 10, up: 5}, radius: 0.11, height: 0.46}
antennas: {ground: {gain: 17}, aircraft: {gain: 5}}
radio: {power: 0 dBm, noise_figure: 6, bandwidth: 100 MHz}
