id: agchannel_mavlink_source
label: MAVLink Source
category: '[AG Channel]'
flags: [python]

parameters:
- {id: connection, label: Connection, dtype: string, default: 'udpin:127.0.0.1:14550'}
- {id: system, label: System id, dtype: int, default: '0', hide: part}
- {id: request_rate, label: Ask for reports (Hz), dtype: real, default: '0', hide: part}

outputs:
- {domain: message, id: position}

asserts:
- ${ 0 <= system <= 255 }
- ${ 0 <= request_rate <= 1000 }

templates:
  imports: from gnuradio import agchannel
  make: agchannel.mavlink_source(${connection}, ${system}, ${request_rate})

documentation: |-
  Position and attitude from an autopilot or its simulator, for the position port of Air-Ground Channel.

  Connection: udpin:ADDRESS:PORT listens, and only on this computer unless you change the address. udpout:HOST:PORT and tcp:HOST:PORT connect, and /dev/ttyACM0,115200 is a serial port.

  System id: the vehicle to follow; 0 follows the first that reports a position.

  Ask for reports: with 0 the block only listens. Otherwise it asks the autopilot for that many reports a second, which a direct link to ArduPilot needs.

file_format: 1
