version: 1
model: three_state
description: Clear, shadowed and blocked stretches from a Markov chain; set the numbers for your site
source: Šimůnek 2013, section 2.4.4
# Levels are over free space. `next` holds the chances of clear, shadowed and blocked one step on.
clear:
  {direct: 0 dB, deviation: 0.5 dB, diffuse: -20 dB, next: [0.90, 0.08, 0.02],
   source: "he gives the method and no numbers", status: assumed}
shadowed:
  {direct: -8 dB, deviation: 3 dB, diffuse: -20 dB, next: [0.15, 0.75, 0.10],
   source: "he gives the method and no numbers", status: assumed}
blocked:
  {direct: -25 dB, deviation: 4.5 dB, diffuse: -28 dB, next: [0.05, 0.10, 0.85],
   source: "he gives the method and no numbers", status: assumed}
lengths:
  {step: 5 m, shadowing_length: 2 m, scatter_radius: 50 m,
   source: "he gives the method and no numbers", status: assumed}
