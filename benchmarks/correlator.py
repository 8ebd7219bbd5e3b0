# SPDX-License-Identifier: GPL-3.0-or-later
"""The correlator, tracking on, beside `filter.fft_filter_ccc` with as many taps, on one core.

Both get the same signal, 20 ppm off in carrier and clock at 20 dB SNR, with a DC offset 30 dB over
the noise and an image of -25 dB, from the same large buffer. The correlator's rows count only if
it held its lock throughout.
"""

import os
import resource
import time
from dataclasses import dataclass

import numpy as np
from gnuradio import agchannel, blocks, gr
from gnuradio import filter as filters
from gnuradio.agchannel import waveform
from gnuradio.agchannel.sounding import info_dtype

RATE, CARRIER = 100e6, 5060e6


@dataclass
class Case:
    signal: waveform
    average: int = 1
    taps: int = 0
    calibrated: bool = False


def received(signal: waveform) -> np.ndarray:
    """Return a signal that loops: whole periods in one sample fewer, which is about 20 ppm."""
    spectrum = np.fft.fft(np.tile(signal.samples(), round(5e4 / signal.period())))
    fast = np.fft.ifft(np.roll(np.delete(spectrum, len(spectrum) // 2), 51))  # 51 bins: 100 kHz
    x = fast + 0.1 * np.random.default_rng(1).standard_normal(2 * len(fast)).view(complex) / 2**0.5
    return (x + 10 ** (-25 / 20) * x.conj() + 0.1 * 10**1.5).astype(np.complex64)


def run(samples: int, case: Case, peer: bool = False) -> float:
    """Return millions of samples for each second of all threads' CPU time."""
    top, source = gr.top_block(), agchannel.pn_source(waveform.from_samples(received(case.signal)))
    source.set_min_output_buffer(0, 1 << 17)
    if peer:
        block = filters.fft_filter_ccc(1, np.conj(case.signal.samples()[::-1]))
        block.set_min_output_buffer(0, 1 << 17)
        top.connect(source, block, blocks.null_sink(8))
    else:
        block = agchannel.pn_correlator(case.signal, RATE, CARRIER, case.average, taps=case.taps)
        if case.calibrated:
            block.set_calibration([[0.6, 1, 0.6 + 0.1j, 0.1]], 1, 0)
        last = blocks.probe_signal_vb(info_dtype().itemsize)
        top.connect(source, block, blocks.null_sink(8 * block.taps()))
        top.connect((block, 1), last)
    cpu = time.process_time()
    top.start()
    while block.nitems_read(0) < samples:  # a head block would add its copy to every row
        time.sleep(0.02)
    samples, cpu = block.nitems_read(0), time.process_time() - cpu
    top.stop()
    top.wait()
    if not peer:
        info = np.array(last.level(), np.uint8).view(info_dtype())[0]
        assert info["lock"] and info["segment"] == 1 and not block.dropped()
    return samples / cpu / 1e6


def main() -> None:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    usual = waveform.m_sequence()
    chips = np.exp(0.5j * np.pi * np.random.default_rng(2).integers(4, size=1250))
    cases = {
        "Default m-sequence, 2046 taps out": Case(usual),
        "The same, 128 taps out": Case(usual, taps=128),
        "The same, calibrated, 2046 taps out": Case(usual, calibrated=True),
        "Zadoff–Chu, 2042 samples": Case(waveform.zadoff_chu()),
        "A user's QPSK reference, 2500 samples": Case(
            waveform.from_samples(waveform.from_chips(chips).samples())
        ),
        "m-sequence, 510 samples": Case(waveform.m_sequence(8)),
        "m-sequence, 1022 samples": Case(waveform.m_sequence(9)),
        "m-sequence, 8190 samples": Case(waveform.m_sequence(12)),
        "Default m-sequence, averaging 16 periods": Case(usual, average=16),
        "m-sequence, 254 samples": Case(waveform.m_sequence(7)),
        "m-sequence, 62 samples": Case(waveform.m_sequence(5)),
        "Zadoff–Chu, 1678 samples": Case(waveform.zadoff_chu(839)),
        "m-sequence, 2047 samples, one a chip": Case(waveform.m_sequence(11, sps=1)),
    }
    rounds = [
        [[run(10**8, case, peer) for peer in (False, True)] for case in cases.values()]
        for _ in range(5)
    ]
    print("| Case | Ours, MS/s | `fft_filter_ccc`, MS/s | Ratio |\n|---|---|---|---|")
    for name, (ours, peer) in zip(cases, np.max(rounds, 0), strict=True):
        print(f"| {name} | {ours:.0f} | {peer:.0f} | {ours / peer:.2f} |")
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    run(10**9, Case(usual, average=16))
    after = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"\nPeak memory: {before:.0f} MB after runs of 1e8 samples, {after:.0f} MB after 1e9.")


if __name__ == "__main__":
    main()
