# SPDX-License-Identifier: GPL-3.0-or-later
"""Distributions fitted to amplitudes by maximum likelihood (Šimůnek 2013, 2.3.1 and 5.3.1).

Each fit has `ks_distance`, the largest gap between its distribution function and the data's.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special, stats

from .fading import k_factor_ml


def _prepared(amplitude: ArrayLike) -> tuple[np.ndarray, float]:
    """Return the amplitudes above zero, sorted and of unit power, and their power."""
    r = np.sort(np.asarray(amplitude, float).ravel())
    r = r[r > 0]
    power = float(np.mean(r**2))
    return r / np.sqrt(power), power


def _distance(r: np.ndarray, cdf: Callable[[np.ndarray], np.ndarray]) -> float:
    ranks = np.unique(np.linspace(0, len(r) - 1, 400).astype(int))
    return float(np.abs(cdf(r[ranks]) - (ranks + 0.5) / len(r)).max() + 0.5 / len(r))


def _rice_log_pdf(r: np.ndarray, steady: np.ndarray | float, scatter: float) -> np.ndarray:
    return (
        np.log(2 * r / scatter * special.i0e(2 * r * steady / scatter))
        - (r - steady) ** 2 / scatter
    )


def rice_cdf(r: np.ndarray, k_factor: float) -> np.ndarray:
    """Return the distribution function at unit power, for K in dB."""
    k = 10 ** (k_factor / 10)
    if k > 1e4:
        return stats.norm.cdf(r, np.sqrt((k + 0.5) / (k + 1)), np.sqrt(0.5 / (k + 1)))
    return special.chndtr(2 * (k + 1) * r**2, 2, 2 * k)


def fit_rice(amplitude: ArrayLike) -> dict[str, float]:
    """Return `k_db` and `power`."""
    r, power = _prepared(amplitude)
    k = float(k_factor_ml(r))
    return {"k_db": k, "power": power, "ks_distance": _distance(r, lambda x: rice_cdf(x, k))}


def fit_nakagami(amplitude: ArrayLike) -> dict[str, float]:
    """Return `m` and `power`."""
    r, power = _prepared(amplitude)
    gap = max(-2 * np.mean(np.log(r)), 1e-9)
    m = optimize.brentq(lambda m: np.log(m) - special.digamma(m) - gap, 0.4 / gap, 1.1 / gap)
    return {
        "m": m,
        "power": power,
        "ks_distance": _distance(r, lambda x: special.gammainc(m, m * x**2)),
    }


def fit_weibull(amplitude: ArrayLike) -> dict[str, float]:
    """Return `shape`, which is 2 for Rayleigh, and `scale`."""
    r, power = _prepared(amplitude)
    logs = np.log(r / r[-1])

    def slope(log_shape: float) -> float:
        weights = np.exp(np.exp(log_shape) * logs)
        return np.exp(-log_shape) + logs.mean() - weights @ logs / weights.sum()

    shape = np.exp(optimize.brentq(slope, -8, 14) if slope(14) < 0 else 14)
    scale = r[-1] * np.mean(np.exp(shape * logs)) ** (1 / shape)
    distance = _distance(r, lambda x: -np.expm1(-((x / scale) ** shape)))
    return {"shape": float(shape), "scale": float(scale * np.sqrt(power)), "ks_distance": distance}


def fit_loo(amplitude: ArrayLike) -> dict[str, float]:
    """Return a log-normal direct ray's `mean_db` and `deviation_db`, and `multipath_db`."""
    r, power = _prepared(amplitude)
    parts = np.array_split(r, min(len(r), 200))
    # Equal counts in the middle, and finer ones in the tails, which settle the multipath.
    parts = [*np.array_split(parts[0], min(len(parts[0]), 10)), *parts[1:]]
    centres, counts = np.array([(part.mean(), len(part)) for part in parts]).T
    nodes = np.linspace(-4.5, 4.5, 91)
    weights = -(nodes**2) / 2 - special.logsumexp(-(nodes**2) / 2)

    def log_pdf(x: np.ndarray, guess: np.ndarray) -> np.ndarray:
        direct = 10 ** ((guess[0] + guess[1] * nodes) / 20)
        scatter = 10 ** (np.clip(guess[2], -90, 20) / 10)
        return special.logsumexp(weights + _rice_log_pdf(x[:, None], direct, scatter), 1)

    k, spread = float(k_factor_ml(r)), np.std(20 * np.log10(r))
    starts = [
        (-10 * np.log10(1 + 10 ** (-k / 10)), 0.3 * spread, -max(k, 0) - 1),
        (-1, 0.7 * spread, -max(k, 0) - 9),
    ]
    best = min(
        (
            optimize.minimize(
                lambda guess: -counts @ log_pdf(centres, guess) / len(r),
                start,
                method="L-BFGS-B",
                bounds=[(-60, 20), (0, 30), (-90, 20)],
                options={"maxfun": 200},
            )
            for start in starts
        ),
        key=lambda result: result.fun,
    ).x
    grid = np.linspace(max(2 * r[0] - r[-1], 0), r[-1], 1001)
    cdf = np.cumsum(np.exp(log_pdf((grid[1:] + grid[:-1]) / 2, best))) * (grid[1] - grid[0])
    level = 10 * np.log10(power)
    return {
        "mean_db": float(best[0] + level),
        "deviation_db": float(best[1]),
        "multipath_db": float(best[2] + level),
        "ks_distance": _distance(r, lambda x: np.interp(x, grid[1:], cdf)),
    }
