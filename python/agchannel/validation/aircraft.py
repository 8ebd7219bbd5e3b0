# SPDX-License-Identifier: GPL-3.0-or-later
"""Sun's aircraft channels, measured by our sounder and analysis on our emulator's samples."""

from pathlib import Path
from typing import Any

import numpy as np

from .._io.fields import Fields
from ..scenario.environment import FOLDER, span
from . import Row, Table

BANDS = {"L": 968e6, "C": 5060e6}
PROFILE_RATES = {"L": 750.0, "C": 3000.0}  # enough to follow the fading at SPEED
SPEED, MAST, SPACING = 90.0, 20.0, 1.24
FLOOR = 9.7  # ns: the delay spread of Sun's sounder alone, Table 3.3
# The mean K in dB at L- and C-band, Tables 5.4 to 5.9. The desert's is borrowed from the hills.
MEAN_K = {
    "sea": (12.5, 31.3),
    "freshwater": (12.8, 27.3),
    "suburban": (13.7, 28.6),
    "near_urban": (12.4, 27.5),
    "hilly": (12.3, 29.8),
    "mountainous": (13.5, 29.4),
    "desert": (12.3, 29.8),
}
TWO_BLADES = {"aircraft": [{}, {"position": {"forward": SPACING}}]}


def flown(
    environment: Any, band: str, ranges: tuple[float, float], height: float, **keys: Any
) -> dict[str, Any]:
    """Return the scenario of a straight pass from one slant range to another."""
    first, last = np.sqrt(np.square(ranges) - (height - MAST) ** 2)
    speed, duration = float(np.sign(last - first)) * SPEED, abs(last - first) / SPEED
    return {
        "frequency": BANDS[band],
        "environment": environment,
        "ground": {"height": MAST},
        "flight": {
            "line": {"distance": first, "height": height, "speed": speed, "duration": duration}
        },
        "timing": "locked",
    } | keys


class Site:
    """One environment's measurements, as rows for each table."""

    def __init__(self, name: str, folder: Path, quick: bool) -> None:
        self.name, self._folder, self._quick = name, folder, quick
        self._file = Fields.load(FOLDER / f"{name}.yml")
        self._height = self._file.group("delay_spread").number("height", "length")
        self.loss: list[Row] = []
        self.k_factor: list[Row] = []
        self.correlation: list[Row] = []
        self._captures: dict[str, tuple[Any, dict[str, Any]]] = {}

    def measure(self) -> None:
        from ..analysis import analyze

        usual = self._file.text("path_loss")
        for band in BANDS:
            for mode in dict.fromkeys((usual, "log_distance")):
                self._fly(band, mode, mode == usual)
        (low, scenario), (high, _) = self._captures.values()
        found = analyze(low, scenario, other_band=high).summary["bands"]["correlation"]
        self.correlation.append(
            Row(self.name, "mean between bands", "", 0, found["mean"], 0.1, digits=2)
        )

    def _fly(self, band: str, mode: str, usual: bool) -> None:
        from ..analysis import analyze, fit_log_distance
        from ._sounding import narrowband

        published = self._file.group("bands").group(band.lower())
        fit = published.group("log_distance")
        near, far = span(fit, "range", "length")
        if self._quick:
            near, far = 6e3, 8e3
        environment = {"name": self.name, "path_loss": mode}
        passes = []
        for seed, ranges in enumerate(
            [(far, near), (near, far)] * (1 if usual or self._quick else 2)
        ):
            scenario = flown(environment, band, ranges, self._height, seed=seed, level="absolute")
            if usual and seed == 1:
                scenario["antennas"] = TWO_BLADES
            rate = PROFILE_RATES[band if usual else "L"]
            capture = narrowband(scenario, self._folder / f"{band}-{mode}-{seed}", rate)
            passes.append(analyze(capture, scenario, system_gain=0.0))
            if usual and seed == 1:
                self._captures[band] = capture, scenario

        columns = ("range_m", "path_loss_db", "direction")
        found = fit_log_distance(
            *(np.concatenate([p.profiles[c] for p in passes]) for c in columns)
        )
        case, direct = f"{self.name}, {band}", mode == "log_distance"
        label = f"{case}, {mode.replace('_', '-')}" + ("" if usual else " option")
        self.loss += [
            Row(label, "exponent", "", fit.number("exponent"), found["exponent"], 0.15, direct, 2),
            Row(
                label,
                "deviation",
                "dB",
                fit.number("deviation", "ratio"),
                found["deviation_db"],
                None,
                direct,
            ),
        ]
        if usual:
            k = np.concatenate([p.windows["k_ml_db"] for p in passes])
            mean_k = MEAN_K[self.name][list(BANDS).index(band)]
            self.k_factor.append(
                Row(case, "mean K", "dB", mean_k, float(k[np.isfinite(k)].mean()), 1.5, True)
            )
            median = passes[1].summary["antennas"]["correlation"][0]["median"]
            wanted = published.group("antenna_correlation").number("value")
            self.correlation.append(
                Row(case, "median between antennas", "", wanted, median, None, True, 2)
            )

    def delay_spread(self) -> list[Row]:
        from ..models import Link
        from ._sounding import wideband

        published = self._file.group("delay_spread")
        environment, frames = {"name": self.name, "fading": False}, []
        for seed in range(2 if self._quick else 20):
            link = Link(
                flown(environment, "C", span(published, "range", "length"), self._height, seed=seed)
            )
            frames.append(link.frames((np.arange(400) + 0.5) / 400 * link.scenario.flight.duration))
        spreads, floor = wideband(np.concatenate(frames), BANDS["C"], self._folder / "wide")
        as_sun = np.sqrt(np.maximum((spreads**2 - floor**2) * 1e18 + FLOOR**2, 0))
        mean, median = (published.number(key, "time") * 1e9 for key in ("mean", "median"))
        wanted, ours = (float(np.sqrt(max(m**2 - FLOOR**2, 0))) for m in (mean, as_sun.mean()))
        fitted = self._file.groups("intermittent")[0].text("status") == "derived"
        return [
            Row(self.name, "mean above the floor", "ns", wanted, ours, wanted / 4, fitted),
            Row(
                self.name,
                "median with Sun's floor",
                "ns",
                median,
                float(np.median(as_sun)),
                None,
                fitted,
            ),
        ]


