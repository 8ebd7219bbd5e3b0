version: 1
model: taps
description: 3GPP's NTN-TDL-D profile, with a line of sight, on free-space loss
source: 3GPP TR 38.811, as three independent programs implement it
profile:
  delays: [0, 0.5596, 7.3340]  # in delay spreads
  powers: [-11.991, -9.887, -16.771]  # dB, Rayleigh
  direct: -0.284 dB
  source: TR 38.811, as quoted by others
  status: published
default: {delay_spread: 100 ns, source: "the profile leaves it to the user", status: assumed}
