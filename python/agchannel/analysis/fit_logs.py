# SPDX-License-Identifier: GPL-3.0-or-later
"""An environment from the received levels in flight logs. docs/levels.md gives the method."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import stats

from ..errors import InputError
from ..propagation.reflection import SPEED_OF_LIGHT
from ..scenario.environment import VERSION
from .levels import correlation_length, split_scatter
from .limited import Limits, Regression, fading_shape, find_limits, regress
from .logs import LoggedLink
from .path_loss import autocorrelation

FEWEST = 20  # levels
MOST = 20_000  # in the regression; more are thinned evenly
NEAREST = 10.0  # m; closer in, the error of a position is too large a share of the range
STILL = 0.3  # m/s
LEAST_SPAN = 1.5  # of the greatest range over the least, for an exponent
WORST_EXPONENT = 2.0  # the widest half of its 95 % interval that is still written
POOR_EXPONENT = 0.5  # and that gets no note
KNOTS = (-10.0, 0.0, 5.0, 10.0, 20.0, 35.0, 60.0)  # degrees
ALIKE = 0.85  # the share of log range that elevation may explain, if the two are to be told apart
FADING_WAVELENGTHS = (4.0, 20.0)  # the least and the most for which fading stays correlated
USUAL_LENGTH = 50.0  # m, for shadowing whose length the log cannot show

Group = dict[str, object]


@dataclass(frozen=True)
class LevelFit:
    """The `environment`, to be saved as YAML; a `summary` of figures; and `notes` for the user."""

    environment: Group
    summary: dict[str, float]
    notes: list[str]


@dataclass(frozen=True)
class _Samples:
    """The levels to fit, of all logs in a row."""

    level: np.ndarray
    free_space: np.ndarray
    range: np.ndarray
    elevation: np.ndarray
    height: np.ndarray
    flown: np.ndarray


@dataclass(frozen=True)
class _Trend:
    """The weights are of 1, then of 10 log range if `sloped`, then of each knot but the first."""

    fit: Regression
    mean: np.ndarray
    sloped: bool
    knots: np.ndarray
    uncertainty: float  # of the exponent
    independent: float  # samples


def fit_levels(
    links: Sequence[LoggedLink], floor: float | None = None, ceiling: float | None = None
) -> LevelFit:
    """Fit loss against range and elevation, shadowing and fading to one radio's logs of one site.

    `floor` and `ceiling` are the receiver's limits in the levels' unit; by default they are found.
    """
    names = ", ".join(Path(link.levels.track.source).name for link in links)
    notes: list[str] = []
    samples, limits = _gather(links, floor, ceiling, notes)
    heard = (samples.level > limits.floor) & (samples.level < limits.ceiling)
    if heard.sum() < FEWEST or np.ptp(samples.level[heard]) == 0:
        raise InputError(
            f"{names}: nothing can be fitted: it needs {FEWEST} levels that vary, between the "
            f"receiver's limits and over {NEAREST:g} m from the station, and has {heard.sum()}"
        )
    near, far = np.percentile(samples.range[heard], [0.1, 100])
    reference = float(f"{np.exp(np.mean(np.log(samples.range[heard]))):.2g}")
    trend = _choose_trend(samples, limits, reference, notes)
    frequency = links[0].scenario.frequency
    shadowing, k_factor, length = _scatter(samples, limits, trend, frequency, notes)

    weights = -trend.fit.weights  # as losses
    by_knot = np.r_[0, weights[1 + trend.sloped :]]
    usual = np.interp(np.median(samples.elevation), trend.knots, by_knot) if len(trend.knots) else 0
    # The trend runs through the mean of the decibels, which fading puts below the mean power.
    excess = weights[0] + usual + (0 if k_factor is None else fading_shape(k_factor)[2])
    fitted: Group = {"source": f"levels in {names}", "status": "fitted"}
    loss: Group = {
        "reference_range": reference,
        "excess": excess,
        "exponent": np.clip(2 + weights[1], -20, 20) if trend.sloped else 2.0,
        "range": [near, far],
    } | fitted
    if not all(link.absolute for link in links):
        cause = "the levels are not in dBm"
        if all(link.levels.absolute for link in links):
            cause = "neither the log nor the scenario's radio.power gives the power sent"
        notes.append(f"{cause}, so the loss at {reference:g} m is taken to be that of free space")
        loss |= {"excess": 0.0, "source": f"levels in {names}; the excess is assumed"}
    elif not abs(excess) < 100:
        raise InputError(
            f"{names}: the levels lie {-excess:+.0f} dB from free space; check the frequency, the "
            "power and the unit, or give --level-unit db to fit their shape alone"
        )
    elif "antennas" not in links[0].scenario.fields:
        notes.append("the scenario has no antennas, so their gains are part of the fitted loss")

    environment: Group = {
        "version": VERSION,
        "model": "fitted",
        "description": f"Fitted to the received levels in {names}",
        "source": f"agchannel fit, from {len(samples.level)} values of {links[0].levels.name}",
        "valid": {
            "frequency": [0.95 * frequency, 1.05 * frequency],
            "height": [samples.height.min(), samples.height.max()],
            "range": [near, far],
        },
        "loss": loss,
    }
    if len(trend.knots):
        environment["elevation"] = {
            "angles": list(trend.knots),
            "loss": list(by_knot - usual),
        } | fitted
    environment["shadowing"] = {"deviation": shadowing, "length": length or USUAL_LENGTH} | fitted
    if not length:
        environment["shadowing"] = {
            "deviation": shadowing,
            "length": min(USUAL_LENGTH, max(float(np.median(np.diff(samples.flown))), 1.0)),
            "source": f"levels in {names}; the length is assumed",
            "status": "fitted",
        }
    if k_factor is not None:
        environment["fading"] = {"k_factor": k_factor} | fitted
    summary = {
        "levels": len(samples.level),
        "exponent": 2 + weights[1] if trend.sloped else np.nan,
        "exponent_uncertainty": trend.uncertainty if trend.sloped else np.nan,
        "scatter_db": trend.fit.deviation,
        "shadowing_db": shadowing,
        "shadowing_length_m": length or np.nan,
        "k_factor_db": np.nan if k_factor is None else k_factor,
        "floor_db": limits.floor,
        "ceiling_db": limits.ceiling,
    }
    found = {key: float(value) for key, value in summary.items() if np.isfinite(value)}
    return LevelFit(environment, found, notes)


def _gather(
    links: Sequence[LoggedLink], floor: float | None, ceiling: float | None, notes: list[str]
) -> tuple[_Samples, Limits]:
    """Return the samples that say something about the site, and the receiver's limits."""

    def in_a_row(parts: list[np.ndarray]) -> np.ndarray:
        starts = np.cumsum([0, *(part[-1] for part in parts[:-1])])
        return np.concatenate([part + start for part, start in zip(parts, starts, strict=True)])

    time, flown = (
        in_a_row([link.levels.time for link in links]),
        in_a_row([link.flown for link in links]),
    )
    level, *rest, speed = np.hstack(
        [(k.levels.level, k.free_space, k.range, k.elevation, k.height, k.speed) for k in links]
    )
    rows = rest[1] >= NEAREST
    if np.sum(rows & (speed > STILL) & np.isfinite(level)) > max(FEWEST, 0.1 * rows.sum()):
        rows &= speed > STILL  # minutes on the ground are one place, and would outweigh the flight
    rows = np.flatnonzero(rows)
    limits = Limits()
    if np.isfinite(level[rows]).sum() >= FEWEST:
        limits, usable = find_limits(time[rows], level[rows], floor, ceiling)
        rows = rows[usable]
    if limits.floor > -np.inf:
        notes.append(
            f"the receiver hears nothing below {limits.floor:.1f} dB; the fit allows for that"
        )
    if limits.ceiling < np.inf:
        share = np.mean(level[rows] >= limits.ceiling)
        notes.append(
            f"the receiver saturates at {limits.ceiling:.1f} dB, in {100 * share:.0f} % of the "
            "levels; the fit allows for that"
        )
    free_space, metres, elevation, height = (values[rows] for values in rest)
    return _Samples(level[rows], free_space, metres, elevation, height, flown[rows]), limits


