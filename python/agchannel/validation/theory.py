# SPDX-License-Identifier: GPL-3.0-or-later
"""The emulator's samples against closed-form theory."""

from collections.abc import Iterator

import numpy as np
from scipy import special, stats

from ..analysis import diversity_gain, level_crossings
from ..emulator import Emulator
from ..propagation.reflection import SPEED_OF_LIGHT
from . import Kind, Row, Run, Table
from ._carrier import carrier, gain_db

DOPPLER, RATE = 50.0, 5000.0


def _fading(**path: float) -> dict[str, object]:
    paths = [{"doppler_spread": DOPPLER} | path]
    return {"frequency": 1e9, "environment": "custom", "paths": paths}


def _one_path(seconds: float) -> Iterator[Row]:
    gain, case = carrier(_fading(), RATE, seconds), "Rayleigh, 50 Hz"
    level = 10 * np.log10(stats.expon.ppf(0.01))
    yield Row(case, "level at 1 %", "dB", level, np.quantile(gain_db(gain), 0.01), 0.5, 2)
    rate = np.sqrt(2 * np.pi * 0.1) * DOPPLER * np.exp(-0.1)
    ours = level_crossings(np.abs(gain), 1 / RATE, [-10.0])[0][0]
    yield Row(case, "fades below −10 dB", "1/s", rate, ours, 0.05 * rate)
    lag = round(0.012 * RATE)
    ours = np.vdot(gain[:-lag], gain[lag:]).real / np.vdot(gain, gain).real
    theirs = special.j0(2 * np.pi * DOPPLER * 0.012)
    yield Row(case, "correlation after 12 ms", "", theirs, ours, 0.03, 3)

    level = 10 * np.log10(stats.ncx2.ppf(0.01, 2, 20) / 22)
    ours = np.quantile(gain_db(carrier(_fading(k_factor=10), RATE, seconds)), 0.01)
    yield Row("Rice, K = 10 dB", "level at 1 %", "dB", level, ours, 0.5, 2)

    noisy = Emulator(_fading(), RATE, noise={"snr": 10}).burst(np.ones(len(gain)), at=0)
    wrong = np.mean((noisy[: len(gain)] * gain.conj()).real < 0)
    theirs = (1 - np.sqrt(10 / 11)) / 2
    yield Row("Rayleigh, 10 dB SNR", "BPSK bit errors", "%", 100 * theirs, 100 * wrong, 0.2, 2)


def _diversity(seconds: float) -> Iterator[Row]:
    scenario = {
        "frequency": 2e9,
        "environment": "ntn_tdl_a",
        "flight": {"orbit": {"radius": 5000, "height": 1000, "speed": 15}},
        "antennas": {"aircraft": [{}] * 4, "correlation": 0},
        "timing": "locked",
        "frame_rate": 20,
    }
    power = np.abs(carrier(scenario, 500, seconds).T) ** 2
    for count in (2, 4):
        theirs = 10 * np.log10(stats.gamma.ppf(0.01, count) / stats.expon.ppf(0.01))
        ours = diversity_gain(power[:, :count])
        yield Row(f"Rayleigh, {count} antennas", "combining gain at 1 %", "dB", theirs, ours, 0.5)


def _geometry() -> Iterator[Row]:
    scenario = {
        "frequency": 915e6,
        "environment": "free_space",
        "ground": {"height": 10},
        "flight": {"line": {"distance": 1000, "height": 10, "speed": 30}},
        "level": "absolute",
        "earth": "flat",
    }
    wavelength, gain = SPEED_OF_LIGHT / 915e6, carrier(scenario, 1000, 1)[100:]
    shift = np.angle(np.vdot(gain[:-1], gain[1:])) * 1000 / (2 * np.pi)
    yield Row("915 MHz, leaving at 30 m/s", "Doppler", "Hz", -30 / wavelength, shift, 0.01, 2)
    # Far out, the two rays over a flat earth lose (d² / h₁h₂)², at any frequency.
    far = {"environment": "two_ray", "flight": {"hover": {"distance": 20e3, "height": 10}}}
    ours = -gain_db(carrier(scenario | far | {"polarization": "horizontal"}, 1000, 1))[-1]
    theirs = 20 * np.log10(20e3**2 / 10**2)
    yield Row("flat earth, 10 m masts, 20 km", "two-ray loss", "dB", theirs, ours, 0.1, 2)


def tables(run: Run) -> list[Table]:
    seconds = 200 if run.quick else 1000
    method = (
        f"Textbook formulas beside the emulator's samples, with {seconds} s of fading. Antennas "
        "are independent, and combined at maximal ratio."
    )
    rows = [*_one_path(seconds), *_diversity(seconds), *_geometry()]
    return [Table(Kind.REFERENCE, "Theory", method, rows)]
