# SPDX-License-Identifier: GPL-3.0-or-later
"""Received sounding signals made in NumPy, with nothing of the package in them."""

import numpy as np
import pmt
from gnuradio import agchannel, blocks, gr
from gnuradio.agchannel.sounding import info_dtype

RATE, CARRIER, PERIOD = 10e6, 5060e6, 2046
PROFILES = ("hackrf", "pluto", "lime", "bladerf", "rtlsdr")  # of the test driver


def m_sequence(taps=(10, 3)):
    bits = [1] * max(taps)
    while len(bits) < 2 ** max(taps) - 1:
        bits.append(sum(bits[-tap] for tap in taps) % 2)
    return 1.0 - 2 * np.array(bits)


def received(periods, paths=((0, 0),), ppm=0, clock_ppm=None, snr=None, chips=None, sps=2,
             rolloff=0.3, seed=1, rate=RATE, start=0, shape=None):  # fmt: skip
    """Paths are (delay in chips, dB). The transmitter's oscillator runs `ppm` fast."""
    chips = m_sequence() if chips is None else chips
    fine = 64  # points a chip of the continuous signal, read by a parabola through three
    bins = np.fft.fftfreq(len(chips) * fine, 1 / fine)
    edge = np.clip((np.abs(bins) - (1 - rolloff) / 2) / rolloff, 0, 1)
    spectrum = np.tile(np.fft.fft(chips), fine) * np.cos(np.pi / 2 * edge) * fine
    spectrum *= sum(
        10 ** (db / 20) * np.exp(1j * k - 2j * np.pi * bins * delay)
        for k, (delay, db) in enumerate(paths)
    )
    table = np.fft.ifft(spectrum * (shape(bins) if shape else 1))
    n = start + np.arange(round(periods * len(chips) * sps))
    place = n * (1 + (ppm if clock_ppm is None else clock_ppm) * 1e-6) * fine / sps
    k = np.rint(place).astype(int)
    a, b, c = (table.take((k + i) % len(table)) for i in (-1, 0, 1))
    u = place - k
    x = (b + u * (c - a) / 2 + u**2 * (a + c - 2 * b) / 2) * np.exp(
        2j * np.pi * ppm * 1e-6 * CARRIER / rate * n
    )
    return (x if snr is None else x + noise(len(x), -snr, seed)).astype(np.complex64)


def noise(n, db=0, seed=1):
    values = np.random.default_rng(seed).standard_normal(2 * n, np.float32)
    return values.view(np.complex64) * np.float32(10 ** (db / 20) / np.sqrt(2))


def time_tag(offset, seconds, fraction):
    value = pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(fraction))
    return gr.tag_utils.python_to_tag((offset, pmt.intern("rx_time"), value))


class _Source(gr.sync_block):
    def __init__(self, samples, tags, piece):
        super().__init__("samples", None, [np.complex64])
        self.samples, self.tags, self.piece = samples, tags, piece

    def work(self, _, outputs):
        start = self.nitems_written(0)
        part = self.samples[start : start + min(len(outputs[0]), self.piece)]
        outputs[0][: len(part)] = part
        for tag in self.tags:
            if start <= tag.offset < start + len(part):
                self.add_item_tag(0, tag)
        return len(part) or -1


def correlate(samples, signal=None, tags=(), piece=1 << 20, rate=RATE, prepare=None, **options):
    """Return responses (n, channels, taps), their records, and the block."""
    samples = np.atleast_2d(samples)
    signal = signal or agchannel.waveform.m_sequence()
    options.setdefault("taps", min(256, signal.period()))
    block = agchannel.pn_correlator(signal, rate, CARRIER, channels=len(samples), **options)
    if prepare:
        prepare(block)
    dtype, top = info_dtype(len(samples)), gr.top_block()
    sources = [_Source(row, tags, piece) for row in samples]
    sinks = [blocks.vector_sink_c(block.taps()) for _ in samples]
    info = blocks.vector_sink_b(dtype.itemsize)
    for port, (source, sink) in enumerate(zip(sources, sinks, strict=True)):
        top.connect(source, (block, port), sink)
    top.connect((block, len(samples)), info)
    top.run()
    taps = np.stack([np.reshape(sink.data(), (-1, block.taps())) for sink in sinks], 1)
    return taps, np.array(info.data(), np.uint8).view(dtype), block


def decibels(power):
    return 10 * np.log10(power)
