# SPDX-License-Identifier: GPL-3.0-or-later
"""Sun's aircraft channels, measured on our emulator's samples as he measured his."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from .. import analysis
from .._io.fields import Fields
from ..analysis.delay import spread_above
from ..models import Link
from ..propagation.reflection import SPEED_OF_LIGHT
from ..scenario.environment import FOLDER, span
from . import Kind, Row, Run, Table
from ._carrier import carrier, gain_db
from ._sounding import wideband

BANDS = {"L": 968e6, "C": 5060e6}
RATE = 3000.0  # his profiles a second
SPEED, MAST, SPACING, WINDOW = 90.0, 20.0, 1.24, 15.0
FLOOR = 9.7  # ns: the delay spread of Sun's sounder alone, Table 3.3
# The mean K in dB at L- and C-band, by maximum likelihood, Tables 5.4 to 5.9. The desert's is
# borrowed from the hills.
MEAN_K = {
    "sea": (12.5, 31.3),
    "freshwater": (12.8, 27.3),
    "suburban": (13.7, 28.6),
    "near_urban": (12.4, 27.5),
    "hilly": (12.3, 29.8),
    "mountainous": (13.8, 29.4),
    "desert": (12.3, 29.8),
}
LAKE_CORRELATION = {"L": (0.66, -0.99), "C": (0.50, -1.0)}  # mean and least, Table 7.1
SEA_STATIONARITY = (15.2, 6.4)  # m: the medians of Table 3.5, by profiles and by collinearity
OTHER_STATIONARITY = (10.0, 35.0)  # m: the span of the other sites' medians, 3.5
REACH = 1000.0  # m over which a stationarity distance is looked for
TWO_BLADES = {"aircraft": [{}, {"position": {"forward": SPACING}}]}

Rows = Iterator[tuple[str, Row]]  # each with the name of its table


def flown(
    environment: object, band: str, ranges: tuple[float, float], height: float, **keys: object
) -> tuple[dict[str, object], np.ndarray]:
    """Return the scenario of a straight pass between two slant ranges, and its ends' distances."""
    ends = np.sqrt(np.square(ranges) - (height - MAST) ** 2)
    speed, duration = float(np.sign(ends[1] - ends[0])) * SPEED, np.ptp(ends) / SPEED
    line = {"distance": ends[0], "height": height, "speed": speed, "duration": duration}
    scenario = {
        "frequency": BANDS[band],
        "environment": environment,
        "ground": {"height": MAST},
        "flight": {"line": line},
        "timing": "locked",
        "level": "absolute",
        "frame_rate": 100,
    }
    return scenario | keys, ends


def windows_of(count: int) -> np.ndarray:
    """Return where each stretch of 15 m begins, among so many samples at `RATE`."""
    size = round(WINDOW / SPEED * RATE)
    return np.arange(0, count - size + 1, size)


