# SPDX-License-Identifier: GPL-3.0-or-later
"""The report's numbers, as rows of text. Each function takes the summary."""

import math
from datetime import datetime, timezone
from typing import Any

Rows = list[list[str]]
Summary = dict[str, Any]
_PREFIXES = {-4: "p", -3: "n", -2: "µ", -1: "m", 0: "", 1: "k", 2: "M", 3: "G"}
_MOST_ROWS = 20
_RESOLVED = 0.1  # of the floor: a spread that widens the pulse by 0.5 %
_NOISY = 0.97  # of the floor: a pulse so much narrower has lost sidelobes to the noise threshold


def si(value: float | None, unit: str, digits: int = 3) -> str:
    """Return a value with a prefix that suits it, or a dash for none."""
    if value is None:
        return "–"
    value = float(f"{value:.{digits}g}")
    step = min(max(math.floor(math.log10(abs(value)) / 3), -4), 3) if value else 0
    step = max(step, 0) if unit in ("Hz", "m") else min(step, 0) if unit == "s" else step
    scaled = round(value / 1000**step, max(digits, 3)) + 0
    return f"{scaled:.{digits}g} {_PREFIXES[step]}{unit}".replace("-", "−")


def fixed(value: float | None, unit: str = "", places: int = 1) -> str:
    return (
        "–"
        if value is None
        else f"{round(value, places) + 0:.{places}f} {unit}".strip().replace("-", "−")
    )


def _within(fit: Summary, name: str, unit: str = "", places: int = 2) -> str:
    if name not in fit:
        return "–"
    half = fit[f"{name}_interval"][1] - fit[name]
    return f"{fixed(fit[name], '', places)} ± {fixed(half, unit, places)}"


def _spread_card(spread: Summary) -> tuple[str, str, str]:
    """The channel's spread: what one path alone would show is the sounder's, and is taken out."""
    name, floor, median = "RMS delay spread", spread["floor"], spread["above_floor"]["median"]
    if not floor:
        return name, si(median, "s"), "median"
    own = f"the sounder's own {si(floor, 's')}"
    if median >= _RESOLVED * floor:
        return name, si(median, "s"), f"median, above {own}"
    if spread["median"] < _NOISY * floor:
        return name, "not resolved", f"noise hides what lies above {own}"
    bound = float(f"{_RESOLVED * floor:.1g}")
    return name, f"under {si(bound, 's')}", f"median, above {own}"


def headlines(summary: Summary) -> list[tuple[str, str, str]]:
    """Return each leading figure's name, value and remark."""
    spread = summary["rms_delay_spread_s"]
    cards = [
        (
            "Profiles",
            f"{summary['profiles']:,}",
            f"of {summary['capture']['responses']:,} responses",
        )
    ]
    if line := summary.get("path_loss", {}).get("log_distance"):
        cards.append(
            (
                "Path-loss exponent",
                _within(line, "exponent"),
                f"deviation {fixed(line['deviation_db'], 'dB')}",
            )
        )
    if spread["median"] is not None:
        cards.append(_spread_card(spread))
        cards.append(("Paths", str(len(summary["paths"])), "in the mean profile"))
    if k := summary.get("k_factor"):
        cards.append(
            (
                "K factor",
                fixed(k["ml_db"]["mean"], "dB"),
                f"mean; deviation {fixed(k['ml_db']['deviation'], 'dB')}",
            )
        )
    if summary["capture"]["tracking"] and summary["profiles"]:
        cards.append(
            (
                "Frequency offset",
                si(summary["frequency_offset_hz"], "Hz", 4),
                "median, with Doppler",
            )
        )
    return cards


def path_loss(summary: Summary) -> Rows:
    section = summary["path_loss"]
    rows = [["Model", "Exponent", "Level", "Direction term", "Deviation"]]
    for key, name in (
        ("log_distance", "Log-distance"),
        ("floating_intercept", "Floating intercept"),
        ("close_in", "Close-in"),
        ("dual_slope", "Dual slope"),
        ("free_space", "Free space"),
        ("two_ray", "Two-ray"),
    ):
        if not (fit := section.get(key)):
            continue
        exponent, level = _within(fit, "exponent"), "free space at 1 m"
        if key == "dual_slope":
            exponent = f"{_within(fit, 'near_exponent')}, then {_within(fit, 'far_exponent')}"
            level = (
                f"{_within(fit, 'breakpoint_loss_db', 'dB', 1)} at {si(fit['breakpoint_m'], 'm')}"
            )
        elif "intercept_db" in fit:
            level = (
                f"{_within(fit, 'intercept_db', 'dB', 1)} at {si(fit.get('reference_m', 1), 'm')}"
            )
        elif "bias_db" in fit:
            level = f"bias {_within(fit, 'bias_db', 'dB', 1)}"
        level = level if section["absolute"] else "not calibrated"
        rows.append(
            [
                name,
                exponent,
                level,
                _within(fit, "direction_db", "dB", 1),
                fixed(fit["deviation_db"], "dB", 2),
            ]
        )
    return rows


