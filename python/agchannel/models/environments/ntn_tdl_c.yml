version: 1
model: taps
description: 3GPP's NTN-TDL-C profile, with a line of sight, on free-space loss
source: 3GPP TR 38.811, as three independent programs implement it
profile:
  delays: [0, 14.8124]  # in delay spreads
  powers: [-10.618, -23.373]  # dB, Rayleigh
  direct: -0.394 dB
  source: TR 38.811, as quoted by others
  status: published
default: {delay_spread: 100 ns, source: "the profile leaves it to the user", status: assumed}
