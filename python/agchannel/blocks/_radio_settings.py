# SPDX-License-Identifier: GPL-3.0-or-later
"""Giving a radio its settings, and reading each back.

A driver takes the nearest value that it has, or keeps the old one, or reports one that it cannot
do. So each is checked against the driver's range first, and against its report afterward.
"""

import math
from dataclasses import dataclass

from ..errors import InputError, note
from ..sounding.responses import RadioSettings
from ..sounding.waveforms import PRESETS
from ._radio_clock import lock_reference, set_time
from ._radio_drivers import Driver, Ranges, Setting

_GAIN_STEP = 1.0  # dB by which a radio may round
_PLAIN_OFFSET = 0.2  # of the rate: the most that leaves the default waveform inside the band


@dataclass(frozen=True)
class Request:
    """What is asked of a radio; None leaves a setting to it."""

    device: str
    samp_rate: float
    frequency: float
    gain: float | None
    antenna: str | None
    bandwidth: float | None
    lo_offset: float
    clock: str | None
    channels: int
    receive: bool


def apply(radio: Driver, asked: Request) -> RadioSettings:
    """Return what the radio reports, or raise InputError with the mend."""
    if asked.clock:
        lock_reference(radio, asked.clock)
    for channel in range(asked.channels):
        _set_rate(radio, channel, asked.samp_rate)
    settings = [_set_channel(radio, channel, asked) for channel in range(asked.channels)][0]
    set_time(radio, asked.clock)
    if asked.gain is not None and abs(settings.gain - asked.gain) > 0.05:
        note(f"the gain is {settings.gain:g} dB, the radio's nearest to {asked.gain:g}")
    if 0 < settings.bandwidth < 0.65 * asked.samp_rate:
        note(f"the radio's filter, {_hertz(settings.bandwidth)} wide, cuts into the band")
    if 0 < abs(asked.lo_offset) < asked.samp_rate / 2 and not settings.carrier_offset:
        note(
            "this --lo-offset leaves the oscillator's leak inside the band, where it cannot be "
            f"taken out; give {_hertz(asked.samp_rate / 2)} or more"
        )
    return settings


def _set_rate(radio: Driver, channel: int, rate: float) -> None:
    ranges = radio.ranges("rate", channel)
    if (got := _nearest(ranges, rate)) == rate:
        radio.set("rate", channel, rate)
        got = radio.get("rate", channel)
    if not math.isclose(got, rate, rel_tol=2e-6):  # the other radio would not share it
        fit = [name for name, value in PRESETS.items() if _nearest(ranges, value) == value != rate]
        raise InputError(
            f"cannot do --rate {rate:.9g}; its nearest is {got:.9g}. Give both ends that"
            + (f", or --preset {' or '.join(fit)}" if fit and ranges else "")
            + ". On a USRP, add master_clock_rate= to the device, with a multiple of the rate"
        )


def _set_channel(radio: Driver, channel: int, asked: Request) -> RadioSettings:
    carrier_offset = _tune(radio, channel, asked)
    ports = radio.antennas(channel)
    choices = f"choose from {', '.join(port for port in ports if port != 'NONE')}"
    if asked.antenna and ports and asked.antenna not in ports:
        raise InputError(f"has no --antenna {asked.antenna}; leave it out, or {choices}")
    if (antenna := radio.antenna(channel, asked.antenna)) == "NONE" and not asked.antenna:
        raise InputError(f"has no port connected; give --antenna, and {choices}")
    bandwidth = _set_bandwidth(radio, channel, asked, carrier_offset)
    radio.fix_gain(channel)
    if asked.gain is not None:  # after the frequency, on which its range may depend
        _require_inside(radio, "gain", channel, asked.gain)
        radio.set("gain", channel, asked.gain)
    gain = radio.get("gain", channel)
    if asked.gain is not None and not abs(gain - asked.gain) <= _GAIN_STEP:
        raise InputError(f"cannot do --gain {asked.gain:g}; it reports {gain:g} dB, so give that")
    return RadioSettings(
        asked.device, gain, antenna, bandwidth, asked.lo_offset, asked.clock or "", carrier_offset
    )


def _tune(radio: Driver, channel: int, asked: Request) -> float:
    """Return where in the band the carrier then lies."""
    wanted, offset = asked.frequency, asked.lo_offset
    _require_inside(radio, "frequency", channel, wanted)
    if not (offset and radio.tune_aside(channel, wanted, offset)):
        if offset and not asked.receive:
            raise InputError(
                "has no digital tuner, so --lo-offset would leave its leak inside the signal; "
                "leave it out, and the receiver removes the leak"
            )
        if abs(offset) > (most := _PLAIN_OFFSET * asked.samp_rate):
            raise InputError(
                f"has no digital tuner, so --lo-offset may be {most:g} at most at this rate; "
                "or leave it out, as the receiver removes the DC offset"
            )
        wanted += offset
        _require_inside(radio, "frequency", channel, wanted)
        radio.set("frequency", channel, wanted)
    got = radio.get("frequency", channel)
    if not math.isclose(got, wanted, rel_tol=2e-6):
        raise InputError(
            f"cannot do --frequency {wanted:.9g}; its nearest is {got:.9g}"
            + "; try a smaller --lo-offset" * bool(offset)
        )
    return float(asked.frequency - wanted)


def _set_bandwidth(radio: Driver, channel: int, asked: Request, carrier_offset: float) -> float:
    wanted = asked.bandwidth or asked.samp_rate + 2 * abs(asked.lo_offset + carrier_offset)
    if ranges := radio.ranges("bandwidth", channel):
        low, high = min(ranges)[0], max(high for _, high in ranges)
        if asked.bandwidth and not low <= wanted <= high:
            raise InputError(
                f"cannot do --bandwidth {wanted:.9g}; leave it out, or give {_span(low, high)}"
            )
        wanted = min((max(a, wanted) for a, b in ranges if b >= wanted), default=high)
    radio.set("bandwidth", channel, wanted)
    got = radio.get("bandwidth", channel)
    if asked.bandwidth and not math.isclose(got, asked.bandwidth, rel_tol=0.01):
        note(f"the radio reports a bandwidth of {_hertz(got)}, not {_hertz(asked.bandwidth)}")
    return got


def _require_inside(radio: Driver, setting: Setting, channel: int, value: float) -> None:
    if _nearest(ranges := radio.ranges(setting, channel), value) != value:
        spans = (f"{a:g} to {b:g} dB" if setting == "gain" else _span(a, b) for a, b in ranges)
        raise InputError(f"cannot do --{setting} {value:.9g}; give {' or '.join(spans)}")


def _nearest(ranges: Ranges, value: float) -> float:
    inside = (min(max(value, low), high) for low, high in ranges)
    return min(inside, key=lambda each: abs(each - value), default=value)


def _hertz(value: float) -> str:
    return f"{value / 1e9:g} GHz" if value >= 1e9 else f"{value / 1e6:g} MHz"


def _span(low: float, high: float) -> str:
    return _hertz(low) if low == high else f"{_hertz(low)} to {_hertz(high)}"
