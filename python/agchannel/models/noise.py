# SPDX-License-Identifier: GPL-3.0-or-later
"""How much noise a scenario asks for, and what it makes of the signal-to-noise ratio."""

import math

import numpy as np

from ..scenario.noise import Noise
from .geometry import Geometry
from .link import Link
from .power import band_power
from .rays import mean_power

SURPRISE = 10.0  # dB from the asked SNR to the flight's median, from which the user is told
_MEDIAN_POINTS = 32


def noise_power(link: Link, noise: Noise | None, samp_rate: float) -> float:
    """Return the mean power of the noise to add to each output sample."""
    if noise is None:
        return 0.0
    if noise.snr is not None:
        return noise.signal_power * _reference(link, noise, samp_rate) * 10 ** (-noise.snr / 10)
    scenario, radio = link.scenario, link.scenario.radio
    if "radio" not in scenario.fields:
        raise scenario.fields.error(
            "noise", "thermal noise needs `radio`: power, noise_figure, bandwidth"
        )
    if scenario.level == "constant":
        raise scenario.fields.error(
            "noise", "`level: constant` takes the loss out, so give an snr in place of thermal"
        )
    # The noise fills the sample rate, at the density that gives the budget's SNR in the bandwidth.
    in_band = 10 ** ((radio.noise - radio.lossless) / 10)
    return noise.signal_power * link.scale**2 * in_band * samp_rate / radio.bandwidth


def snr_notes(link: Link, noise: Noise | None, samp_rate: float) -> list[str]:
    """Say so if an SNR that refers to the flight's start is far from the one in flight."""
    scenario = link.scenario
    if not (noise and link.flies) or noise.snr is None or noise.at is not None:
        return []
    if scenario.level == "constant":
        return []
    shares = (np.arange(_MEDIAN_POINTS) + 0.5) / _MEDIAN_POINTS
    geometry = Geometry.at(scenario, shares * link.survey.t[-1])
    levels = np.zeros(len(geometry.t))
    for probability, rays, _ in link.stages.model.states(geometry):
        for effect in link.stages.effects:
            effect.apply(geometry, rays)
        power = sum(band_power(rays.frames, scenario.frequency, samp_rate))
        levels += probability * 10 * np.log10(power * link.scale**2 + 1e-300)
    median = noise.snr + np.median(levels) - 10 * math.log10(_reference(link, noise, samp_rate))
    return [
        f"`noise: {{snr: {noise.snr:g}}}` refers to free space at the flight's start, "
        f"{link.survey.range[0]:.0f} m from the station, and the median SNR in flight is "
        f"{median:.0f} dB; add `at: farthest` or a time to `noise`, or set `level: constant`"
    ] * bool(abs(median - noise.snr) > SURPRISE)


def _reference(link: Link, noise: Noise, samp_rate: float) -> float:
    """Return the power gain to which an SNR refers."""
    scenario = link.scenario
    if noise.at is not None:
        frames = link.frames(_farthest(link) if noise.at == "farthest" else noise.at)
        return float(np.sum(band_power(frames, scenario.frequency, samp_rate)))
    if scenario.level == "constant":
        return 1.0
    if not link.flies:
        return float(mean_power(link.frames(0.0)).sum())
    start = float(link.survey.free_space[0]) * link.scale
    return start**2 * 10 ** (scenario.antennas.peak_gain / 10)


def _farthest(link: Link) -> float:
    if not link.flies:
        return 0.0
    survey, at = link.survey, int(link.survey.range.argmax())
    if math.isinf(link.scenario.flight.duration) and np.diff(survey.range[-2:])[0] > 1e-9:
        later = Geometry.at(link.scenario, 1e5).range[0]
        if later > survey.range[at] + 1e3 * survey.motion.speed[-1]:
            raise link.scenario.fields.error(
                "noise", "`at: farthest` needs a flight that ends; give it a duration"
            )
    times = np.linspace(survey.t[max(at - 1, 0)], survey.t[min(at + 1, len(survey.t) - 1)], 201)
    return float(times[Geometry.at(link.scenario, times).range.argmax()])