def shadowing(summary: Summary) -> Rows:
    rows = [["Start", "Duration", "Median loss", "Greatest loss"]]
    for event in summary["airframe_shadowing"]["events"][:_MOST_ROWS]:
        rows.append(
            [
                fixed(event[key], "dB" if "loss" in key else "s")
                for key in ("start_s", "duration_s", "median_loss_db", "max_loss_db")
            ]
        )
    return rows if len(rows) > 1 else [["The turns show no airframe shadowing."]]


def paths(summary: Summary) -> Rows:
    strongest = sorted(summary["paths"], key=lambda path: -path["power_db"])[:8]
    strongest.sort(key=lambda path: path["delay_s"])
    return [
        ["Delay", *(si(path["delay_s"], "s", 4) for path in strongest)],
        ["Power", *(fixed(path["power_db"], "dB") for path in strongest)],
    ]


def delays(summary: Summary) -> Rows:
    rows = [["In each profile", "Mean", "Median", "90 % below", "Greatest"]]
    keys = ("mean", "median", "p90", "max")
    for name, values in (
        ("RMS delay spread", summary["rms_delay_spread_s"]["above_floor"]),
        ("The same, with the sounder's pulse", summary["rms_delay_spread_s"]),
        ("Mean excess delay", summary["mean_excess_delay_s"]),
        ("Maximum excess delay", summary["max_excess_delay_s"]),
        ("Delay window, 90 %", summary["delay_window_s"]),
        ("Delay interval, 15 dB", summary["delay_interval_s"]),
    ):
        rows.append([name, *(si(values.get(key), "s") for key in keys)])
    rows.append(
        [
            "Number of paths",
            *(fixed(summary["paths_per_profile"][key], "", 2 * (key == "mean")) for key in keys),
        ]
    )
    for level in ("0.5", "0.9"):
        median = summary["coherence_bandwidth_hz"][f"at_{level}"]["median"]
        rows.append(
            [
                f"Coherence bandwidth at {level}",
                "",
                si(median, "Hz") if median else "wider than the band",
                "",
                "",
            ]
        )
    return rows


def clusters(summary: Summary) -> Rows:
    several, one = (summary["clusters"][key] for key in ("saleh_valenzuela", "single_exponential"))
    rate = several["cluster_rate_per_s"]
    return [
        [
            "Mean profile's model",
            "Clusters",
            "Cluster spacing",
            "Cluster decay",
            "Ray decay",
            "RMS error",
        ],
        [
            "Saleh–Valenzuela",
            str(len(several["clusters"])),
            si(rate and 1 / rate, "s"),
            si(several["cluster_decay_s"], "s"),
            si(several["ray_decay_s"], "s"),
            fixed(several["rms_error_db"], "dB"),
        ],
        [
            "Single exponential",
            "1",
            "–",
            "–",
            si(one["decay_s"], "s"),
            fixed(one["rms_error_db"], "dB"),
        ],
    ]


def _spread(title: str, named: dict[str, Summary], unit: str, places: int = 1) -> Rows:
    keys = ("mean", "median", "p10", "p90")
    rows = [
        [name, *(fixed(values[key], unit, places) for key in keys)]
        for name, values in named.items()
    ]
    return [[title, "Mean", "Median", "10 % below", "90 % below"], *rows]


def k_factor(summary: Summary) -> Rows:
    k = summary["k_factor"]
    window = si(k["window_m"], "m") if "window_m" in k else si(k["window_s"], "s")
    named = {
        "Maximum likelihood": k["ml_db"],
        "Moments": k["moments_db"],
        "With the noise left in": k["with_noise_db"],
    }
    return _spread(f"K in {k['windows']:,} windows of {window}", named, "dB")


def distributions(summary: Summary) -> Rows:
    fits, loo = summary["distributions"], summary["distributions"]["loo"]
    described = {
        "rice": f"K = {fixed(fits['rice']['k_db'], 'dB')}",
        "nakagami": f"m = {fixed(fits['nakagami']['m'], '', 2)}",
        "weibull": f"shape {fixed(fits['weibull']['shape'], '', 2)}",
        "loo": f"direct ray {fixed(loo['mean_db'], 'dB')}, "
        f"deviation {fixed(loo['deviation_db'], 'dB')}; "
        f"multipath {fixed(loo['multipath_db'], 'dB')}",
    }
    rows = [
        [name.title(), text, fixed(fits[name]["ks_distance"], "", 3)]
        for name, text in described.items()
    ]
    return [["Distribution", "Parameters", "Kolmogorov–Smirnov distance"], *rows]


