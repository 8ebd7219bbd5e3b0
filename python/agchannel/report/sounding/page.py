# SPDX-License-Identifier: GPL-3.0-or-later
"""One page with everything inside it: no script, and nothing fetched."""

from html import escape
from typing import Any

from ...analysis import Analysis
from .. import markup
from . import figures, tables


def _contents(summary: dict[str, Any]) -> dict[str, list[tuple[Any, ...]]]:
    """Return each section's parts: whether it is shown, and a table, or a figure and caption."""
    found, has = summary["profiles"] > 0 and "power_db" in summary, summary.__contains__
    several = has("antennas") or has("bands")
    return {
        "Track": [
            (
                has("flight"),
                figures.track,
                "The flight from above, from the dot on; range and angles.",
            )
        ],
        "Path loss" if has("path_loss") else "Received power": [
            (
                has("path_loss"),
                figures.path_loss,
                "Loss between isotropic antennas. The table's ± are 95 % confidence intervals.",
            ),
            (has("path_loss"), tables.path_loss),
            (
                found and (not has("path_loss") or has("airframe_shadowing")),
                figures.power,
                "The power of all paths together.",
            ),
            (has("airframe_shadowing"), tables.shadowing),
        ],
        "Delay and time": [
            (
                found,
                figures.delay_time,
                "Profiles through the capture, each against its own peak. "
                "A tracked path's sidelobes are taken out.",
            ),
            (
                found,
                figures.mean_profile,
                "The mean profile and its paths; the table has the strongest.",
            ),
            (found, tables.paths),
            (has("clusters"), tables.clusters),
        ],
        "Delay spread": [
            (
                found,
                figures.delay_spread,
                "RMS delay spread of the cleaned profiles. What the sounder's pulse shows for one "
                "path is taken out.",
            ),
            (found, tables.delays),
        ],
        "Fading": [
            (
                has("k_factor"),
                figures.k_factor,
                "Ricean K of the main path, with the receiver's noise taken out.",
            ),
            (has("k_factor"), tables.k_factor),
            (
                has("distributions"),
                figures.fading,
                "The main path's amplitude, without its large-scale changes.",
            ),
            (has("distributions"), tables.distributions),
            (has("stationarity"), tables.stationarity),
        ],
        "Doppler": [
            (
                found and summary["capture"]["tracking"],
                figures.frequency,
                "The frequency that the sounder followed: Doppler plus its oscillators' offset.",
            ),
            (
                has("doppler"),
                figures.doppler,
                "The Doppler spectrum around the main path, and the delay–Doppler map.",
            ),
            (has("doppler"), tables.doppler),
        ],
        "Antennas and bands": [
            (
                several,
                figures.correlation,
                "Correlation of amplitude in each stationarity distance.",
            ),
            (several, tables.correlation),
            (has("antennas"), tables.diversity),
        ],
        "Intermittent paths": [
            (
                has("intermittent"),
                figures.intermittent,
                "The strongest path behind the direct and reflected rays.",
            ),
            (has("intermittent"), tables.intermittent),
        ],
        "Left out": [(summary["left_out"], _left_out)],
        "The capture": [(True, tables.settings)],
    }


def _left_out(summary: dict[str, Any]) -> tables.Rows:
    by_reason: dict[str, list[str]] = {}
    for name, reason in summary["left_out"].items():
        words = name.removesuffix("_hz").removesuffix("_m").replace("_", " ").replace(".", ": ")
        by_reason.setdefault(reason, []).append(
            words.replace("k factor", "K factor").replace("doppler", "Doppler")
        )
    return [
        ["Statistic", "Why"],
        *([", ".join(names), reason] for reason, names in by_reason.items()),
    ]


def page(analysis: Analysis, truth: figures.Truth) -> str:
    """Return the HTML of an analysis."""
    summary = analysis.summary
    body = [
        f"<p>{escape(summary['capture']['description'])}</p>",
        markup.cards(tables.headlines(summary)),
        *(f"<p><b>Note:</b> {escape(text)}.</p>" for text in summary["warnings"]),
    ]
    if not summary["profiles"]:
        body.append("<p>No response in this capture holds a signal.</p>")
    for title, parts in _contents(summary).items():
        shown = [
            markup.figure(make(analysis, truth), *caption)
            if caption
            else markup.table(make(summary))
            for wanted, make, *caption in parts
            if wanted
        ]
        if shown:
            body.append(markup.section(title, shown))
    return markup.page(f"Radio channel: {summary['capture']['name']}", body)
