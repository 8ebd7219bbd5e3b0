# SPDX-License-Identifier: GPL-3.0-or-later
"""Delay statistics of cleaned power delay profiles (Sun 2015, 3.2 and 3.3; ITU-R P.1407).

Each function takes one profile or many, with delay on the last axis and `spacing` seconds between
taps, and returns a value for each. A profile of zeros gives NaN.
"""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from ..sounding.pulse import Pulse

_SIDELOBE_MARGIN = 2.0  # a peak must have this many times the power of a stronger one's sidelobe


class _Taps:
    """The taps that are not zero, profile after profile. After cleaning they are few."""

    def __init__(self, profiles: ArrayLike, pulse: Pulse | None = None) -> None:
        power = np.asarray(profiles)
        self.shape, self.pulse = power.shape[:-1], pulse
        self.n, flat = int(np.prod(self.shape)), power.ravel()
        self.place = np.flatnonzero(flat > 0)
        self.row, self.tap = np.divmod(self.place, power.shape[-1])
        self.power = flat[self.place].astype(float)
        self.total = np.bincount(self.row, self.power, self.n)
        self.share = self.power / self.total[self.row]

    def result(self, values: np.ndarray) -> np.ndarray:
        return np.where(self.total > 0, values, np.nan).reshape(self.shape)[()]

    def ends(self, chosen: np.ndarray | slice = slice(None)) -> tuple[np.ndarray, np.ndarray]:
        """Return each profile's first and last chosen tap."""
        row, tap = self.row[chosen], np.append(self.tap[chosen], 0)
        edges = np.searchsorted(row, np.arange(self.n + 1))
        return tap[edges[:-1]], tap[edges[1:] - 1]

    @cached_property
    def mean(self) -> np.ndarray:
        return np.bincount(self.row, self.share * self.tap, self.n)

    @cached_property
    def peaks(self) -> np.ndarray:
        """Which taps are local maxima and no sidelobe of a stronger one."""
        joined = (np.diff(self.place) == 1) & (np.diff(self.row) == 0)
        rises = np.diff(self.power) > 0
        top = np.ones(len(self.power), bool)
        top[:-1] &= ~(joined & rises)
        top[1:] &= ~(joined & ~rises)
        found = np.flatnonzero(top)
        if self.pulse is None:
            return found
        row, tap, power = self.row[found], self.tap[found], self.power[found]
        real = np.ones(len(found), bool)
        for step in range(1, min(8, len(found))):
            same = row[step:] == row[:-step]
            if not same.any():
                break
            reach = self.pulse.envelope(np.maximum(tap[step:] - tap[:-step] - 0.5, 0))
            reach = np.minimum(_SIDELOBE_MARGIN * reach, 0.99) * same
            real[step:] &= power[step:] > reach * power[:-step]
            real[:-step] &= power[:-step] > reach * power[step:]
        return found[real]

    @cached_property
    def first_and_last(self) -> tuple[np.ndarray, np.ndarray]:
        return self.ends() if self.pulse is None else self.ends(self.peaks)

    def mean_excess(self) -> np.ndarray:
        return self.result(np.maximum(self.mean - self.first_and_last[0], 0))

    def spread(self) -> np.ndarray:
        offset = self.tap - self.mean[self.row]
        return self.result(np.sqrt(np.bincount(self.row, self.share * offset**2, self.n)))

    def max_excess(self) -> np.ndarray:
        return self.result(self.first_and_last[1] - self.first_and_last[0])

    def window(self, share: float) -> np.ndarray:
        before = np.cumsum(self.total > 0) - 1  # each profile's shares add up to 1
        tails = np.add.outer([(1 - share) / 2, (1 + share) / 2], before)
        early, late = np.append(self.tap, 0)[np.searchsorted(np.cumsum(self.share), tails)]
        return self.result(late - early)

    def interval(self, threshold: float) -> np.ndarray:
        strongest, starts = np.zeros(self.n), np.flatnonzero(np.diff(self.row, prepend=-1))
        if len(starts):
            strongest[self.row[starts]] = np.maximum.reduceat(self.power, starts)
        first, last = self.ends(self.power >= strongest[self.row] * 10 ** (-threshold / 10))
        return self.result(last - first)

    def count(self) -> np.ndarray:
        return np.bincount(self.row[self.peaks], minlength=self.n).reshape(self.shape)[()]


