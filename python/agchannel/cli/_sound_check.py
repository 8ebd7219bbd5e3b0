# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive for a few seconds, and say whether the radio is fit to sound at these settings."""

from __future__ import annotations

import argparse
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from ..errors import InputError
from . import _sounding

if TYPE_CHECKING:
    from ..agchannel_python import pn_correlator
    from ..blocks._radio_trial import Levels, Trial
    from ..sounding import RadioSettings

_MOST_BEHIND = 0.02  # seconds, beside the 0.1 % that two clocks may differ by
_MOST_DC, _MOST_NOISE = -12.0, -15.0  # dB of full scale, from which little room is left


class Finding(NamedTuple):
    """`mend` is empty if all is well."""

    topic: str
    text: str
    mend: str = ""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, count = parser.add_argument, _sounding.whole
    add("--device", required=True, metavar="ARGS", help=_sounding.DEVICE_HELP)
    add("--channels", type=count(1, 16), default=1, metavar="N", help="of the radio (default 1)")
    add("--average", type=count(1, 100_000), default=1, metavar="N", help="as for sound rx")
    _sounding.add_shared(parser)
    parser.set_defaults(duration=3.0)
    parser.epilog = "It runs for 3 s and transmits nothing. Exit status: 0 if fit, 1 if not."


def run(args: argparse.Namespace) -> int:
    from ..agchannel_python import pn_correlator
    from ..blocks._radio_trial import try_radio
    from ..blocks.radios import radio_source

    radio, signal = _sounding.radio(args), _sounding.signal(args)
    if not 0.5 <= args.duration <= 600:
        raise InputError(f"--duration: a check takes 0.5 to 600 s, not {args.duration:g}")
    rate, taps = radio["samp_rate"], min(128, signal.period())
    with _sounding.checked():
        correlator = pn_correlator(signal, rate, args.frequency, args.average, args.channels, taps)
    source = radio_source(**radio, channels=args.channels)
    trial = try_radio(source, correlator, args.duration)
    findings = [*_settings(source.settings, rate, args.frequency), _flow(trial, correlator, rate)]
    if trial.samples:
        findings += [_clipping(trial, correlator), _signal(trial, args.frequency)]
    for channel, levels in enumerate(trial.levels):
        which = f", channel {channel}" * (args.channels > 1)
        findings += [f._replace(topic=f.topic + which) for f in (_dc(levels), _noise(levels))]
    for topic, text, mend in findings:
        print(f"{'problem' if mend else 'ok':8} {topic}: {text}" + f"\n{'':8} {mend}" * bool(mend))
    problems = sum(bool(finding.mend) for finding in findings)
    print(f"This radio is {'not ' * bool(problems)}fit to sound at these settings.")
    return int(problems > 0)


def _settings(radio: RadioSettings, rate: float, frequency: float) -> Iterator[Finding]:
    parts = [f"{rate / 1e6:g} MS/s", f"{frequency / 1e6:g} MHz", f"gain {radio.gain:g} dB"]
    parts += [f"antenna {radio.antenna}"] * bool(radio.antenna)
    parts += [f"oscillator offset {radio.lo_offset / 1e6:g} MHz"] * bool(radio.lo_offset)
    parts += [f"clock {radio.clock}"] * bool(radio.clock)
    yield Finding("Settings as read back", ", ".join(parts))
    yield Finding(
        "Bandwidth",
        f"{radio.bandwidth / 1e6:g} MHz" if radio.bandwidth else "the radio does not say",
        "That cuts into the signal. Raise --bandwidth, or lower the rate."
        * (0 < radio.bandwidth < 0.65 * rate),
    )


def _flow(trial: Trial, correlator: pn_correlator, rate: float) -> Finding:
    if not trial.samples:
        mend = "Check its cable and power, and that no other program holds it."
        return Finding("Samples", "the radio gave none", mend)
    signs = []
    if gaps := correlator.gaps():
        signs.append(
            f"{correlator.samples_lost():,} by its time stamps, in {_counted(gaps, 'overflow')}"
        )
    elif trial.behind > _MOST_BEHIND + 1e-3 * trial.seconds:
        signs.append(f"about {float(f'{trial.behind * rate:.2g}'):,.0f} by the computer's clock")
    if gaps := correlator.untimed_gaps():
        signs.append(f"the radio reported {_counted(gaps, 'overflow')}")
    if slips := correlator.slips():
        signs.append(f"the code jumped {_counted(slips, 'time')}")
    if not signs:
        return Finding("Samples lost", f"none of {trial.samples:,}")
    return Finding(
        "Samples lost",
        "; ".join(signs),
        "Lower the rate, raise --average, or close other programs. Give the radio a USB port of "
        "its own; on a USB USRP, add num_recv_frames=512 to --device.",
    )


def _clipping(trial: Trial, correlator: pn_correlator) -> Finding:
    if clipped := correlator.clipped():
        return Finding(
            "Clipping",
            f"{clipped:,} of {max(trial.responses, clipped):,} responses",
            "Lower --gain by 10 dB or add an attenuator, and check again.",
        )
    peak = max(levels.peak for levels in trial.levels)
    return Finding("Clipping", f"none; the peak is {_decibels(peak**2):.0f} dB of full scale")


def _signal(trial: Trial, frequency: float) -> Finding:
    if trial.carrier_offset is None:
        return Finding("Signal", "none found, so the noise floor below is all that is received")
    best = max(trial.levels, key=lambda levels: levels.signal or 0)
    return Finding(
        "Signal",
        f"{_decibels(best.signal or 0):.0f} dB of full scale, "
        f"{_decibels(best.signal or 0) - _decibels(best.noise):.0f} dB over the noise, "
        f"{trial.carrier_offset / frequency * 1e6:+.1f} ppm off",
    )


def _dc(levels: Levels) -> Finding:
    level = _decibels(levels.dc)
    text = (
        f"{level:.0f} dB of full scale, {level - _decibels(levels.noise):+.0f} dB against the noise"
    )
    if level < _MOST_DC:
        return Finding("DC offset", f"{text}; the sounder takes it out")
    mend = "It leaves little room before clipping. Lower --gain, or give --lo-offset."
    return Finding("DC offset", text, mend)


def _noise(levels: Levels) -> Finding:
    text = f"{_decibels(levels.noise):.0f} dB of full scale"
    if not levels.total > 1e-16:
        return Finding("Noise floor", "the samples never change", "Raise --gain; check --antenna.")
    if levels.noise < levels.step**2 / 3:  # rounding alone gives a sixth
        mend = "The converter's steps set it, so weak paths are lost. Raise --gain."
        return Finding("Noise floor", text, mend)
    mend = "That leaves little room. Lower --gain, or look for another transmitter in the band."
    return Finding("Noise floor", text, mend * (_decibels(levels.noise) > _MOST_NOISE))


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _decibels(power: float) -> float:
    return 10 * math.log10(max(power, 1e-20))