def _choose_trend(samples: _Samples, limits: Limits, reference: float, notes: list[str]) -> _Trend:
    """Return the richest trend that the samples support: with elevation, with range, or level."""
    decades = 10 * np.log10(samples.range / reference)
    none, knots = np.empty(0), _knots(samples.elevation)
    low, high = np.percentile(samples.range, [1, 99])
    if high > LEAST_SPAN * low:
        trend = _trend(samples, limits, decades, none)
        doubt = (
            "elevation cannot be told from range in this flight, so the exponent holds both, and "
            "only at about its heights; add a log at another height"
        )
        if len(knots) and np.var(_rest(decades, _hats(samples.elevation, knots))) > (
            1 - ALIKE
        ) * np.var(decades):
            both = _trend(samples, limits, decades, knots)
            gain = 2 * (trend.fit.cost - both.fit.cost) * both.independent / min(len(decades), MOST)
            doubt = "the levels show no sure trend with elevation, so none is written"
            if gain > stats.chi2.ppf(0.99, len(knots) - 1) and both.uncertainty < WORST_EXPONENT:
                trend, doubt = both, ""
        if trend.uncertainty < WORST_EXPONENT:
            notes += [doubt] * bool(doubt)
            if trend.uncertainty > POOR_EXPONENT:
                notes.append("the exponent is poorly known; a wider span of ranges would settle it")
            return trend
    notes.append(
        f"ranges of {low:.0f} to {high:.0f} m are too alike for this scatter, so the loss "
        "follows free space with range and elevation; fly nearer and farther"
    )
    return _trend(samples, limits, None, none)


