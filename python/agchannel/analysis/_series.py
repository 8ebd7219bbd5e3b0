# SPDX-License-Identifier: GPL-3.0-or-later
"""Statistics over stretches of one stationarity distance, gathered as profiles stream past."""

import numpy as np

from . import fading
from ._tables import Table, Thinned, joined, rows, size
from .intermittent import echo_events, shares
from .options import Options
from .stationarity import Similarity, stationarity_distance

FEWEST, MOST = 32, 16384  # profiles in a window, whatever the aircraft's speed
LEVELS = np.arange(-400, 101) / 10  # dB over the local rms
_BATCH = 1 << 16


class Windows:
    """K, correlations, level crossings and echo events, from each profile's main path."""

    def __init__(self, options: Options, flies: bool, interval: float, chip: float) -> None:
        self._options, self.flies, self._interval, self._chip = options, flies, interval, chip
        self._waiting: list[Table] = []
        self.windows, self.envelope = Thinned(100_000), Thinned(40_000)
        self.events, self.exposure = Thinned(400_000), Thinned(100_000)
        self.crossings, self.below, self.samples = np.zeros(len(LEVELS)), np.zeros(len(LEVELS)), 0
        self.observed = 0.0

    def add(self, table: Table) -> None:
        self._waiting.append(table)
        if sum(map(size, self._waiting)) >= _BATCH:
            self._work(last=False)

    def finish(self) -> None:
        if sum(map(size, self._waiting)):
            self._work(last=True)

    def _work(self, last: bool) -> None:
        table, options = joined(self._waiting), self._options
        position = table["flown_m" if self.flies else "time_s"]
        length = options.stationarity_distance if self.flies else options.stationarity_time
        steps = np.diff(position, prepend=position[0]) / length
        usual = np.median(steps)
        # A count of windows: an interruption of more than one starts the next.
        count = np.cumsum(
            np.where(steps > max(1, 4 * usual), 1, np.clip(steps, 1 / MOST, 1 / FEWEST))
        )
        starts = np.flatnonzero(np.diff(np.floor(count - count[0]), prepend=-1))
        end = size(table) if last or len(starts) == 1 else starts[-1]
        self._waiting = [rows(table, np.arange(end, size(table)))]
        flat = fading.remove_large_scale(table["amplitude"], count, 1.0)[:end]
        table, starts = rows(table, slice(end)), starts[starts < end]
        if "echo_power" in table:
            self._echoes(table, position[:end])

        parts = fading.Stretches(end, starts)
        flat = parts.unit_power(flat)
        snr = 10 * np.log10(
            np.maximum(parts.mean(table["amplitude"] ** 2), 1e-300)
            / np.maximum(parts.mean(table["noise"]), 1e-300)
        )
        found = {name: parts.mean(table[name]) for name in ("time_s", "range_m")} | {
            "profiles": parts.counts,
            "length": np.add.reduceat(shares(position[:end]), starts),
            "snr_db": snr,
            "k_measured_db": fading.k_factor_ml(flat, starts),
            "k_moments_db": fading.k_without_noise(fading.k_factor_moments(flat, starts), snr),
        }
        found["k_ml_db"] = fading.k_without_noise(found["k_measured_db"], snr)
        antennas = table["antennas"].T
        for first, second in zip(*np.triu_indices(len(antennas), 1), strict=True):
            found[f"correlation_{first}_{second}"] = fading.amplitude_correlation(
                antennas[first], antennas[second], starts
            )
        if "other_band" in table:
            found["correlation_bands"] = fading.amplitude_correlation(
                np.sqrt(table["power"]), table["other_band"], starts
            )
        whole = parts.counts >= max(FEWEST - 1, np.median(parts.counts) / 4)
        self.windows.add(rows(found, whole))

        kept = parts.spread(whole)
        self.envelope.add({"amplitude": flat[kept]})
        follows = np.diff(table["time_s"][kept]) < 1.5 * self._interval
        crossings, below = fading.count_fades(flat[kept], 10 ** (LEVELS / 20), follows)
        self.crossings += crossings
        self.below += below
        self.samples += int(kept.sum())

    def _echoes(self, table: Table, position: np.ndarray) -> None:
        events = echo_events(
            position,
            table["range_m"],
            table["echo_delay"],
            table["echo_power"],
            table["echo_least"],
            self._chip,
        )
        self.events.add({"events": events})
        self.exposure.add({"range_m": table["range_m"], "length": shares(position)})
        self.observed += shares(position).sum()


class Stationarity:
    """Stationarity distances, from values averaged in bins of an eighth of the mean's length."""

    _PARTS, _REACH = 8, 512  # bins in a mean, and bins to look ahead

    def __init__(self, similarity: Similarity, length: float) -> None:
        self._similarity, self._bin = similarity, length / self._PARTS
        self._bins: list[Table] = []
        self._distances = Thinned(100_000)
        self.reach = 0.0

    def add(self, values: np.ndarray, flown: np.ndarray) -> None:
        place = np.floor(flown / self._bin)
        starts = np.flatnonzero(np.diff(place, prepend=-1))
        sums, counts = np.add.reduceat(values, starts, 0), np.diff(starts, append=len(flown))
        if self._bins and (last := self._bins[-1])["place"][-1] == place[0]:
            last["sum"][-1] += sums[0]
            last["count"][-1] += counts[0]
            starts, sums, counts = starts[1:], sums[1:], counts[1:]
        if len(starts):
            self._bins.append({"place": place[starts], "sum": sums, "count": counts})
        if sum(map(size, self._bins)) >= 4 * self._REACH:
            self._work(self._REACH)

    def distances(self) -> np.ndarray:
        """Return all that were found; infinite ones are longer than `reach`."""
        spare = sum(map(size, self._bins)) - self._PARTS
        if spare >= (self._REACH + 1 if self._distances.seen else 2 * self._PARTS):
            self._work(self._REACH if self._distances.seen else min(spare // 2, self._REACH))
        return self._distances.table().get("distance", np.zeros(0))

    def _work(self, reach: int) -> None:
        bins = joined(self._bins)
        means = bins["sum"] / bins["count"].reshape(-1, *[1] * (bins["sum"].ndim - 1))
        found = stationarity_distance(
            means,
            bins["place"] * self._bin,
            self._similarity,
            self._PARTS,
            step=self._PARTS,
            reach=reach,
        )
        self._distances.add({"distance": found})
        self.reach = max(self.reach, reach * self._bin * float(np.median(np.diff(bins["place"]))))
        self._bins = [rows(bins, np.arange(len(found) * self._PARTS, size(bins)))]
