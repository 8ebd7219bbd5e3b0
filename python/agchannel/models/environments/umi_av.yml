version: 1
model: aerial
description: A drone in a 3GPP urban micro cell, with a 10 m mast
source: 3GPP TR 36.777 annex B, as three independent programs implement it
valid: {height: [22.5 m, 300 m], range: [0 m, 4 km], source: "TR 36.777, as quoted by others", status: published}
cell: {kind: umi, mast: 10 m, source: "TR 36.777, as quoted by others", status: published}
clear: {k_factor: 20 dB, delay_spread: 10 ns, source: "TR 36.777, as one other work quotes it", status: published}
blocked: {k_factor: 10 dB, delay_spread: 30 ns, source: "TR 36.777, as one other work quotes it", status: published}
shadowing: {length: 25 m, source: "TR 36.777, as one other work quotes it", status: published}
sight: {length: 50 m, source: "about a city block; the source gives only the chance", status: assumed}