def _rest(values: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Return what a constant and some columns leave unexplained."""
    design = np.column_stack([np.ones(len(values)), columns])
    return values - design @ np.linalg.lstsq(design, values, rcond=None)[0]


def _knots(elevation: np.ndarray) -> np.ndarray:
    """Return angles that span the elevations, with 3 % of the samples or more between each two."""
    low, high = np.round(np.percentile(elevation, [1, 99]), 1)
    if high - low < 5:
        return np.empty(0)
    knots = [low]
    for knot in KNOTS:
        before, after = (elevation > knots[-1]) & (elevation <= knot), elevation > knot
        if knots[-1] + 2 < knot < high - 2 and min(before.mean(), after.mean()) > 0.03:
            knots.append(knot)
    return np.array([*knots, high])


def _hats(elevation: np.ndarray, knots: np.ndarray) -> np.ndarray:
    return np.column_stack([np.interp(elevation, knots, row) for row in np.eye(len(knots))[1:]])


def _trend(
    samples: _Samples, limits: Limits, decades: np.ndarray | None, knots: np.ndarray
) -> _Trend:
    columns = [np.ones(len(samples.level))] + ([] if decades is None else [decades])
    design = np.column_stack(columns + ([_hats(samples.elevation, knots)] if len(knots) else []))
    some = np.unique(np.linspace(0, len(design) - 1, MOST).astype(int))
    fit = regress(design[some], samples.free_space[some], samples.level[some], limits)

    heard = (samples.level > limits.floor) & (samples.level < limits.ceiling)
    residuals = _rest((samples.level - samples.free_space)[heard], design[heard, 1:])
    # Neighbours share their shadowing, and count as one for as far as they share the column too.
    lags = autocorrelation(residuals)
    lags = lags[: np.argmax(np.append(lags, 0) <= 0)]
    independent, uncertainty = len(residuals) / (2 * lags.sum() - 1), 0.0
    if decades is not None:
        own = _rest(decades[heard], design[heard, 2:])
        shared = max(2 * lags @ autocorrelation(own)[: len(lags)] - 1, 1)
        spread = fit.deviation * np.sqrt(shared / max(own @ own, 1e-9))
        # What a limit hides is missing from the residuals, and makes the slope less sure.
        hidden = max(fit.deviation / max(residuals.std(), 0.1), 1)
        uncertainty = float(stats.t.ppf(0.975, max(len(own) / shared - 2, 1)) * spread * hidden)
    mean = samples.free_space + design @ fit.weights
    return _Trend(fit, mean, decades is not None, knots, uncertainty, independent)


def _scatter(
    samples: _Samples, limits: Limits, trend: _Trend, frequency: float, notes: list[str]
) -> tuple[float, float | None, float | None]:
    """Return the shadowing's dB rms, K in dB, and the shadowing's length; None if not shown."""
    total, level = trend.fit.deviation, samples.level
    rows = (level > limits.floor) & (level < limits.ceiling)
    clear = rows & (trend.mean - 1.5 * total > limits.floor) & (trend.mean + total < limits.ceiling)
    rows = clear if clear.sum() > max(FEWEST, 0.2 * rows.sum()) else rows
    # A logger quicker than its radio repeats each level, which would pass for slow change.
    changes = samples.flown[rows][np.r_[True, np.diff(level[rows]) != 0]]
    held = float(np.median(np.diff(changes))) if 1 < len(changes) < 0.7 * rows.sum() else 0.0
    least, most = np.maximum(
        np.multiply(FADING_WAVELENGTHS, SPEED_OF_LIGHT / frequency), 1.5 * held
    )
    series = samples.flown[rows], (level - trend.mean)[rows]
    quick = float(np.clip(np.nan_to_num(correlation_length(*series, least)) / 10, least, most))
    _, fast, length = split_scatter(*series, quick)
    step = float(np.median(np.diff(samples.flown[rows])))
    if not length > 3 * max(step, quick):
        notes.append(
            f"levels {max(step, quick):.3g} m apart are too sparse to tell fading from shadowing: "
            "the whole scatter is written as shadowing"
            + ", of an assumed length"
            * np.isnan(length).item()
        )
        return total, None, length if length > 0 else None

    rounding = np.min(np.diff(np.unique(level[rows])), initial=5.0) ** 2 / 12
    fast = np.sqrt(max(min(fast, total) ** 2 - rounding, 0))
    if fast < 0.3:
        notes.append("the levels show no fading; a receiver that averages them would hide it")
        return total, None, length
    factors = np.arange(30, -11, -2.0)
    depths = [fading_shape(k)[1] for k in factors]
    k_factor = round(float(np.interp(fast, depths, factors)), 1)
    return float(np.sqrt(max(total**2 - min(fast, depths[-1]) ** 2, 0))), k_factor, length
