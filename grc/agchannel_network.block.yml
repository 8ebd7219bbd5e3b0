id: agchannel_network
label: Air-Ground Network
category: '[AG Channel]'
flags: [python]

parameters:
- {id: samp_rate, label: Sample rate (S/s), dtype: real, default: samp_rate}
- {id: scenario, label: Scenario file, dtype: file_open}
- {id: n_ports, label: Ports, dtype: int, default: '2'}
- {id: keys, label: Other scenario keys, dtype: raw, default: '{}', hide: part}
- {id: live, label: Live control, category: Live, dtype: bool, default: 'False', hide: part}
- {id: weather, label: Weather, category: Live, dtype: raw, default: '{}', hide: part}
- {id: speed_factor, label: Flight speed (×), category: Live, dtype: real, default: '1', hide: part}

inputs:
- {domain: stream, dtype: complex, multiplicity: '${ n_ports }', optional: true}
- {domain: message, id: position, optional: true}
- {domain: message, id: pdu_in, optional: true}

outputs:
- {domain: stream, dtype: complex, multiplicity: '${ n_ports }', optional: true}
- {domain: message, id: state, optional: true}
- {domain: message, id: pdu_out, optional: true}

asserts:
- ${ samp_rate > 0 and len(scenario) > 0 }
- ${ 2 <= n_ports <= 256 }
- ${ isinstance(keys, dict) and isinstance(weather, dict) }
- ${ 0 <= speed_factor <= 100 }

templates:
  imports: from gnuradio import agchannel
  make: |-
    agchannel.network(${scenario}, ${samp_rate}, **({'live': True} if ${live} else {}) | ${keys})
    self.${id}.set_weather(${weather})
    self.${id}.set_speed_factor(${speed_factor})
  callbacks:
  - set_weather(${weather})
  - set_speed_factor(${speed_factor})

documentation: |-
  Several radios in one sky, from a scenario file that lists `nodes`.

  Ports: one input and one output for each node, or for each of its antennas, in the file's order. Connect them all: a Null Source stands for a silent sender, and costs nearly nothing.

  Each output is the sum of the other nodes' signals that fall in its band, each at its own power, delay and Doppler, and its own noise. An input of power 1 is that node's radio.power.

  With Live control on, the position port steers the aircraft whose `system` a report names; set MAVLink Source to follow all systems. The pdu_in port takes a PDU of samples for the input named by its `port` key.

file_format: 1
