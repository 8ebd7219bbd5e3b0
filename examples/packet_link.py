# SPDX-License-Identifier: GPL-3.0-or-later
"""Send numbered packets through a flight with GNU Radio's stock OFDM modem, and draw the losses.

python packet_link.py [SCENARIO] [-o packet_link.png]
"""

import argparse
from pathlib import Path

import numpy as np
from gnuradio import agchannel, blocks, digital, gr
from matplotlib.figure import Figure

SAMP_RATE = 100e3
PAYLOAD = 92  # bytes; with its checksum, eight OFDM symbols of QPSK
PACKET_SAMPLES = (3 + 8) * 80  # two symbols to synchronise, a header, and the payload
GROUP = 50  # packets in each point of the plot
SCENARIO = {
    "frequency": "968 MHz",
    "environment": "sea",
    "seed": 1,
    "ground": {"height": 20},
    "flight": {"line": {"distance": "6 km", "height": 200, "speed": 70, "duration": 60}},
    "noise": {"snr": 22},
}


def send(channel: gr.hier_block2, count: int) -> np.ndarray:
    """Return which of `count` packets arrive with a good checksum."""
    packets = np.random.default_rng(1).integers(2**32, size=(count + 2, PAYLOAD // 4), dtype="u4")
    packets[:, 0] = np.arange(count + 2)  # the last two only push the others through
    modem = {"fft_len": 64, "cp_len": 16, "bps_payload": 2}
    graph, received = gr.top_block(), blocks.vector_sink_b()
    graph.connect(
        blocks.vector_source_b(packets.view(np.uint8).ravel()),
        blocks.stream_to_tagged_stream(1, 1, PAYLOAD, "length"),
        digital.ofdm_tx(packet_length_tag_key="length", **modem),
        blocks.multiply_const_cc(52**-0.5),  # 52 carriers, to a power of 1
        channel,
        digital.ofdm_rx(**modem),
        received,
    )
    graph.run()
    numbers = np.array(received.data(), np.uint8).view("u4")[:: PAYLOAD // 4]
    return np.isin(np.arange(count), numbers)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", nargs="?", type=Path, help="one whose flight has a duration")
    parser.add_argument("-o", "--output", default="packet_link.png")
    args = parser.parse_args()
    gr.logging().set_default_level(gr.log_levels.warn)  # the receiver logs every bad header
    channel = agchannel.channel(args.scenario or SCENARIO, SAMP_RATE)
    groups = int(channel.scenario.flight.duration * SAMP_RATE / PACKET_SAMPLES / GROUP)
    lost = 1 - send(channel, groups * GROUP).reshape(groups, GROUP).mean(axis=1)

    t = (np.arange(groups) + 0.5) * GROUP * PACKET_SAMPLES / SAMP_RATE
    paths = channel.links[0].frames(t)
    turn = np.exp(1j * paths["phase"] - 2j * np.pi * channel.scenario.frequency * paths["delay"])
    figure = Figure(figsize=(9, 4.5), layout="constrained")
    level, errors = figure.subplots(2, sharex=True)
    level.plot(t, 20 * np.log10(np.abs(np.sum(paths["gain"] * turn, axis=1))))
    level.set_ylabel("Specular gain (dB)")
    errors.plot(t, 100 * lost)
    errors.set(xlabel="Time (s)", ylabel="Packets lost (%)")
    figure.savefig(args.output)
    print(f"{args.output}: {lost.mean():.1%} of {groups * GROUP} packets lost")


if __name__ == "__main__":
    main()
