# SPDX-License-Identifier: GPL-3.0-or-later
"""A cubic spline through noisy fixes, as smooth as the fixes themselves call for.

With fixes y a usual step h apart, the spline x minimises

    Σ |y − x|² + (T⁶ / h) ∫ |x‴|² + |x″|² / τ² dt

which is the Kalman smoother for an acceleration that wanders and is forgotten after τ. Motion
slower than 1 / T radians a second passes. T is the most likely one for the fixes (restricted
maximum likelihood), so a clean log is followed closely and a noisy one is averaged.
Where that leaves the fixes by more than their own scatter allows, as in a tight turn in a log of
straight flight, T is shortened there until it does not.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from scipy.interpolate import BSpline
    from scipy.sparse import spmatrix

MANOEUVRE_TIME = 10.0  # s, τ
GAP_TIME = 3.0  # s in which the motion at the edge of a gap gives way
CLOSEST_KNOTS = 0.2  # s
LEAST_SMOOTHING = 0.25  # s
MOST_SMOOTHING = 6.0  # s, or 1.5 steps if that is more
SHARPEST = 0.12  # s, the least T at a corner

BOUND = 5.0  # scatters by which the spline may miss one fix
USUAL_BOUND = 2.0  # and, as an rms, several in a row
LEAST_SCATTER = 0.2  # m
SPARSE = 2.5  # s between fixes, from which a tight turn can pass for noise
SPARSE_SCATTER, JITTER = 2.0, 0.5  # m, and s in time stamps: the most that is then believed


def usual_step(time: np.ndarray) -> float:
    return float(np.median(np.diff(time)))


def gaps(time: np.ndarray) -> np.ndarray:
    """Return the index of the last fix before each gap."""
    return np.flatnonzero(np.diff(time) > max(3.0, 5 * usual_step(time)))


def scatter(time: np.ndarray, values: np.ndarray, resolution: np.ndarray) -> np.ndarray:
    """Return the rms error in metres around each fix, found from the fixes alone.

    Sixth differences cancel smooth motion and keep noise; their running median ignores jumps.
    """
    from scipy.ndimage import median_filter

    order, count = 6, len(time)
    noise = np.zeros(count)
    if count >= 2 * order:
        times = np.lib.stride_tricks.sliding_window_view(time, order + 1).T
        weights = [1 / np.prod(np.delete(t - times, n, 0), axis=0) for n, t in enumerate(times)]
        sums = sum(w[:, None] * values[n : count - order + n] for n, w in enumerate(weights))
        sizes = np.linalg.norm(sums, axis=1) / np.linalg.norm(weights, axis=0)
        medians = [median_filter(sizes, min(n, len(sizes)), mode="mirror") for n in (21, 101)]
        to_rms = 1.483 if values.shape[1] == 1 else 1.201
        noise = to_rms * np.pad(np.maximum(*medians), order // 2, "edge")

        first, last = (np.clip(np.arange(count) + n, 0, count - 1) for n in (-order, order))
        span = time[last] - time[first]
        progress = np.linalg.norm(values[last] - values[first], axis=1) / span
        sparse = span / (last - first) >= SPARSE
        noise[sparse] = np.minimum(noise, SPARSE_SCATTER + JITTER * progress)[sparse]
    return np.maximum(noise, max(LEAST_SCATTER, np.linalg.norm(resolution) / np.sqrt(12)))


def smooth(
    time: np.ndarray,
    values: np.ndarray,
    errors: np.ndarray,
    resolution: np.ndarray,
    smoothing: float | None = None,
) -> BSpline:
    """Return the spline for values of shape (N, axes) with the scatter `errors`.

    `resolution` is the rounding on each axis. `smoothing` is T in seconds, and then holds all over.
    """
    from scipy.interpolate import BSpline

    if len(time) == 2:
        thirds = np.linspace(values[0], values[1], 4)
        return BSpline(np.repeat(time, 4), thirds, 3)
    step, count = usual_step(time), len(time)
    if values.shape[1] == 2 and step >= SPARSE and count > 3:
        (early, before), (late, after) = (
            _turning_on(time[::-1], values[::-1]),
            _turning_on(time, values),
        )
        time, values = np.r_[early[::-1], time, late], np.r_[before[::-1], values, after]
        errors = np.pad(errors, (len(early), len(late)), "edge")
    breaks = _breaks(time, max(CLOSEST_KNOTS, min(step / 2, 2.0), (smoothing or 0) / 30))
    problem = _Problem(time, values, breaks)
    if smoothing is not None:
        weight = max(smoothing, step / 20, CLOSEST_KNOTS / 4) ** 6 / step
        return BSpline(problem.knots, problem.solve(weight)[0], 3)

    least = max(LEAST_SMOOTHING, step / 8)
    # A handful of fixes cannot tell noise from turns: they are waypoints, and are followed.
    most = max(MOST_SMOOTHING, 1.5 * step) if count >= 12 else least
    noise = np.sum(resolution**2) / 12, 2 * np.mean(errors**2)
    usual = min(np.geomspace(least, most, 12), key=lambda T: problem.solve(T**6 / step, noise)[1])
    local = np.full(len(breaks) - 1, usual)
    sharpest = np.minimum(np.clip(np.diff(breaks) / 16, SHARPEST, 1.0), usual)
    while True:
        spline = BSpline(problem.knots, problem.solve(usual**6 / step)[0], 3)
        dense = np.interp(time, breaks[:-1], local) > 2 * step
        missed = time[_too_far((spline(time) - values) / errors[:, None], dense)]
        reach = np.maximum(2 * local, np.diff(breaks))
        near = np.searchsorted(missed, breaks[1:] + reach) > np.searchsorted(
            missed, breaks[:-1] - reach
        )
        if not (near & (local > sharpest)).any():
            return spline
        local[near] = np.maximum(local / 1.4, sharpest)[near]
        problem.relax((local / usual) ** 6)


def _turning_on(time: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return made-up fixes that carry on a steady last turn, where a spline would swing wide."""
    steps, ways = np.diff(time[-4:]), np.diff(values[-4:] @ [1, 1j])
    if np.abs(ways).min() < 10 or np.ptp(steps) > 0.05 * abs(steps[-1]):
        return time[:0], values[:0]
    earlier, turn = ways[1:] / ways[:-1]
    if abs(turn - earlier) > 0.2 * abs(turn - 1):
        return time[:0], values[:0]
    ahead = np.arange(1, 4)
    path = np.cumsum(ways[-1] * np.exp(1j * np.angle(turn) * ahead))
    return time[-1] + steps[-1] * ahead, values[-1] + np.column_stack([path.real, path.imag])


