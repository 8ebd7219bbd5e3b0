# SPDX-License-Identifier: GPL-3.0-or-later
"""A cubic spline through noisy fixes, as smooth as the fixes themselves call for.

With fixes y a usual step h apart, the spline x minimises

    Σ |y − x|² + (T⁶ / h) ∫ |x‴|² + |x″|² / τ² dt

which is the Kalman smoother for an acceleration that wanders and is forgotten after τ. Motion
slower than 1 / T radians a second passes. T is the most likely one for the fixes (restricted
maximum likelihood), so a clean log is followed closely and a noisy one is averaged.
"""

from typing import Any

import numpy as np

MANOEUVRE_TIME = 10.0  # s, τ
GAP_TIME = 3.0  # s in which the motion at the edge of a gap gives way
CLOSEST_KNOTS = 0.2  # s
LEAST_SMOOTHING = 0.25  # s
MOST_SMOOTHING = 6.0  # s, or 1.5 steps if that is more


def usual_step(time: np.ndarray) -> float:
    return float(np.median(np.diff(time)))


def gaps(time: np.ndarray) -> np.ndarray:
    """Return the index of the last fix before each gap."""
    return np.flatnonzero(np.diff(time) > max(3.0, 5 * usual_step(time)))


def smooth(time: np.ndarray, values: np.ndarray, smoothing: float | None = None) -> Any:
    """Return the `BSpline` for values of shape (N, axes). `smoothing` is T in seconds."""
    from scipy.interpolate import BSpline

    if len(time) == 2:
        thirds = np.linspace(values[0], values[1], 4)
        return BSpline(np.repeat(time, 4), thirds, 3)
    step = usual_step(time)
    breaks = _breaks(time, max(CLOSEST_KNOTS, step / 2, (smoothing or 0) / 30))
    problem = _Problem(time, values, breaks)
    if smoothing is None:
        least = max(LEAST_SMOOTHING, step / 8)
        # A handful of fixes cannot tell noise from turns: they are waypoints, and are followed.
        most = max(MOST_SMOOTHING, 1.5 * step) if len(time) >= 12 else least
        smoothing = min(np.geomspace(least, most, 12), key=lambda T: problem.solve(T**6 / step)[1])
    weight = max(smoothing, step / 20, CLOSEST_KNOTS / 4) ** 6 / step
    return BSpline(problem.knots, problem.solve(weight)[0], 3)


def _breaks(time: np.ndarray, closest: float) -> np.ndarray:
    """Return knots at the fixes, `closest` apart or more, and at growing steps into each gap."""
    chosen = [time[0]]
    for moment in time[time <= time[-1] - closest].tolist():
        if moment - chosen[-1] >= 0.999 * closest:
            chosen.append(moment)
    chosen.append(time[-1])
    inward = max(2 * closest, 1.0) * 2.0 ** np.arange(12)
    for n in gaps(time):
        near = inward[inward < 0.4 * (time[n + 1] - time[n])]
        chosen += [*(time[n] + near), *(time[n + 1] - near)]
    return np.unique(chosen)


class _Problem:
    """The least-squares problem in the spline's coefficients, for any weight of the penalty."""

    def __init__(self, time: np.ndarray, values: np.ndarray, breaks: np.ndarray) -> None:
        from scipy import sparse
        from scipy.interpolate import BSpline

        self.knots = knots = np.r_[[breaks[0]] * 3, breaks, [breaks[-1]] * 3]
        self._count = count = len(knots) - 4
        self._values = values
        self._fit = sparse.csr_matrix(BSpline.design_matrix(time, knots, 3))

        rates = [sparse.identity(count, format="csr")]  # to each derivative's coefficients
        for order in (1, 2, 3):
            spans = knots[4 : count + 4 - order] - knots[order:count]
            rates.append(sparse.diags((4 - order) / spans) @ (rates[-1][1:] - rates[-1][:-1]))
        lengths, tau = np.diff(breaks), MANOEUVRE_TIME
        jerk = sparse.diags(np.sqrt(lengths + lengths**3 / (12 * tau**2))) @ rates[3]
        turn = sparse.diags(np.sqrt(lengths) / (2 * tau)) @ (rates[2][1:] + rates[2][:-1])

        # In a gap the velocity is drawn to the straight way across, so that it cannot stray far.
        middles = breaks[:-1] + lengths / 2
        fix = np.searchsorted(time, middles) - 1
        pull = np.isin(fix, gaps(time)) * np.sqrt(lengths) / GAP_TIME**2
        across = (values[fix + 1] - values[fix]) / (time[fix + 1] - time[fix])[:, None]
        speed = sparse.csr_matrix(BSpline.design_matrix(middles, knots[1:-1], 2)) @ rates[1]

        self._penalty = sparse.vstack([jerk, turn, sparse.diags(pull) @ speed], format="csr")
        self._target = np.r_[np.zeros((2 * len(lengths), values.shape[1])), pull[:, None] * across]
        self._bands = [_upper_bands(rows.T @ rows) for rows in (self._fit, self._penalty)]

    def solve(self, weight: float) -> tuple[np.ndarray, float]:
        """Return the coefficients, and −2 log of the weight's likelihood up to a constant."""
        from scipy.linalg import cho_solve_banded, cholesky_banded

        bands = self._bands[0] + weight * self._bands[1]
        bands[3] *= 1 + 1e-14  # keeps it positive through rounding
        factor = cholesky_banded(bands)
        coefficients = np.zeros((self._count, self._values.shape[1]))
        miss, rough = self._values, self._target
        for _ in range(3):  # the later rounds win back what the normal equations lose
            pull = self._fit.T @ miss + weight * (self._penalty.T @ rough)
            coefficients += cho_solve_banded((factor, False), pull)
            miss = self._values - self._fit @ coefficients
            rough = self._target - self._penalty @ coefficients
        cost = np.sum(miss**2) + weight * np.sum(rough**2) + 1e-12
        return coefficients, float(
            (len(miss) - 2) * np.log(cost)
            + 2 * np.log(factor[3]).sum()
            - (self._count - 2) * np.log(weight)
        )


def _upper_bands(matrix: Any) -> np.ndarray:
    return np.array([np.r_[np.zeros(k), matrix.diagonal(k)] for k in (3, 2, 1, 0)])
