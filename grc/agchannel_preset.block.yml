id: agchannel_preset
label: Sounder Sample Rate
category: '[AG Channel]/Sounder'
flags: [show_id, python]

parameters:
- id: band
  label: Sun's band
  dtype: real
  default: '10e6'
  options: ['10e6', '100e6']
  option_labels: ['L: 5 Mchip/s, 10 MS/s', 'C: 50 Mchip/s, 100 MS/s']
value: ${ band }

templates:
  var_make: self.${id} = ${id} = ${band}

documentation: |-
  A variable that holds the sample rate at which Sun's waveform has the chip rate of one of his
  bands. Give it the ID samp_rate. It sets no frequency: name one that you may use.

file_format: 1
