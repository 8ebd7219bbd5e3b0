# SPDX-License-Identifier: GPL-3.0-or-later
"""A flight's summary in words, for the terminal, the page and the KML alike."""

import math

from ...budget import FlightSummary, Outage
from ...budget.summary import HIGHEST

_BLAMED = {
    "range": "range",
    "terrain": "terrain",
    "building": "buildings",
    "null": "nulls of the ground reflection",
    "airframe": "the airframe's shadow",
    "antenna": "the antennas' patterns or polarization",
    "weather": "weather",
    "interference": "interference",
    "landed": "the aircraft's time on the ground",
}


def span(seconds: float) -> str:
    """Return a length of time, as in 4.2 s, 3 min 20 s or 2 h 5 min."""
    if seconds < 119.5:
        return f"{seconds:.0f} s" if seconds >= 10 else f"{seconds:.2g} s"
    if seconds < 3599.5:
        return "{} min {} s".format(*divmod(round(seconds), 60)).removesuffix(" 0 s")
    return "{} h {} min".format(*divmod(round(seconds / 60), 60)).removesuffix(" 0 min")


def moment(seconds: float) -> str:
    """Return a time of the flight as `--at` takes it."""
    return f"{round(seconds, 1):.10g} s"


def length(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 999.5 else f"{metres / 1e3:.1f} km"


def percent(share: float) -> str:
    if 0 < share < 1e-4:
        return "under 0.01 %"
    return f"{100 * share:.2g} %" if share < 0.1 else f"{math.floor(1000 * share + 1e-6) / 10:g} %"


def verdict(summary: FlightSummary) -> str:
    """Return one sentence that says whether the link holds."""
    endless = math.isinf(summary.budget.scenario.flight.duration)
    whole = f"{'the first' if endless else 'this flight of'} {span(summary.duration)}"
    if not summary.cause:
        least = f"{summary.worst_margin_db:.1f} dB"
        if summary.fading_outage < 0.01:
            return f"The link holds throughout {whole}, with at least {least} of margin."
        return (
            f"On average the link holds throughout {whole}, with at least {least} of margin, but "
            f"fading takes {percent(summary.fading_outage)} of the time."
        )
    mostly = "mostly " * (summary.causes[summary.cause] < 0.95 * summary.outage_s)
    share = percent(summary.outage_s / summary.duration)
    return (
        f"The link is lost for {span(summary.outage_s)} ({share}) of {whole}, "
        f"{mostly}because of {_BLAMED[summary.cause]}."
    )


def worst_place(summary: FlightSummary) -> str:
    distance, height = (summary.columns[key][summary.worst] for key in ("distance_m", "height_m"))
    return f"at {moment(summary.worst_time_s)}, {length(distance)} out and {height:.0f} m up"


def headlines(summary: FlightSummary) -> list[tuple[str, str, str]]:
    """Return the label, value and detail of each leading figure."""
    count = len(summary.outages)
    causes = ", ".join(f"{name} {span(seconds)}" for name, seconds in summary.causes.items())
    stretches = f"in {count} stretch{'es' * (count > 1)}: {causes}" if count else ""
    return [
        ("Worst margin", f"{summary.worst_margin_db:.1f} dB", worst_place(summary)),
        ("Time in outage", span(summary.outage_s) if count else "none", stretches),
        ("Lost with fading", percent(summary.fading_outage), "of the time"),
        *_among_nodes(summary),
    ]


def _among_nodes(summary: FlightSummary) -> list[tuple[str, str, str]]:
    seconds: dict[str, float] = {}
    for part in summary.served:
        seconds[part.station] = seconds.get(part.station, 0) + part.end_s - part.start_s
    if not seconds:
        return []
    names = sorted(seconds, key=lambda name: -seconds[name])
    shares = ", ".join(f"{name} {span(seconds[name])}" for name in names) * (len(names) > 1)
    least = f"{summary.columns['sinr_db'].min():.1f} dB"
    return [
        ("Worst SINR", least, f"of signal over interference and noise at {summary.budget.node}"),
        ("Best station", names[0], shares and f"mostly: {shares}"),
    ]


def remedy(summary: FlightSummary, outage: Outage | None = None) -> str:
    """Return a sentence on how much higher either end must be to close one outage, or all."""
    higher, taller = (summary.least_rise(end, outage) for end in ("aircraft", "mast"))
    flying = f"flying {higher or HIGHEST['aircraft']:g} m higher"
    mast = f"a mast {taller or HIGHEST['mast']:g} m taller"
    goal = "close it" if outage else "close every outage"
    if higher is None and taller is None:
        return f"Neither {flying} nor {mast} would {goal}."
    if higher and taller:
        return f"{flying.capitalize()} would {goal}, and so would {mast}."
    works, fails = (flying, mast) if higher else (mast, flying)
    return f"{works.capitalize()} would {goal}; {fails} would not."
