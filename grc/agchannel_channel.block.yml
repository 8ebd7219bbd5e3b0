id: agchannel_channel
label: Air-Ground Channel
category: '[AG Channel]'
flags: [python]

parameters:
- {id: samp_rate, label: Sample rate (S/s), dtype: real, default: samp_rate}
- id: source
  label: Scenario
  dtype: enum
  default: dialog
  options: [dialog, file]
  option_labels: [Set here, From a file]
  hide: part
- {id: scenario, label: Scenario file, dtype: file_open, hide: "${ 'none' if source == 'file' else 'all' }"}
- {id: frequency, label: Frequency (Hz), dtype: raw, default: '5060e6', hide: &here "${ 'none' if source == 'dialog' else 'all' }"}
- {id: environment, label: Environment, dtype: string, default: sea, hide: *here}
- {id: track, label: Flight log, dtype: file_open, default: '', hide: "${ 'all' if source == 'file' else 'none' if track else 'part' }"}
- {id: ground_height, label: Station height (m), dtype: real, default: '20', hide: &line "${ 'part' if source == 'dialog' and not track else 'all' }"}
- {id: distance, label: Distance (m), dtype: real, default: '5000', hide: *line}
- {id: height, label: Aircraft height (m), dtype: real, default: '800', hide: *line}
- {id: speed, label: Speed away (m/s), dtype: real, default: '90', hide: *line}
- {id: duration, label: Duration (s), dtype: real, default: '200', hide: *line}
- id: timing
  label: Timing
  dtype: enum
  default: true_delay
  options: [true_delay, locked]
  option_labels: [True delay and Doppler, Locked to the direct ray]
  hide: &extra "${ 'part' if source == 'dialog' else 'all' }"
- {id: seed, label: Seed, dtype: int, default: '1', hide: *extra}
- {id: keys, label: Other scenario keys, dtype: raw, default: '{}', hide: part}
- {id: n_inputs, label: Inputs, dtype: int, default: '1', hide: part}
- {id: n_outputs, label: Outputs, dtype: int, default: '1', hide: part}
- {id: live, label: Live control, category: Live, dtype: bool, default: 'True', hide: part}
- {id: snr, label: SNR (dB), category: Live, dtype: raw, default: None, hide: "${ 'part' if snr is None else 'none' }"}
- {id: weather, label: Weather, category: Live, dtype: raw, default: '{}', hide: part}
- {id: speed_factor, label: Flight speed (×), category: Live, dtype: real, default: '1', hide: part}

inputs:
- {domain: stream, dtype: complex, multiplicity: '${ n_inputs }'}
- {domain: message, id: position, optional: true}

outputs:
- {domain: stream, dtype: complex, multiplicity: '${ n_outputs }'}
- {domain: message, id: state, optional: true}

asserts:
- ${ samp_rate > 0 }
- ${ source == 'dialog' or len(scenario) > 0 }
- ${ ground_height > 0 and height > 0 and distance >= 0 and duration > 0 }
- ${ seed >= 0 }
- ${ isinstance(keys, dict) and isinstance(weather, dict) }
- ${ 1 <= n_inputs <= 64 and 1 <= n_outputs <= 64 }
- ${ 0 <= speed_factor <= 100 }

templates:
  imports: from gnuradio import agchannel
  make: |-
    agchannel.channel(
    % if source == 'file':
        ${scenario},
    % else:
        {
            'frequency': ${frequency},
            'environment': ${environment},
            'timing': '${timing}',
            'seed': ${seed},
    % if context['track'] in ("''", '""'):
            'ground': {'height': ${ground_height}},
            'flight': {'line': {
                'distance': ${distance}, 'height': ${height},
                'speed': ${speed}, 'duration': ${duration}}},
    % else:
            'flight': {'track': ${track}},
    % endif
        },
    % endif
        ${samp_rate},
        **{'live': ${live}, **${keys}}\
    % if snr != 'None':
     | {'noise': {'snr': ${snr}}}\
    % endif
    )
    self.${id}.set_weather(${weather})
    self.${id}.set_speed_factor(${speed_factor})
  callbacks:
  - set_noise(${snr})
  - set_weather(${weather})
  - set_speed_factor(${speed_factor})

documentation: |-
  The radio channel of a flight. Put it between a transmitter and a receiver. The flight's time is the sample count.

  Scenario: set a straight pass or a flight log here, or name a scenario file. With a log and no other keys, the station stands 2 m above its first fix.

  Environment: a name from `agchannel environments`, such as sea, suburban or urban_low_elevation, or a file from `agchannel fit`, or a capture to replay.

  Timing: Locked takes out the direct ray's delay and Doppler, as an ideal receiver would.

  Other scenario keys: a dict that replaces keys, such as {'antennas': {'aircraft': 'blade'}, 'airframe_shadowing': 'random', 'level': 'absolute'}.

  Inputs and Outputs: 1 each, unless the scenario has several antennas, bands (a list of frequencies) or both directions. Ports go band by band, uplink first, then antenna by antenna.

  Live tab: SNR (None leaves the scenario's noise), Weather (such as {'rain_rate': rain}) and Flight speed follow sliders. SNR is for an input of power 1 in free space at the flight's start. With Live control on, a change is heard within 0.1 s; turn it off to run faster from files.

  The position port takes reports, as from MAVLink Source. The state port gives range, Doppler, loss and shadowing ten times a second.

  The output is 10 samples late (more with hundreds of paths), and tags move with their samples.

file_format: 1
