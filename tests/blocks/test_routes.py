# SPDX-License-Identifier: GPL-3.0-or-later
"""The filters that the fader chooses among, against a sum of tones in closed form.

tests/cpp/kernels.cc checks that such frames do take each route.
"""

import numpy as np
import pytest
from emulation import error_db, frames_of, through
from gnuradio import agchannel

RATE, CARRIER, FRAME = 2e7, 2e9, 4096
LIMITS = [("standard", -60), ("high", -80)]


def exact(frames, tone, n):
    """Paths in fixed slots, whose values move linearly between the frames."""
    place = np.arange(n) / FRAME
    before, part = place.astype(int), (place % 1)[:, None]
    gain, delay, phase = (
        frames[key][before] * (1 - part) + frames[key][before + 1] * part
        for key in ("gain", "delay", "phase")
    )
    turns = tone * (place[:, None] * FRAME - delay * RATE) - CARRIER * delay
    return np.sum(gain * np.exp(1j * phase + 2j * np.pi * turns), axis=1)


@pytest.mark.parametrize(("accuracy", "limit"), LIMITS)
@pytest.mark.parametrize("tone", [-0.4, 0.13, 0.39])
@pytest.mark.parametrize(
    ("count", "span", "doppler"),
    [(4, 900, 300), (23, 23, 5), (23, 23, 80), (23, 23, 2000), (60, 600, 20), (200, 300, 400)],
)
def test_each_route_holds_its_accuracy_as_paths_come_go_and_cross(
    accuracy, limit, tone, count, span, doppler
):
    rng, frames = np.random.default_rng(count + doppler), frames_of(9, count)
    t = np.arange(9)[:, None] * FRAME / RATE
    frames["delay"] = (100 + rng.uniform(0, span, count)) / RATE
    frames["delay"] += (1e-7 + rng.uniform(-1, 1, count) * doppler / CARRIER) * t
    frames["gain"] = np.exp(2j * np.pi * rng.random(count))
    # One path crosses all the others, with a phase that keeps its Doppler small.
    frames["delay"][:, 0] = np.linspace(20, span + 180, 9) / RATE
    frames["phase"][:, 0] = 2 * np.pi * CARRIER * frames["delay"][:, 0]
    frames["gain"][:3, 1], frames["gain"][6:, 2] = 0, 0
    reference = exact(frames, tone, 8 * FRAME)
    frames["id"][:2, 1], frames["id"][6:, 2] = 0, 0
    kind = agchannel.tdl_fader if count <= 64 else agchannel.dense_fader
    fader = kind(RATE, CARRIER, FRAME, count, 1e-4, accuracy=accuracy)
    y = through(fader, np.exp(2j * np.pi * tone * np.arange(8 * FRAME)), frames)[fader.latency() :]
    power = np.sum(np.abs(frames["gain"]) ** 2, axis=1).mean()
    missed = np.abs(y - reference[: len(y)])[1200:] ** 2
    assert 10 * np.log10(missed.mean() / power) < limit


@pytest.mark.parametrize(("accuracy", "limit"), LIMITS)
@pytest.mark.parametrize(
    ("count", "span", "spread"), [(12, 20, 10), (12, 20, 85), (12, 20, 900), (60, 700, 100)]
)
@pytest.mark.parametrize("spectrum", ["jakes", "gaussian"])
def test_paths_that_fade_together_equal_the_sum_of_each_alone(
    accuracy, limit, count, span, spread, spectrum
):
    frames = frames_of(5, count)
    frames["delay"] = (30 + np.random.default_rng(1).uniform(0, span, count)) / RATE
    frames["diffuse"], frames["spread"], frames["skew"] = 1, spread, 0.1
    x = np.random.default_rng(2).normal(size=(4 * FRAME, 2)) @ [1, 1j]

    def faded(paths):
        arguments = (RATE, CARRIER, FRAME, paths.shape[1], 1e-4, 5, [spectrum], accuracy)
        return through(agchannel.tdl_fader(*arguments), x, paths.copy())

    assert error_db(faded(frames), sum(faded(frames[:, [n]]) for n in range(count))) < limit - 5