def tables(quick: bool) -> list[Table]:
    from ._sounding import scratch

    sites, spreads = [], []
    for name in ["near_urban"] if quick else MEAN_K:
        with scratch() as folder:
            sites.append(Site(name, folder, quick))
            sites[-1].measure()
            spreads += sites[-1].delay_spread()
    return [
        Table(
            "Aircraft: path loss",
            "Sun's Tables 5.1 and 5.2 (the desert borrows the suburbs' figures). Straight passes "
            "toward and away at 90 m/s, over his heights and ranges, are sounded with 31 chips at "
            "750 or 3000 profiles a second, and (5.3) is fitted to all profiles.",
            [row for site in sites for row in site.loss],
            "The two-ray model keeps free space's slope and adds only a bias, so it misses where "
            "Sun's own exponent is far from 2; `path_loss: log_distance` carries his exponent.",
        ),
        Table(
            "Aircraft: K factor",
            "The means of Sun's Tables 5.4 to 5.9, beside maximum-likelihood K over 15 m in the "
            "same passes. The model holds his linear fits from those tables.",
            [row for site in sites for row in site.k_factor],
            "Here the intermittent rays fall into one tap with the direct ray, and lower K where "
            "they often come and go, as in the desert. Sun's 50 MHz sounder resolved them.",
        ),
        Table(
            "Aircraft: delay spread",
            "Sun's Tables 6.1 and 6.2, at C-band; he gives none for L-band. The fader steps over "
            "8000 instants of twenty flights and his waveform sounds each, with a 25 dB threshold. "
            "Our pulse's floor is swapped for his 9.7 ns in each profile; above the floor means "
            "√(mean² − 9.7²).",
            spreads,
            "Over water his means stand 0.1 and 0.2 ns above a floor that he gives to 0.1 ns, so "
            "those two figures are themselves uncertain by more than the aim.",
        ),
        Table(
            "Aircraft: correlation",
            "Amplitudes over 15 m (7.1), on the outbound passes. Two antennas 1.24 m apart stand "
            "beside the medians of Sun's Table 7.2, and the two bands beside the zero of his 7.3.",
            [row for site in sites for row in site.correlation],
        ),
    ]
