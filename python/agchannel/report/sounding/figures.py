# SPDX-License-Identifier: GPL-3.0-or-later
"""The report's figures. Each takes an analysis and the model's truth, which may be empty."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator
from scipy import special

from ..._io.decibels import decibels
from ...analysis import Analysis
from ...analysis.delay import spread_above
from ...analysis.distributions import rice_cdf
from ..style import COLOURS, panels

BLUE, ORANGE, GREEN, PINK, YELLOW, SKY, BLACK = COLOURS
Truth = dict[str, np.ndarray]
_MOST_POINTS = 20_000


def _side_by_side(count: int = 2, height: float = 3.0) -> tuple[Figure, list[Axes]]:
    figure, axes = panels(1, height, ncols=count)
    for axis in axes:
        axis.locator_params("x", nbins=5)
    return figure, axes


def _dots(
    axis: Axes, x: np.ndarray, y: np.ndarray, label: str = "Measured", colour: str = SKY
) -> None:
    step, size = max(len(x) // _MOST_POINTS, 1), 1.5 if len(x) > 2000 else 4 if len(x) > 100 else 8
    axis.plot(
        x[::step], y[::step], ".", markersize=size, markeredgewidth=0, color=colour, label=label
    )


def _truth(axis: Axes, x: np.ndarray, y: np.ndarray) -> None:
    axis.plot(x, y, color=BLACK, linewidth=0.8, label="Model's truth", zorder=5)


def _legend(axis: Axes) -> None:
    """Above the axes, where it hides nothing."""
    legend = axis.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncol=5,
        frameon=False,
        fontsize=9,
        borderaxespad=0.2,
        columnspacing=1.2,
    )
    for line in legend.get_lines():
        line.set_markersize(7)


def _logarithmic(scale: Axis) -> None:
    """Make an x or y axis logarithmic, with plain numbers: typesetting powers takes seconds."""
    (scale.axes.set_xscale if scale is scale.axes.xaxis else scale.axes.set_yscale)("log")
    low, high = scale.get_view_interval()
    scale.set_major_locator(LogLocator(subs=(1,) if high > 30 * low else (1, 2, 3, 5, 7)))
    scale.set_major_formatter("{x:g}")
    scale.set_minor_locator(NullLocator())


def _time_label(analysis: Analysis) -> str:
    return "Time (s)" if analysis.summary["capture"]["interval_s"] else "Response (number)"


def _delay_unit(span: float) -> tuple[float, str]:
    return (1e6, "µs") if span > 2e-6 else (1e9, "ns")


def _shown_taps(analysis: Analysis) -> slice:
    """Return the taps around all that holds signal at some time."""
    curves = analysis.curves
    picture = np.nan_to_num(curves["picture"])
    each = max(analysis.summary["profiles"] / len(picture), 1)
    noise = curves["mean_noise"] * (1 + 6 / np.sqrt(each) + 16 / each)
    used = np.flatnonzero(
        ((picture > noise) & (picture > 1e-4 * picture.max(1, keepdims=True))).any(0)
    )
    used = np.r_[used, curves["path_taps"].astype(int)]
    capture = analysis.summary["capture"]
    margin = int(5 * capture["resolution_s"] / capture["tap_spacing_s"] + 0.1 * np.ptp(used))
    return slice(max(used.min() - margin, 0), used.max() + margin + 1)


def _image(
    figure: Figure,
    axis: Axes,
    x: tuple[float, float],
    y: np.ndarray,
    level: np.ndarray,
    label: str,
    depth: float,
) -> None:
    """Draw levels (x, y). With more rows than pixels, the strongest of each few shows."""
    half = (y[1] - y[0]) / 2 if len(y) > 1 else 0.5
    level = np.maximum.reduceat(level, np.arange(0, len(y), -(-len(y) // 300)), 1)
    top = np.nanmax(level)
    picture = axis.imshow(
        level.T,
        origin="lower",
        aspect="auto",
        interpolation="nearest",
        extent=(*x, y[0] - half, y[-1] + half),
        vmin=top - depth,
        vmax=top,
    )
    axis.grid(False)
    figure.colorbar(picture, ax=axis, label=label, pad=0.01)


def track(analysis: Analysis, truth: Truth) -> Figure:
    figure, (plan, distance, angle) = _side_by_side(3, 2.9)
    east, north, _ = analysis.curves["position"].T
    scale, unit = (1e3, "km") if np.hypot(east, north).max() > 2e3 else (1, "m")
    plan.plot(east / scale, north / scale, label="Aircraft")
    plan.plot(east[0] / scale, north[0] / scale, "o", color=BLUE)
    plan.plot(0, 0, "^", color=ORANGE, label="Station")
    plan.set(xlabel=f"East ({unit})", ylabel=f"North ({unit})")
    plan.set_aspect("equal", "datalim")
    _legend(plan)
    profiles = analysis.profiles
    distance.plot(profiles["time_s"], profiles["range_m"] / scale)
    distance.set(xlabel="Time (s)", ylabel=f"Range ({unit})")
    angle.plot(profiles["time_s"], profiles["elevation_deg"], label="Elevation")
    angle.plot(profiles["time_s"], profiles["roll_deg"], "--", label="Roll")
    angle.set(xlabel="Time (s)", ylabel="Angle (°)")
    _legend(angle)
    return figure


def path_loss(analysis: Analysis, truth: Truth) -> Figure:
    figure, (axis,) = panels(1, 3.6)
    section, loss = analysis.summary["path_loss"], analysis.curves["loss"]
    line = section.get("log_distance")
    scale, unit = (1e3, "km") if loss["range_m"].max() > 2e3 else (1, "m")
    name, scale, label = (
        ("range_m", scale, f"Range ({unit})") if line else ("time_s", 1, "Time (s)")
    )
    x = loss[name] / scale
    order = np.argsort(x)[:: max(len(x) // 4000, 1)]
    _dots(axis, x, loss["measured"])
    axis.plot(x[order], loss["two_ray"][order], color=GREEN, linewidth=0.6, label="Two-ray")
    axis.plot(x[order], loss["free_space"][order], "--", color=PINK, label="Free space")
    if line:
        fitted = line["intercept_db"] + 10 * line["exponent"] * np.log10(
            loss["range_m"][order] / line["reference_m"]
        )
        axis.plot(x[order], fitted, color=ORANGE, linewidth=2, label="Log-distance fit", zorder=6)
    if truth:
        shift = (
            0 if section["absolute"] else np.mean(loss["measured"]) - np.mean(truth["path_loss_db"])
        )
        _truth(axis, truth[name] / scale, truth["path_loss_db"] + shift)
    if line and x.max() > 10 * x.min():
        _logarithmic(axis.xaxis)
    axis.set(
        xlabel=label,
        ylabel="Path loss (dB)" if section["absolute"] else "Path loss, level assumed (dB)",
    )
    _legend(axis)
    return figure


def power(analysis: Analysis, truth: Truth) -> Figure:
    figure, (axis,) = panels(1, 2.6)
    _dots(axis, analysis.profiles["time_s"], analysis.profiles["power_db"])
    for index, event in enumerate(analysis.curves.get("shadowing", ())):
        axis.axvspan(
            event["start_s"],
            event["start_s"] + event["duration_s"],
            color=ORANGE,
            alpha=0.15,
            label=None if index else "Airframe shadowing",
        )
    axis.set(xlabel=_time_label(analysis), ylabel="Received power (dB)")
    _legend(axis)
    return figure


def delay_time(analysis: Analysis, truth: Truth) -> Figure:
    figure, (axis,) = panels(1, 3.4)
    curves, taps = analysis.curves, _shown_taps(analysis)
    scale, unit = _delay_unit(np.ptp(curves["delay_s"][taps]))
    picture, (start, end) = curves["picture"][:, taps], curves["picture_span"]
    level = decibels(picture) - decibels(picture.max(1, keepdims=True))
    span = (start, end) if end > start else (start - 0.5, start + 0.5)
    _image(figure, axis, span, curves["delay_s"][taps] * scale, level, "Relative power (dB)", 45)
    if truth and truth["excess_s"].size:
        some = slice(None, None, max(len(truth["time_s"]) // 80, 1))  # so that the echoes show
        times = np.repeat(truth["time_s"][some], truth["excess_s"].shape[1])
        axis.autoscale(False)
        axis.plot(
            times,
            truth["excess_s"][some].ravel() * scale,
            ".",
            color=ORANGE,
            markersize=4,
            markeredgewidth=0,
            label="Model's later rays",
        )
        _legend(axis)
    axis.set(xlabel=_time_label(analysis), ylabel=f"Delay ({unit})")
    return figure


def mean_profile(analysis: Analysis, truth: Truth) -> Figure:
    figure, (axis,) = panels(1, 2.8)
    curves, taps, paths = analysis.curves, _shown_taps(analysis), analysis.summary["paths"]
    scale, unit = _delay_unit(np.ptp(curves["delay_s"][taps]))
    noise, *level = decibels(
        np.r_[curves["mean_noise"], curves["mean_profile"][taps]] / curves["strongest_power"]
    )
    axis.plot(curves["delay_s"][taps] * scale, level, linewidth=1, label="Mean profile")
    axis.plot(
        [p["delay_s"] * scale for p in paths],
        [p["power_db"] for p in paths],
        "x",
        markersize=6 if len(paths) < 30 else 3,
        label="Paths",
    )
    if noise > -70:
        axis.axhline(noise, color=BLACK, linestyle=":", linewidth=1, label="Noise")
    axis.set(xlabel=f"Delay ({unit})", ylabel="Power (dB)", ylim=(max(noise - 8, -70), 5))
    _legend(axis)
    return figure


def delay_spread(analysis: Analysis, truth: Truth) -> Figure:
    figure, (series, share) = _side_by_side()
    profiles, section = analysis.profiles, analysis.summary["rms_delay_spread_s"]
    scale, unit = _delay_unit(section["above_floor"]["median"] or 0)
    spreads = scale * spread_above(profiles["rms_delay_spread_s"], section["floor"])
    label = f"RMS delay spread ({unit})"
    _dots(series, profiles["time_s"], spreads)
    if truth:
        _dots(series, truth["time_s"], scale * truth["rms_delay_spread_s"], "Model's truth", BLACK)
    series.set(xlabel=_time_label(analysis), ylabel=label)
    _legend(series)
    ordered = np.sort(spreads[np.isfinite(spreads)])
    share.step(ordered, np.arange(len(ordered), 0, -1) / max(len(ordered), 1))
    share.set(xlabel=label, ylabel="Profiles at or above it (share)")
    _logarithmic(share.yaxis)
    return figure


def k_factor(analysis: Analysis, truth: Truth) -> Figure:
    figure, (axis,) = panels(1, 2.8)
    windows, line = analysis.windows, analysis.summary["k_factor"].get("against_range")
    name, scale, label = ("range_m", 1e3, "Range (km)") if line else ("time_s", 1, "Time (s)")
    _dots(axis, windows[name] / scale, windows["k_moments_db"], "Moments", YELLOW)
    _dots(axis, windows[name] / scale, windows["k_ml_db"], "Maximum likelihood", BLUE)
    if line:
        ends = np.array([windows[name].min(), windows[name].max()])
        axis.plot(
            ends / scale,
            line["intercept_db"] + line["per_km_db"] * (ends - line["reference_m"]) / 1e3,
            color=ORANGE,
            label="Linear fit",
        )
    if truth and np.isfinite(truth["k_db"]).any():
        _truth(axis, truth[name] / scale, truth["k_db"])
    axis.set(xlabel=label, ylabel="K factor (dB)")
    _legend(axis)
    return figure


def fading(analysis: Analysis, truth: Truth) -> Figure:
    figure, (share, rate, duration) = _side_by_side(3, 3.0)
    fits, ordered = analysis.summary["distributions"], np.sort(analysis.curves["envelope"])
    r = np.linspace(ordered[0], ordered[-1], 300)
    share.plot(
        20 * np.log10(ordered),
        np.arange(1, len(ordered) + 1) / len(ordered),
        color=SKY,
        linewidth=4,
        label="Measured",
    )
    for name, style, cdf in (
        ("Rice", "-", rice_cdf(r, fits["rice"]["k_db"])),
        ("Nakagami", "--", special.gammainc(fits["nakagami"]["m"], fits["nakagami"]["m"] * r**2)),
        ("Weibull", ":", -np.expm1(-((r / fits["weibull"]["scale"]) ** fits["weibull"]["shape"]))),
    ):
        share.plot(20 * np.log10(r), cdf, style, linewidth=1.2, label=name)
    share.set(
        xlabel="Level over the local rms (dB)",
        ylabel="Profiles below it (share)",
        ylim=(0.5 / len(ordered), 1.5),
    )
    _logarithmic(share.yaxis)
    share.legend(fontsize=8, frameon=False, loc="upper left")
    crossings = analysis.summary.get(
        "level_crossings", {"level_db": [], "rate_hz": [], "fade_duration_s": []}
    )
    for axis, key, label in (
        (rate, "rate_hz", "Level crossings (1/s)"),
        (duration, "fade_duration_s", "Mean fade duration (s)"),
    ):
        axis.plot(crossings["level_db"], crossings[key], ".-")
        axis.set(xlabel="Level over the local rms (dB)", ylabel=label)
        _logarithmic(axis.yaxis)
    return figure


def frequency(analysis: Analysis, truth: Truth) -> Figure:
    figure, (axis,) = panels(1, 2.6)
    profiles, offset = analysis.profiles, analysis.summary.get("oscillators", {}).get("offset_hz")
    _dots(axis, profiles["time_s"], profiles["frequency_offset_hz"])
    if truth:
        _truth(axis, truth["time_s"], truth["doppler_hz"])
    elif offset is not None:
        axis.plot(
            profiles["time_s"],
            profiles["doppler_hz"] + offset,
            color=ORANGE,
            linewidth=1,
            label=f"The flight's Doppler {offset:+.0f} Hz",
        )
    axis.set(xlabel="Time (s)", ylabel="Frequency offset (Hz)")
    axis.ticklabel_format(useOffset=False)
    _legend(axis)
    return figure


def doppler(analysis: Analysis, truth: Truth) -> Figure:
    figure, (spectrum, plane) = _side_by_side()
    curves, taps = analysis.curves["doppler"], _shown_taps(analysis)
    hertz, delays = curves["frequency_hz"], analysis.curves["delay_s"][taps]
    scale, unit = _delay_unit(np.ptp(delays))
    spectrum.plot(
        hertz, decibels(curves["spectrum"] / curves["spectrum"].max()).clip(-100), linewidth=1
    )
    spectrum.set(xlabel="Doppler from the main path (Hz)", ylabel="Power (dB)")
    _image(
        figure,
        plane,
        (hertz[0], hertz[-1]),
        delays * scale,
        decibels(curves["map"][:, taps] / curves["map"].max()),
        "Power (dB)",
        60,
    )
    plane.set(xlabel="Doppler from the main path (Hz)", ylabel=f"Delay ({unit})")
    return figure


def correlation(analysis: Analysis, truth: Truth) -> Figure:
    figure, (axis,) = panels(1, 2.6)
    windows = analysis.windows
    names = [name for name in windows if name.startswith("correlation_")]
    for name, colour in zip(names, COLOURS[:5], strict=False):
        pair = name.split("_")[1:]
        _dots(
            axis,
            windows["time_s"],
            windows[name],
            "The two bands" if len(pair) == 1 else f"Antennas {pair[0]} and {pair[1]}",
            colour,
        )
    axis.set(xlabel="Time (s)", ylabel="Correlation (coefficient)", ylim=(-1.05, 1.05))
    _legend(axis)
    return figure


def intermittent(analysis: Analysis, truth: Truth) -> Figure:
    figure, axes = panels(2, 2.3, ncols=2, sharex=True)
    section, events = analysis.summary["intermittent"], analysis.curves["echoes"]
    trends = section.get("against_range")
    x, label = (events["range"] / 1e3, "Range (km)") if trends else (events["start"], "Time (s)")
    for axis, values, name in (
        (axes[1], events["length"], f"Duration ({section['duration_unit']})"),
        (axes[2], 1e9 * events["delay"], "Excess delay (ns)"),
        (axes[3], events["power_db"], "Relative power (dB)"),
    ):
        _dots(axis, x, values, "Events", BLUE)
        axis.set_ylabel(name)
    if trends:
        km = np.array([row["range_m"] for row in trends["bins"]]) / 1e3
        axes[0].plot(km, [row["on_probability"] for row in trends["bins"]], "o", label="Measured")
        km = np.linspace(x.min(), x.max())
        for axis, key, scale in zip(
            axes, ("on_probability", "mean_duration", "mean_delay_s"), (1, 1, 1e9), strict=False
        ):
            axis.plot(
                km,
                scale * trends[key]["at_zero"] * np.exp(trends[key]["per_km"] * km),
                color=ORANGE,
                label="Exponential fit",
            )
    else:
        axes[0].axhline(section["on_probability"], label="Whole capture")
    axes[0].set(ylabel="On-probability (share)", ylim=(0, min(axes[0].get_ylim()[1], 1.05)))
    _legend(axes[0])
    if (events["length"] > 0).any():
        _logarithmic(axes[1].yaxis)
    for axis in axes[2:]:
        axis.set_xlabel(label)
    return figure
