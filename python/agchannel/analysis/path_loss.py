# SPDX-License-Identifier: GPL-3.0-or-later
"""Path loss models by least squares (Sun 2015, 5.1; Khawaja, 7.2.6).

Ranges are in metres and losses in dB, in the order measured. Each parameter comes with
`NAME_interval`, its 95 % confidence interval. Neighbouring losses are seldom independent, so the
intervals count only as many points as the residuals' autocorrelation allows.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, stats

from ..propagation.reflection import free_space_loss


def autocorrelation(values: np.ndarray) -> np.ndarray:
    """Return the autocorrelation about the mean, 1 at lag 0."""
    centred = values - values.mean()
    size = fft.next_fast_len(2 * len(values))
    lags = fft.irfft(np.abs(fft.rfft(centred, size)) ** 2, size)[: len(values)]
    return lags / lags[0] if lags[0] > 0 else np.arange(len(values)) == 0


def least_squares(columns: dict[str, Any], values: np.ndarray) -> dict[str, Any]:
    """Return the weight of each named column with its interval, and the residuals' deviation."""
    design = np.stack(np.broadcast_arrays(*columns.values(), values)[:-1], 1).astype(float)
    inverse = np.linalg.pinv(design.T @ design)
    weights = inverse @ (design.T @ values)
    residuals = values - design @ weights
    lags = autocorrelation(residuals)
    independent = len(values) / (2 * lags[: np.argmax(np.append(lags, 0) <= 0)].sum() - 1)
    freedom = max(independent - len(columns), 1)
    half = stats.t.ppf(0.975, freedom) * np.sqrt(
        inverse.diagonal() * (residuals @ residuals) / freedom
    )
    fit: dict[str, Any] = {}
    for name, weight, width in zip(columns, weights, half, strict=True):
        fit[name], fit[f"{name}_interval"] = float(weight), [weight - width, weight + width]
    deviation = np.sqrt(residuals @ residuals / max(len(values) - len(columns), 1))
    return fit | {"deviation_db": float(deviation), "independent_points": float(independent)}


def _both_ways(direction: ArrayLike | None) -> dict[str, np.ndarray]:
    """The direction term, if the flight can tell it from the intercept."""
    if (
        direction is None
        or min(np.mean(np.less(direction, -0.3)), np.mean(np.greater(direction, 0.3))) < 0.05
    ):
        return {}
    return {"direction_db": np.asarray(direction)}


def fit_log_distance(
    metres: ArrayLike, loss: ArrayLike, direction: ArrayLike | None = None
) -> dict[str, Any]:
    """Fit (5.3): `intercept_db` at the least range, `exponent`, and `direction_db`.

    `direction` is +1 flying away and -1 toward. Its term is left out unless both occur.
    """
    reference = float(np.min(metres))
    columns = {"intercept_db": 1, "exponent": 10 * np.log10(np.asarray(metres) / reference)}
    return least_squares(columns | _both_ways(direction), np.asarray(loss, float)) | {
        "reference_m": reference
    }


def fit_floating_intercept(metres: ArrayLike, loss: ArrayLike) -> dict[str, Any]:
    """Fit `intercept_db` at 1 m and `exponent`."""
    return least_squares(
        {"intercept_db": 1, "exponent": 10 * np.log10(metres)}, np.asarray(loss, float)
    )


def fit_close_in(metres: ArrayLike, loss: ArrayLike, frequency: float) -> dict[str, Any]:
    """Fit the `exponent` from free space at 1 m. The losses must be absolute."""
    return least_squares({"exponent": 10 * np.log10(metres)}, loss - free_space_loss(frequency, 1))


def fit_dual_slope(metres: ArrayLike, loss: ArrayLike) -> dict[str, Any]:
    """Fit two lines that meet at `breakpoint_m`, which the intervals take as known."""
    level, values = 10 * np.log10(metres), np.asarray(loss, float)

    def columns(knee: float) -> dict[str, Any]:
        near, far = np.minimum(level - knee, 0), np.maximum(level - knee, 0)
        return {
            "breakpoint_loss_db": np.ones(len(level)),
            "near_exponent": near,
            "far_exponent": far,
        }

    def error(knee: float) -> float:
        design = np.stack(list(columns(knee).values()))
        projected = design @ values
        return -projected @ np.linalg.pinv(design @ design.T) @ projected

    low, high = np.percentile(level, [5, 95])
    for _ in range(3):
        knees = np.linspace(low, high, 13)
        best = int(np.argmin([error(knee) for knee in knees]))
        low, high = knees[max(best - 1, 0)], knees[min(best + 1, 12)]
    return least_squares(columns(knees[best]), values) | {"breakpoint_m": 10 ** (knees[best] / 10)}


def fit_bias(
    loss: ArrayLike, model: ArrayLike, direction: ArrayLike | None = None
) -> dict[str, Any]:
    """Fit (5.4): `bias_db` and `direction_db` of measured losses over a model's."""
    return least_squares({"bias_db": 1} | _both_ways(direction), np.subtract(loss, model))