def stationarity(gains: np.ndarray) -> tuple[float, float]:
    """Return the median distance by (3.7) and by (3.11), from two antennas' gains at C-band."""
    size = 20  # samples in a block, and about as many blocks in his 200 wavelengths
    blocks = gains[:, : gains.shape[1] // size * size].T.reshape(-1, size, 2)
    matrices = np.einsum("nki,nkj->nij", blocks, blocks.conj())
    step = size * SPEED / RATE
    average = round(200 * SPEED_OF_LIGHT / BANDS["C"] / step)
    place, reach = step * np.arange(len(matrices)), round(REACH / step)
    by_profile, by_matrix = (
        analysis.stationarity_distance(values, place, similarity, average, 0.9, average, reach)
        for values, similarity in (
            (matrices[:, 0, :1].real, analysis.profile_correlation),
            (matrices, analysis.collinearity),
        )
    )
    return min(float(np.median(by_profile)), REACH), min(float(np.median(by_matrix)), REACH)


class Site:
    """One environment's measurements."""

    def __init__(self, name: str, quick: bool) -> None:
        self.name, self._quick = name, quick
        self._file = Fields.load(FOLDER / f"{name}.yml")
        self._height = self._file.group("delay_spread").number("height", "length")
        self._two_rays = self._file.text("path_loss") == "two_ray"

    def rows(self) -> Rows:
        if self.name != "desert":  # its loss is the suburbs'
            for band in BANDS:
                yield from self._log_distance(band)
                yield from self._two_ray_loss(band) if self._two_rays else ()
        yield from self._fading()
        yield from self._delay_spread()

    def _published(self, band: str, group: str) -> Fields:
        return self._file.group("bands").group(band.lower()).group(group)

    def _ranges(self, band: str) -> tuple[float, float]:
        return span(self._published(band, "log_distance"), "range", "length")

    def _pass(
        self, band: str, ranges: tuple[float, float], rate: float, law: str, **keys: object
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return slant ranges and gains. His sounder resolved the echoes, so they are left out."""
        environment = {"name": self.name, "path_loss": law, "intermittent": False}
        scenario, ends = flown(environment, band, ranges, self._height, **keys)
        gains = carrier(scenario, rate, np.ptp(ends) / SPEED)
        return np.hypot(np.linspace(ends[0], ends[1], gains.shape[-1]), self._height - MAST), gains

    def _fit(self, band: str, law: str, passes: int) -> Mapping[str, float]:
        (near, far), parts = self._ranges(band), []
        for seed in range(passes):
            way = 1 if seed % 2 else -1
            ranges = (near, far) if seed % 2 else (far, near)
            metres, gain = self._pass(band, ranges, RATE, law, seed=seed, frame_rate=20)
            parts.append(np.array([metres, -gain_db(gain), way + 0 * metres])[:, ::30])
        return analysis.fit_log_distance(*np.hstack(parts))

    def _line(self, band: str, found: Mapping[str, float], less: float = 0.0) -> list[Row]:
        his, (near, far) = self._published(band, "log_distance"), self._ranges(band)
        case, exponent = f"{self.name}, {band}", his.number("exponent")
        rows = []
        for metres in (near, far):
            decades = 10 * np.log10(metres / near)
            theirs = his.number("intercept", "ratio") + exponent * decades
            ours = found["intercept_db"] + found["exponent"] * decades - less
            rows.append(Row(case, f"loss at {metres / 1e3:g} km", "dB", theirs, ours, 3))
        scatter = his.number("deviation", "ratio")
        return rows + [
            Row(case, "exponent", "", exponent, found["exponent"], 0.15, 2),
            Row(case, "scatter", "dB", scatter, found["deviation_db"], 1),
        ]

    def _log_distance(self, band: str) -> Rows:
        found = self._fit(band, "log_distance", 2 if self._quick else 12)
        return (("log-distance", row) for row in self._line(band, found))

    def _two_ray_loss(self, band: str) -> Rows:
        bias = self._published(band, "two_ray").number("bias", "ratio")
        return (("loss", row) for row in self._line(band, self._fit(band, "two_ray", 2), bias))

    def _fading(self) -> Rows:
        law, amplitudes = self._file.text("path_loss"), []
        for band, mean_k in zip(BANDS, MEAN_K[self.name], strict=True):
            ranges = (6e3, 9e3) if self._quick else self._ranges("C")
            _, gains = self._pass(band, ranges, RATE, law, seed=1, antennas=TWO_BLADES)
            (first, second), case = np.abs(gains), f"{self.name}, {band}"
            windows, place = windows_of(len(first)), np.arange(len(first)) * SPEED / RATE
            k = analysis.k_factor_ml(analysis.remove_large_scale(first, place, WINDOW), windows)
            yield "K", Row(case, "mean K", "dB", mean_k, float(k.mean()), 1.5)

            pair = analysis.amplitude_correlation(first, second, windows)
            median = self._published(band, "antenna_correlation").number("value")
            yield "median", Row(case, "between antennas", "", median, np.median(pair), 0.1, 2)
            if self.name == "freshwater":
                mean, least = LAKE_CORRELATION[band]
                yield "correlation", Row(case, "mean", "", mean, pair.mean(), 0.1, 2)
                yield "correlation", Row(case, "least", "", least, pair.min(), 0.2, 2)
            amplitudes.append(first)
        both = analysis.amplitude_correlation(amplitudes[0], amplitudes[1], windows).mean()
        yield "median", Row(self.name, "mean between bands", "", 0, both, 0.1, 2)
        yield from self._stationarity(*stationarity(gains))

    def _stationarity(self, by_profile: float, by_matrix: float) -> Rows:
        if self.name == "sea":
            for how, theirs, ours in zip(
                ("by power", "by two antennas"),
                SEA_STATIONARITY,
                (by_profile, by_matrix),
                strict=True,
            ):
                yield "stationarity", Row(self.name, how, "m", theirs, ours, 2, factor=True)
        elif self.name != "desert":
            middle = float(np.sqrt(np.prod(OTHER_STATIONARITY)))
            row = Row(self.name, "by power", "m", middle, by_profile, 2, factor=True)
            yield "stationarity" if self._two_rays else "shadowing", row

    def _delay_spread(self) -> Rows:
        published = self._file.group("delay_spread")
        environment, frames = {"name": self.name, "fading": False}, []
        for seed in range(2 if self._quick else 20):
            ranges = span(published, "range", "length")
            scenario, ends = flown(environment, "C", ranges, self._height, seed=seed)
            frames.append(
                Link(scenario).frames((np.arange(400) + 0.5) / 400 * np.ptp(ends) / SPEED)
            )
        spreads, floor = wideband(np.concatenate(frames), BANDS["C"])
        as_sun = np.sqrt(np.maximum((spreads**2 - floor**2) * 1e18 + FLOOR**2, 0))
        mean = published.number("mean", "time") * 1e9
        theirs, ours = spread_above(np.array([mean, as_sun.mean()]), FLOOR)
        fitted = self._file.groups("intermittent")[0].text("status") == "derived"
        row = Row(self.name, "mean above the floor", "ns", theirs, ours, theirs / 4)
        yield "land spread" if fitted else "water spread", row


_TEXTS = {
    "loss": (
        Kind.PREDICTION,
        "Aircraft: path loss",
        "A straight line through the measured losses against the logarithm of range (Sun 2015, "
        "Table 5.1). We fit the same line to passes toward and away, over the same heights and "
        "ranges, in the environments that are built on two rays. Those carry a measured constant, "
        "up to 1.8 dB, which is taken out here; their fading, a part of the scatter, comes from "
        "those flights too. L is 968 MHz and C is 5060 MHz.",
        "Two rays keep free space's exponent of 2. The measured one is as low as 1: it has more "
        "loss at short range, where the aircraft is 10° to 45° up, and at C-band less far out. "
        "The likely cause is the antennas: the study took out their makers' patterns, and says "
        "that the airframe changes those. The same would add the scatter that we lack over the "
        "sea. `path_loss: log_distance` carries the measured line instead.",
    ),
    "water spread": (
        Kind.PREDICTION,
        "Aircraft: delay spread over water",
        "The mean RMS delay spread at C-band (Sun 2015, Table 6.1), without the floor of 9.7 ns "
        "that the study's sounder shows for one path: √(mean² − 9.7²). Our sounder measures 8000 "
        "instants of twenty flights with the same waveform. The model has the measured echoes' "
        "statistics, but not this figure.",
        "The measured means stand 0.1 and 0.2 ns above a floor that is given to 0.1 ns. That "
        "rounding alone allows 0 to 2.0 ns for the sea and 1.4 to 2.4 ns for the lake. There the "
        "median is as high as the mean, which rare echoes cannot cause: it points to a higher "
        "floor that day, or to a stronger reflection than our waves leave.",
    ),
    "correlation": (
        Kind.PREDICTION,
        "Aircraft: correlation between two antennas",
        "The correlation of the amplitudes at two antennas 1.24 m apart, in each 15 m of a flight "
        "over a lake (Sun 2015, Table 7.1). The model is given the median alone.",
        "The cause is in the model. Its fading is quick, and correlated by one fixed number, so "
        "every 15 m gives nearly the median; the real antennas part for whole stretches. Slower "
        "fading brings the least down to −1, but not the mean, and spoils K, so it is not used. "
        "The model therefore understates what a second antenna gains in sight; `antennas: "
        "{correlation: 0.5}` comes near the measured mean.",
    ),
    "stationarity": (
        Kind.PREDICTION,
        "Aircraft: stationarity distance",
        "The median distance flown until the channel, averaged over 200 wavelengths, correlates "
        "by under 0.9 with what it was: either its power (Sun 2015, equation 3.7), or the "
        "relation between two antennas' signals (equation 3.11). It is at C-band, and we look up "
        "to 1000 m ahead. The sea's figures are from Table 3.5; for the other sites the study "
        "gives only 10 to 35 m, whose geometric mean stands here.",
        "Ours follows the lobes between the two rays: slow and shallow over rough water, and "
        "quick and deep over our smooth land, whose real roughness is not published. The study "
        "traces much of the variation in its figure to the drift of its sounder's clocks, which "
        "we do not model. Nothing in the model turns one antenna's phase against the other's on a "
        "straight pass, so by that measure it never changes.",
    ),
    "log-distance": (
        Kind.CALIBRATION,
        "Aircraft: log-distance loss",
        "The line's ends, exponent and scatter (Sun 2015, Tables 5.1 and 5.2).",
        "",
    ),
    "K": (
        Kind.CALIBRATION,
        "Aircraft: K factor",
        "The means (Sun 2015, Tables 5.4 to 5.9).",
        "In the desert at C-band, K reads low: the lobes between the two rays pass within the 15 m "
        "over which it is measured, and count as fading.",
    ),
    "land spread": (
        Kind.CALIBRATION,
        "Aircraft: delay spread over land",
        "Through our sounder (Sun 2015, Tables 6.1 and 6.2).",
        "",
    ),
    "median": (
        Kind.CALIBRATION,
        "Aircraft: correlation",
        "The medians between antennas (Sun 2015, Table 7.2), and none between bands.",
        "",
    ),
    "shadowing": (
        Kind.CALIBRATION,
        "Aircraft: stationarity in town and mountains",
        "The measured 10 to 35 m (Sun 2015), which set the length of the shadowing.",
        "",
    ),
}


def tables(run: Run) -> list[Table]:
    found = defaultdict(list)
    for name in ["freshwater"] if run.quick else MEAN_K:
        for table, row in Site(name, run.quick).rows():
            found[table].append(row)
    return [
        Table(kind, title, method, found[name], remarks)
        for name, (kind, title, method, remarks) in _TEXTS.items()
        if found[name]
    ]
