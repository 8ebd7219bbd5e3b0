version: 1
model: taps
description: 3GPP's NTN-TDL-B profile, without a line of sight, on free-space loss
source: 3GPP TR 38.811, as three independent programs implement it
profile:
  delays: [0, 0.7249, 0.7410, 5.7392]  # in delay spreads
  powers: [0, -1.973, -4.332, -11.914]  # dB, Rayleigh
  source: TR 38.811, as quoted by others
  status: published
default: {delay_spread: 100 ns, source: "the profile leaves it to the user", status: assumed}