def _too_far(misses: np.ndarray, dense: np.ndarray) -> np.ndarray:
    """Mark the fixes that are missed by too many scatters, alone or with their neighbours.

    Where fixes are `dense` against T, motion that is missed shows in several. A lone miss there
    is noise, and following it would make a burst of Doppler.
    """
    from scipy.ndimage import median_filter, uniform_filter1d

    shared = np.where(dense[:, None], median_filter(misses, (5, 1), mode="mirror"), misses)
    squares = np.sum(shared**2, axis=1)
    # A little inside the bound, which is checked against the fixes as they were rounded.
    alone = squares > (BOUND * np.where(dense, 0.65, 0.9)) ** 2
    swinging = median_filter(np.sum(misses**2, axis=1), 5, mode="mirror") > (0.9 * BOUND) ** 2
    return alone | swinging | (uniform_filter1d(squares, 11) > USUAL_BOUND**2)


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

        self._rows = sparse.vstack([jerk, turn, sparse.diags(pull) @ speed], format="csr")
        self._aims = np.r_[np.zeros((2 * len(lengths), values.shape[1])), pull[:, None] * across]
        self._fit_bands = _upper_bands(self._fit.T @ self._fit)
        self.relax(np.ones(len(lengths)))

    def relax(self, shares: np.ndarray) -> None:
        """Keep only a share of the penalty between each knot and the next."""
        from scipy import sparse

        roots = np.tile(np.sqrt(shares), 3)
        self._penalty, self._target = sparse.diags(roots) @ self._rows, roots[:, None] * self._aims
        self._penalty_bands = _upper_bands(self._penalty.T @ self._penalty)

    def solve(
        self, weight: float, noise: tuple[float, float] = (0, np.inf)
    ) -> tuple[np.ndarray, float]:
        """Return the coefficients, and −2 log of the weight's likelihood up to a constant.

        `noise` is the least and the most that the fixes' variance can be.
        """
        from scipy.linalg import cho_solve_banded, cholesky_banded

        bands = self._fit_bands + weight * self._penalty_bands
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
        variance = np.clip(cost / (len(miss) - 2), *noise)
        return coefficients, float(
            (len(miss) - 2) * np.log(variance)
            + cost / variance
            + 2 * np.log(factor[3]).sum()
            - (self._count - 2) * np.log(weight)
        )


def _upper_bands(matrix: spmatrix) -> np.ndarray:
    return np.array([np.r_[np.zeros(k), matrix.diagonal(k)] for k in (3, 2, 1, 0)])
