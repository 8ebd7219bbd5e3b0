# SPDX-License-Identifier: GPL-3.0-or-later
"""The correlator, tracking on, beside `filter.fft_filter_ccc` with the same 2046 taps.

Both get the same signal, 20 ppm off in carrier and clock at 20 dB SNR, and the same large input
buffer. The correlator's rows count only if it held its lock throughout.
"""

import resource
import time

import numpy as np
from gnuradio import agchannel, blocks, gr
from gnuradio import filter as filters
from gnuradio.agchannel.sounding import info_dtype

RATE, CARRIER = 100e6, 5060e6
SIGNAL = agchannel.waveform.m_sequence()


def received() -> np.ndarray:
    """Return a signal that loops: 25 periods in one sample fewer, which is 19.6 ppm."""
    spectrum = np.fft.fft(np.tile(SIGNAL.samples(), 25))
    fast = np.fft.ifft(np.roll(np.delete(spectrum, len(spectrum) // 2), 51))  # 51 bins: 99.7 kHz
    noise = np.random.default_rng(1).standard_normal(2 * len(fast)).view(complex)
    return (fast + 0.1 * noise / np.sqrt(2)).astype(np.complex64)


def run(samples: int, average: int | None, taps: int = 0) -> tuple[float, float]:
    """Return millions of samples for each second of the clock, and of all threads' CPU time."""
    top, source = gr.top_block(), agchannel.pn_source(agchannel.waveform.from_samples(received()))
    source.set_min_output_buffer(0, 1 << 17)
    if average is None:
        block = filters.fft_filter_ccc(1, np.conj(SIGNAL.samples()[::-1]))
        block.set_min_output_buffer(0, 1 << 17)
        top.connect(source, block, blocks.null_sink(8))
    else:
        block = agchannel.pn_correlator(SIGNAL, RATE, CARRIER, average, taps=taps)
        last = blocks.probe_signal_vb(info_dtype().itemsize)
        top.connect(source, block, blocks.null_sink(8 * block.taps()))
        top.connect((block, 1), last)
    wall, cpu = time.perf_counter(), time.process_time()
    top.start()
    while block.nitems_read(0) < samples:  # a head block would add its copy to every row
        time.sleep(0.02)
    samples = block.nitems_read(0)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    top.stop()
    top.wait()
    if average:
        info = np.array(last.level(), np.uint8).view(info_dtype())[0]
        assert info["lock"] and info["segment"] == 1 and not block.dropped()
    return samples / wall / 1e6, samples / cpu / 1e6


def main() -> None:
    cases = {
        "`fft_filter_ccc`, 2046 taps": (None, 0),
        "`pn_correlator`, every period, 2046 taps out": (1, 0),
        "`pn_correlator`, every period, 128 taps out": (1, 128),
        "`pn_correlator`, averaging 16": (16, 0),
    }
    rounds = [[run(10**8, *case) for case in cases.values()] for _ in range(3)]
    best = np.max(rounds, 0)
    print("| Block | MS/s | Times the peer | MS a CPU second | Times the peer |")
    print("|---|---|---|---|---|")
    for name, (wall, cpu), ratios in zip(cases, best, best / best[0], strict=True):
        print(f"| {name} | {wall:.0f} | {ratios[0]:.2f} | {cpu:.0f} | {ratios[1]:.2f} |")
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    run(10**9, 16)
    after = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"\nPeak memory: {before:.0f} MB after runs of 1e8 samples, {after:.0f} MB after 1e9.")


if __name__ == "__main__":
    main()
