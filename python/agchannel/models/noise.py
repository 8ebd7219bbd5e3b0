# SPDX-License-Identifier: GPL-3.0-or-later
"""How much noise a scenario asks for."""

from .link import Link


def noise_power(link: Link, samp_rate: float) -> float:
    """Return the mean power of the noise to add to each output sample; 0 if none is asked for."""
    fields = link.scenario.fields
    if not fields.is_group("noise"):
        fields.choice("noise", ("none",), "none")
        return 0.0
    group = fields.group("noise").only("snr", "signal_power")
    signal = group.number("signal_power", default=1.0, above=0) * link._reference_power
    return signal * 10 ** (-group.number("snr", "ratio", low=-200, high=300) / 10)
