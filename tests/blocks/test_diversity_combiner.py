# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from emulation import correlation, db, through
from gnuradio import agchannel
from scipy import special

THEORY = {  # Šimůnek's (2.78), (2.81) and (2.84)
    "selection": lambda x, m: (1 - np.exp(-x)) ** m,
    "maximal_ratio": lambda x, m: special.gammainc(m, x),
    "equal_gain": lambda x, m: (
        1 - np.exp(-2 * x) - np.sqrt(np.pi * x) * np.exp(-x) * special.erf(np.sqrt(x))
    ),
}


def combine(branches, method, window):
    return through(
        agchannel.diversity_combiner(len(branches), method, window), branches, inputs=len(branches)
    )


@pytest.mark.parametrize(
    ("method", "count"),
    [
        ("selection", 2),
        ("selection", 4),
        ("maximal_ratio", 2),
        ("maximal_ratio", 4),
        ("equal_gain", 2),
    ],
)
def test_rayleigh_branches_follow_theory(method, count):
    rng, fades, held = np.random.default_rng(1), 20_000, 12
    gains = np.repeat(rng.normal(size=(count, fades, 2)) @ [1, 1j] / np.sqrt(2), held, axis=1)
    y = combine(gains * 1j ** rng.integers(4, size=fades * held), method, 1.5)
    snr = np.abs(y[held - 1 :: held]) ** 2
    for level in (0.1, 0.3, 1, 3):
        p = THEORY[method](level, count)
        assert abs(np.mean(snr < level) - p) < 4 * np.sqrt(p * (1 - p) / fades) + 1 / fades


@pytest.mark.parametrize(
    ("method", "gain"), [("selection", 1), ("equal_gain", 1.5**2 / 2), ("maximal_ratio", 1.25)]
)
def test_snr_with_noise_after_a_nan_and_with_a_dead_start(method, gain):
    rng, n = np.random.default_rng(2), 60_000
    symbols = 1j ** rng.integers(4, size=n)
    x = np.outer([0.5j, -1], symbols) + rng.normal(size=(2, n, 2)) @ [1, 1j] * np.sqrt(0.05)
    x[:, :100], x[0, 5000] = 0, np.nan
    y, sent = combine(x, method, 300)[10_000:], symbols[10_000:]
    # The common phase wanders slowly, as any receiver's must follow.
    shares = np.array(
        [
            abs(correlation(a, b)) ** 2
            for a, b in zip(y.reshape(50, -1), sent.reshape(50, -1), strict=True)
        ]
    )
    assert db(shares.mean() / (1 - shares.mean())) == pytest.approx(10 + db(gain), abs=0.15)
