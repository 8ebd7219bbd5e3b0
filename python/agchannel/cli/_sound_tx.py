# SPDX-License-Identifier: GPL-3.0-or-later
"""Make the sounding waveform, into a file or a radio. Transmitting needs a licence."""

from __future__ import annotations

import argparse
import shutil
from typing import TYPE_CHECKING

from ..errors import InputError, note
from . import _sounding
from ._arguments import number

if TYPE_CHECKING:
    from pathlib import Path

    import numpy as np
    from gnuradio import gr


def add_arguments(parser: argparse.ArgumentParser) -> None:
    target = parser.add_mutually_exclusive_group(required=True).add_argument
    target("-o", "--output", metavar="FILE", help=".sigmf-meta, a .sigmf archive or raw .cf32")
    target("--device", metavar="ARGS", help=_sounding.DEVICE_HELP)
    add, count = parser.add_argument, _sounding.whole
    add("--periods", type=count(1, 10**12), metavar="N", help="how many (a file's default: 1)")
    add("--amplitude", type=number(positive=True), metavar="RMS", help="default: 0.5, or what fits")
    add("--burst", type=count(0, 10**9), default=0, metavar="N", help="periods in a burst")
    add("--gap", type=count(0, 2 * 10**9), default=0, metavar="N", help="zeros after each burst")
    _sounding.add_shared(parser)


def run(args: argparse.Namespace) -> None:
    from ..agchannel_python import pn_source
    from ..sounding.recordings import is_sigmf_name, write_recording

    signal = _sounding.signal(args)
    peak = float(abs(signal.samples()).max())
    amplitude = args.amplitude or min(0.5, 0.95 / peak)
    if args.device is not None and amplitude * peak > 1:
        raise InputError(f"--amplitude: {amplitude:g} would clip; the most is {0.999 / peak:.3f}")
    with _sounding.checked():
        source = pn_source(signal, amplitude, args.burst, args.gap)
    periods = args.periods
    if args.duration and not periods:
        cycle = signal.period() + args.gap / (args.burst or 1)
        periods = max(round(args.duration * _sounding.rate(args, "--duration") / cycle), 1)

    def length(periods: int) -> int:
        return periods * signal.period() + periods // (args.burst or 1) * args.gap

    if args.device is not None:
        from ..blocks.radios import radio_sink

        _play(source, radio_sink(**_sounding.radio(args)), periods and length(periods), args)
        return
    samples, rate = length(periods or 1), _sounding.rate(args)
    if is_sigmf_name(args.output):
        rate = _sounding.rate(args, "SigMF")
    with write_recording(args.output, rate or 1, args.frequency, signal.description()) as scratch:
        if scratch.is_file() and 8 * samples > shutil.disk_usage(scratch.parent).free:
            raise InputError(f"{args.output}: {8e-9 * samples:.3g} GB do not fit on its disk")
        _write(amplitude * signal.samples(), periods or 1, args.burst, args.gap, scratch)


def _write(period: np.ndarray, periods: int, burst: int, gap: int, path: Path) -> None:
    from .._io.output import progress

    with open(path, "wb") as file, progress(periods, "writing", " periods") as bar:
        for done in range(1, periods + 1):
            file.write(period.data)
            for start in range(0, gap if burst and done % burst == 0 else 0, 1 << 20):
                file.write(bytes(8 * min(gap - start, 1 << 20)))
            bar.update()


def _play(
    source: gr.basic_block, sink: gr.basic_block, samples: int | None, args: argparse.Namespace
) -> None:
    from gnuradio import blocks, gr

    from ..blocks import _guard

    note(f"transmitting at {args.frequency / 1e6:g} MHz, which needs a licence; Ctrl-C stops")
    top = gr.top_block()
    chain = [source, *([blocks.head(8, samples)] if samples else [])]
    for block in chain:
        block.set_min_output_buffer(0, 1 << 17)
    top.connect(*chain, sink)
    _guard.run(top)
