# A mast, a drone and a jammer, for `agchannel serve` with two ZeroMQ stacks.
frequency: 3.5 GHz
environment: low_altitude
noise: thermal
radio: {bandwidth: 10 MHz, noise_figure: 7, required_snr: 5}
nodes:
  mast:
    ground: {height: 20}
    radio: {power: 30}
    signal_power: measured
    zmq: {transmit: "tcp://127.0.0.1:2000", receive: "tcp://127.0.0.1:2101"}
  drone:
    flight: {line: {distance: 500, bearing: 80, height: 100, speed: 15, duration: 120}}
    radio: {power: 23}
    antennas: dipole
    signal_power: measured
    zmq: {transmit: "tcp://127.0.0.1:2001", receive: "tcp://127.0.0.1:2100"}
  jammer:
    ground: {east: 1800, north: 600, height: 3}
    radio: {power: 10}
    interferer: true
