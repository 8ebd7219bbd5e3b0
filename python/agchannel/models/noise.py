# SPDX-License-Identifier: GPL-3.0-or-later
"""How much noise a scenario asks for."""

from .._io.fields import Fields
from ..scenario.radio import Radio
from .link import Link


def noise_power(link: Link, samp_rate: float, fields: Fields | None = None) -> float:
    """Return the mean power of the noise to add to each output sample; 0 if none is asked for."""
    fields = fields or link.scenario.fields
    radio = Radio(fields)
    if fields.is_group("noise"):
        group = fields.group("noise").only("snr", "signal_power")
    elif fields.choice("noise", ("none", "thermal"), "none") == "thermal":
        group = Fields({"snr": "thermal"}, fields.source)
    else:
        return 0.0
    signal = group.number("signal_power", default=1.0, above=0)
    if group.text("snr").strip().lower() != "thermal":
        snr = group.number("snr", "ratio", low=-200, high=300)
        return signal * link.reference_power * 10 ** (-snr / 10)
    if "radio" not in fields:
        raise fields.error("noise", "thermal noise needs `radio`: power, noise_figure, bandwidth")
    # The noise fills the sample rate, at the density that gives the budget's SNR in the bandwidth.
    in_band = 10 ** ((radio.noise - radio.lossless) / 10)
    return signal * link.scale**2 * in_band * samp_rate / radio.bandwidth