def mean_excess_delay(
    profiles: ArrayLike, spacing: float, pulse: Pulse | None = None
) -> np.ndarray:
    """Return the power-weighted delay after the first tap; given a pulse, after the first path."""
    return _Taps(profiles, pulse).mean_excess() * spacing


def rms_delay_spread(profiles: ArrayLike, spacing: float) -> np.ndarray:
    """Return the power-weighted standard deviation of delay, the pulse's own width included."""
    return _Taps(profiles).spread() * spacing


def max_excess_delay(profiles: ArrayLike, spacing: float, pulse: Pulse | None = None) -> np.ndarray:
    """Return the time from the first tap to the last; given a pulse, from path to path."""
    return _Taps(profiles, pulse).max_excess() * spacing


def delay_window(profiles: ArrayLike, spacing: float, share: float = 0.9) -> np.ndarray:
    """Return the length of the middle part that holds this share of the power."""
    return _Taps(profiles).window(share) * spacing


def delay_interval(profiles: ArrayLike, spacing: float, threshold: float = 15.0) -> np.ndarray:
    """Return the time from the first to the last tap within `threshold` dB of the strongest."""
    return _Taps(profiles).interval(threshold) * spacing


def count_paths(profiles: ArrayLike, pulse: Pulse | None = None) -> np.ndarray:
    """Return the number of peaks; given a pulse, without its sidelobes."""
    return _Taps(profiles, pulse).count()


def delay_statistics(
    profiles: ArrayLike, spacing: float, pulse: Pulse | None = None
) -> dict[str, np.ndarray]:
    """Return all of the above in one pass, with their defaults, and the total `power`."""
    taps = _Taps(profiles, pulse)
    return {
        "power": taps.total.reshape(taps.shape) / (pulse.energy if pulse else 1),
        "mean_excess_delay_s": taps.mean_excess() * spacing,
        "rms_delay_spread_s": taps.spread() * spacing,
        "max_excess_delay_s": taps.max_excess() * spacing,
        "delay_window_s": taps.window(0.9) * spacing,
        "delay_interval_s": taps.interval(15.0) * spacing,
        "paths": taps.count(),
    }


def spread_floor(pulse: Pulse, spacing: float, multipath_threshold: float = 25.0) -> float:
    """Return the RMS delay spread of a single path. Spreads add as squares: take it off so."""
    power = np.abs(pulse(np.arange(-100 * pulse.chip, 100 * pulse.chip + 1))) ** 2
    return float(rms_delay_spread(power * (power >= 10 ** (-multipath_threshold / 10)), spacing))


def spread_above(spreads: np.ndarray, floor: float) -> np.ndarray:
    """Return the channel's own RMS delay spreads, from those measured with a pulse's `floor`."""
    return np.sqrt(np.maximum(spreads**2 - floor**2, 0))


def coherence_bandwidth(
    profiles: ArrayLike, spacing: float, level: float = 0.5, pulse: Pulse | None = None
) -> np.ndarray:
    """Return the frequency step in Hz at which the channel's correlation first falls to `level`.

    It is infinite if that does not happen within the band. Given a pulse, its part is taken out.
    """
    power = np.asarray(profiles, float)
    size = fft.next_fast_len(max(16 * power.shape[-1], 256))
    correlation = np.abs(fft.rfft(power, size))
    if pulse:
        own = np.abs(fft.rfft(np.abs(pulse(np.arange(size) - size // 2)) ** 2))
        usable = max(int(np.argmax(np.append(own, 0) < 0.4 * own[0])), 2)
        correlation = correlation[..., :usable] / own[:usable]
    with np.errstate(divide="ignore", invalid="ignore"):
        correlation /= correlation[..., :1]
        first = np.argmax(correlation <= level, -1)[..., None]
        above, below = (np.take_along_axis(correlation, at, -1) for at in (first - 1, first))
        steps = np.where(first > 0, first - (level - below) / (above - below), np.inf)[..., 0]
    return np.where(power.any(-1), steps / (size * spacing), np.nan)[()]