def doppler(summary: Summary) -> Rows:
    section, oscillators = summary["doppler"], summary.get("oscillators", {})
    values = (
        section["rms_spread_hz"],
        section["resolution_hz"],
        section["span_hz"],
        oscillators.get("offset_hz"),
    )
    return [
        ["RMS Doppler spread", "Resolution", "Span", "Offset not explained by the flight"],
        [si(value, "Hz") for value in values],
    ]


def stationarity(summary: Summary) -> Rows:
    named = {
        f"By {key[:-2].replace('_', ' ')}, looking {si(values['reach_m'], 'm')} ahead": values
        for key, values in summary["stationarity"].items()
    }
    return _spread("Stationarity distance", named, "m")


def correlation(summary: Summary) -> Rows:
    pairs = summary.get("antennas", {}).get("correlation", [])[:_MOST_ROWS]
    named = {"Antennas {} and {}".format(*pair["channels"]): pair for pair in pairs}
    if "bands" in summary:
        named["The two bands"] = summary["bands"]["correlation"]
    return _spread("Correlation of amplitude", named, "", 2)


def diversity(summary: Summary) -> Rows:
    rows = [["Diversity gain", "At 10 % outage", "At 1 % outage"]]
    for method, gains in summary["antennas"]["diversity_gain_db"].items():
        name = method.replace("_", " ").capitalize()
        rows.append([name, *(fixed(gains.get(key), "dB") for key in ("at_0.1", "at_0.01"))])
    return rows


def intermittent(summary: Summary) -> Rows:
    ray = summary["intermittent"]
    return [
        [
            "Events",
            "On, as seen",
            "On, with those too weak",
            "Mean duration",
            "Mean delay",
            "Power",
            "Threshold",
        ],
        [
            f"{ray['events']:,}",
            fixed(100 * ray["seen_probability"], "%"),
            fixed(100 * ray["on_probability"], "%"),
            si(ray["duration"]["mean"], ray["duration_unit"]),
            si(ray["delay_s"]["mean"], "s"),
            f"{fixed(ray['power_db'])} ± {fixed(ray['power_deviation_db'], 'dB')}",
            fixed(ray["threshold_db"], "dB"),
        ],
    ]


def _radio(radio: Summary) -> str:
    parts = {
        radio["device"]: True,
        f"gain {fixed(radio['gain'], 'dB')}": True,
        f"antenna {radio['antenna']}": radio["antenna"],
        f"bandwidth {si(radio['bandwidth'], 'Hz')}": radio["bandwidth"],
        f"oscillator offset {si(radio['lo_offset'], 'Hz')}": radio["lo_offset"],
        f"clock {radio['clock']}": radio["clock"],
    }
    return "; ".join(text for text, known in parts.items() if known)


def settings(summary: Summary) -> Rows:
    capture, options = summary["capture"], summary["options"]
    start, clipped = capture["utc_start"], capture["clipped_responses"]
    persistence = (
        "{} of {}".format(*options["persistence"])
        if options["persistence_checked"]
        else "not checked"
    )
    level = "calibrated" if capture["calibrated"] else "not calibrated"
    return [
        ["Setting", "Value"],
        ["Waveform", capture["waveform"]],
        ["Frequency", si(capture["frequency_hz"], "Hz", 7)],
        [
            "Start",
            f"{datetime.fromtimestamp(start, timezone.utc):%Y-%m-%d %H:%M:%S} UTC"
            if start and start < 1e11
            else "–",
        ],
        [
            "Duration",
            f"{si(capture['duration_s'], 's')}, a response every {si(capture['interval_s'], 's')}"
            if capture["interval_s"]
            else "–",
        ],
        [
            "Taps",
            f"{capture['taps']}, {si(capture['tap_spacing_s'], 's')} apart; "
            f"channel {options['channel']} of {capture['channels']}, from 0",
        ],
        ["Samples lost", f"{capture['samples_lost']:,}"],
        ["Clipped responses", "not noted" if clipped is None else f"{clipped:,}"],
        *([["Receiver", _radio(capture["radio"])]] if capture["radio"] else []),
        [
            "Level",
            level
            if options["system_gain"] is None
            else f"system gain {fixed(options['system_gain'], 'dB')}",
        ],
        ["Median SNR of a tap", fixed(summary.get("snr_db", {}).get("median"), "dB")],
        [
            "Cleaning",
            f"false alarms {options['false_alarm']:g}, "
            f"threshold {options['multipath_threshold']:g} dB, "
            f"gate {si(options['delay_gate'], 's') if options['delay_gate'] else 'none'}, "
            f"persistence {persistence}",
        ],
        ["Analysed by", capture["analysed_by"]],
    ]
