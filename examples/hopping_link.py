# SPDX-License-Identifier: GPL-3.0-or-later
"""A hopping packet link of stock blocks, and the packets that it loses along a drone's flight.

python hopping_link.py [LOG] [-o hopping_link.png]
"""

import argparse
from pathlib import Path

import numpy as np
import pmt
from gnuradio import agchannel, blocks, digital, gr
from matplotlib.figure import Figure

SAMP_RATE, PER_SECOND = 250e3, 20
PAYLOAD = 92  # bytes; with its checksum, eight OFDM symbols of QPSK
PACKET_SAMPLES = (3 + 8) * 80  # two symbols to synchronise, a header, and the payload
HOPS = 2.402e9 + 2e6 * (np.arange(40) * 17 % 40)
SCENARIO = {
    "frequency": "2.44 GHz",
    "environment": "two_ray",
    "ground": {"height": 2},
    "flight": {"track": str(Path(__file__).with_name("tracks") / "survey.csv")},
    "noise": {"snr": 15, "at": "farthest"},
    # The receiver has to find each packet in the noise between them.
    "bursts": {"gap": 1 / PER_SECOND - PACKET_SAMPLES / SAMP_RATE, "continuous": True},
}


def send(channel: agchannel.channel, count: int) -> np.ndarray:
    """Return which of `count` packets arrive with a good checksum."""
    packets = np.random.default_rng(1).integers(2**32, size=(count, PAYLOAD // 4), dtype="u4")
    packets[:, 0] = np.arange(count)
    tags = [
        gr.python_to_tag([n * PAYLOAD, pmt.intern(key), pmt.to_pmt(value), pmt.PMT_F])
        for n in range(count)
        for key, value in (("packet_len", PAYLOAD), ("tx_freq", float(HOPS[n % len(HOPS)])))
    ]
    modem = {"fft_len": 64, "cp_len": 16, "bps_payload": 2}
    graph, received = gr.top_block(), blocks.vector_sink_b()
    graph.connect(
        blocks.vector_source_b(packets.view(np.uint8).ravel(), tags=tags),
        digital.ofdm_tx(packet_length_tag_key="packet_len", **modem),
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
    parser.add_argument("log", nargs="?", help="a flight log; the station is at its first fix")
    parser.add_argument("-o", "--output", default="hopping_link.png")
    parser.add_argument("--seconds", type=float, default=np.inf, help="fly only so long")
    args = parser.parse_args()
    gr.logging().set_default_level(gr.log_levels.warn)  # the receiver logs every bad header
    flight = {"track": args.log} if args.log else SCENARIO["flight"]
    channel = agchannel.channel(SCENARIO, SAMP_RATE, flight=flight)
    flown = channel.scenario.flight
    arrived = send(channel, int(min(flown.duration, args.seconds) * PER_SECOND))

    t, hops = np.arange(len(arrived)) / PER_SECOND, np.resize(HOPS, len(arrived))
    east, north, _ = flown.position(t).T
    figure = Figure(figsize=(10, 4), layout="constrained")
    track, band = figure.subplots(1, 2, width_ratios=(2, 3))
    track.plot(east, north, color="0.7")
    track.plot(east[~arrived], north[~arrived], ".", color="C3", ms=4, label="Packet lost")
    track.plot(0, 0, "k^", label="Station")
    track.set(xlabel="East (m)", ylabel="North (m)", aspect="equal")
    track.legend()
    band.plot(t[~arrived], hops[~arrived] / 1e6, ".", color="C3", ms=4)
    band.set(xlabel="Time (s)", ylabel="Carrier of a lost packet (MHz)", xlim=(0, t[-1]))
    figure.savefig(args.output)
    print(f"{args.output}: {np.mean(~arrived):.1%} of {len(arrived)} packets lost")


if __name__ == "__main__":
    main()
