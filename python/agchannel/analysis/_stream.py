# SPDX-License-Identifier: GPL-3.0-or-later
"""The one pass through a capture: per-profile figures out, and bounded summaries kept."""

from bisect import bisect_left
from typing import TextIO

import numpy as np

from .._io.output import progress
from ..errors import InputError
from ..propagation.reflection import SPEED_OF_LIGHT
from ..sounding.captures import Capture
from ..sounding.pulse import Pulse
from ._series import Stationarity, Windows
from ._tables import CsvWriter, Table, Thinned, rows
from .cleaning import clean_profiles, persistence_check
from .delay import delay_statistics
from .intermittent import DYNAMIC_RANGE, strongest_echo
from .options import Options
from .stationarity import collinearity, profile_correlation
from .track import Track

DELAYS = (
    "mean_excess_delay_s",
    "rms_delay_spread_s",
    "max_excess_delay_s",
    "delay_window_s",
    "delay_interval_s",
)
ANGLES = ("elevation_deg", "azimuth_deg", "roll_deg", "pitch_deg", "heading_deg")
SAMPLE_ROWS = 100_000
_PICTURE_COLUMNS = 600
_CHUNK_TAPS = 1 << 19


class Stream:
    """What the pass gathers. `sample` has unlocked responses too; the rest has only detections."""

    def __init__(
        self, capture: Capture, track: Track | None, other: Capture | None, options: Options
    ) -> None:
        self.capture, self.track, self.other, self.options = capture, track, other, options
        self.setup = setup = capture.setup
        if not 0 <= options.channel < setup.channels:
            raise InputError(
                f"{capture.path}: --channel: it has channels 0 to {setup.channels - 1}"
            )
        self.pulse = Pulse(setup) if setup.pulse else None
        self.spacing = 1 / setup.samp_rate
        self.system_gain = options.system_gain
        if self.system_gain is None and setup.calibrated:
            self.system_gain = 0.0
        self.checks_persistence = bool(capture.interval) and len(capture) >= options.persistence[1]
        self.finds_echoes = bool(self.pulse and setup.tracking and capture.interval)

        self.profiles, self.spreads = 0, 0
        self.sums, self.maxima = (
            dict.fromkeys((*DELAYS, "paths"), 0.0),
            dict.fromkeys((*DELAYS, "paths"), 0.0),
        )
        self.sample = Thinned(SAMPLE_ROWS)
        self.snapshots = Thinned(int(np.clip((1 << 21) // setup.taps, 4, 8192)))
        self.profile_sum, self.noise_sum = np.zeros(setup.taps), 0.0
        self.windows = Windows(options, bool(track), capture.interval, self.spacing * setup.sps)
        self.stationarity: dict[str, Stationarity] = {}
        if track and setup.taps <= 1 << 14:
            length = min(200 * SPEED_OF_LIGHT / track.scenario.frequency, 15.0)
            self.stationarity["profile_correlation"] = Stationarity(profile_correlation, length)
            if setup.channels > 1:
                self.stationarity["collinearity"] = Stationarity(collinearity, length)

        ends = [capture.records(row, 1)["time"] for row in (0, max(len(capture) - 1, 0))]
        self.span = (float(ends[0][0]), float(ends[1][0])) if len(capture) else (0.0, 0.0)
        columns = int(np.clip(min(len(capture), (1 << 22) // setup.taps), 1, _PICTURE_COLUMNS))
        self.picture, self.picture_counts = np.zeros((columns, setup.taps)), np.zeros(columns)

    def csv_formats(self) -> dict[str, tuple[int, int]]:
        formats = (
            {"time_s": (6, 0), "clock_s": (6, 0)} if self.capture.interval else {"response": (0, 0)}
        )
        formats |= {"power_db": (3, 0), "snr_db": (1, 0)}
        if self.setup.tracking:
            formats |= {"frequency_offset_hz": (2, 0), "delay_s": (3, -9)}
        nanoseconds = (2 if self.spacing >= 1e-8 else 4, -9)
        formats |= dict.fromkeys(DELAYS, nanoseconds) | {"paths": (0, 0)}
        if self.track:
            formats |= dict.fromkeys(("range_m", *ANGLES), (2, 0))
            formats["relative_loss_db" if self.system_gain is None else "path_loss_db"] = (3, 0)
        return formats

    def run(self, csv: TextIO | None) -> None:
        writer = CsvWriter(csv, self.csv_formats()) if csv else None
        step = int(np.clip(_CHUNK_TAPS // (self.setup.taps * self.setup.channels), 16, 8192))
        margin = self.options.persistence[1] // 2 * self.checks_persistence
        with progress(len(self.capture), "analysing", " profiles") as bar:
            for start in range(0, len(self.capture), step):
                first = max(start - margin, 0)
                taps, records = self.capture.read(first, start + step + margin - first)
                table = self._chunk(taps, records, slice(start - first, start - first + step))
                if writer:
                    writer.add(table)
                bar.update(step)
        self.windows.finish()

    def _chunk(self, all_taps: np.ndarray, records: np.ndarray, own: slice) -> Table:
        """Work through the rows `own`; the others are there for the persistence check."""
        options, channel = self.options, self.options.channel
        power = all_taps[:, channel].real ** 2 + all_taps[:, channel].imag ** 2
        if not np.isfinite(power.max()):
            raise InputError(
                f"{self.capture.path}: holds NaN or infinity near {records['time'][0]:.3f} s"
            )
        gate = options.delay_gate and options.delay_gate / self.spacing
        noise = records["channel"]["noise"][:, channel]
        cleaned = clean_profiles(
            power, noise, options.false_alarm, options.multipath_threshold, gate
        )
        if self.checks_persistence:
            cleaned = persistence_check(cleaned, *options.persistence)
        all_taps, records, power, cleaned, noise = (
            x[own] for x in (all_taps, records, power, cleaned, noise)
        )

        table = delay_statistics(cleaned, self.spacing, self.pulse)
        table["lock"] = records["lock"] > 0
        if self.pulse:  # the correlator's sum reaches below the threshold, and outside the window
            table["power"] = records["channel"]["power"][:, channel]
        table["power"] = np.maximum(
            np.where(table["power"] > 0, table["power"], power.max(1)), 1e-300
        )
        table |= {
            "time_s": records["time"],
            "clock_s": records["clock"],
            "power_db": 10 * np.log10(table["power"]),
            "snr_db": 10 * np.log10(table["power"] / np.where(noise > 0, noise, np.nan)),
            "frequency_offset_hz": records["frequency"],
            "delay_s": records["delay"],
            "range_m": np.full(len(records), np.nan),
            "antenna_power": records["channel"]["power"],
        }
        if self.track:
            table["flight_s"] = self.track.time(records)
            table |= self.track.columns(table["flight_s"])
            table["path_loss_db"] = (
                (self.system_gain or 0) + table["antenna_db"] - table["power_db"]
            )
        self.sample.add(table)

        locked = slice(None) if table["lock"].all() else table["lock"]
        table = rows(table, locked)
        if len(table["lock"]):
            self._gather(
                table | {"noise": noise[locked]}, all_taps[locked], power[locked], cleaned[locked]
            )
        return table | {
            "response": table["time_s"],
            "relative_loss_db": table.get("path_loss_db", table["power"]),
        }

    def _gather(
        self, table: Table, all_taps: np.ndarray, power: np.ndarray, cleaned: np.ndarray
    ) -> None:
        taps = all_taps[:, self.options.channel]
        self.profiles += len(taps)
        self.spreads += int(np.isfinite(table["rms_delay_spread_s"]).sum())
        for name in self.sums:
            self.sums[name] += float(np.nansum(table[name]))
            self.maxima[name] = float(np.fmax.reduce(table[name], initial=self.maxima[name]))
        self.snapshots.add({"taps": taps, "noise": table["noise"], "cleaned": cleaned})
        self.noise_sum += table["noise"].sum()
        self.profile_sum += power.sum(0)
        shown = self._without_sidelobes(taps, power)

        share = (table["time_s"] - self.span[0]) / max(self.span[1] - self.span[0], 1e-30)
        column = np.clip(share * len(self.picture), 0, len(self.picture) - 1).astype(int)
        starts = np.flatnonzero(np.diff(column, prepend=-1))
        for start, end in zip(starts, [*starts[1:], len(column)], strict=True):
            self.picture[column[start]] += shown[start:end].sum(0)
            self.picture_counts[column[start]] += end - start

        placed = np.isfinite(table["range_m"])
        if self.track and not placed.all():
            table, all_taps, power, cleaned = (
                rows(table, placed),
                all_taps[placed],
                power[placed],
                cleaned[placed],
            )
        if self.capture.interval and len(power):
            self._follow(table, all_taps, power, cleaned)

    def _without_sidelobes(self, taps: np.ndarray, power: np.ndarray) -> np.ndarray:
        """Return the power with the tracked path's sidelobes taken out, so that echoes show."""
        if not (self.pulse and self.setup.tracking) or self.capture.threshold:
            return power
        lead, chip = self.setup.lead, self.setup.sps
        near = slice(max(lead - 8 * chip, 0), lead + 8 * chip)
        lags = np.arange(self.setup.taps)[near] - lead
        lobes = (self.pulse(lags) * (np.abs(lags) >= chip)).astype(np.complex64)
        rest, shown = taps[:, near] - taps[:, lead, None] * lobes, power.copy()
        shown[:, near] = rest.real**2 + rest.imag**2
        return shown

    def _follow(
        self, table: Table, all_taps: np.ndarray, power: np.ndarray, cleaned: np.ndarray
    ) -> None:
        """Feed the statistics that run along the flight."""
        main = self.setup.lead if self.setup.tracking else power.argmax(1)
        gains = all_taps[np.arange(len(power)), :, main].astype(complex)
        series: Table = {
            name: table[name]
            for name in ("time_s", "range_m", "flown_m", "noise", "power")
            if name in table
        }
        series |= {"amplitude": np.abs(gains[:, self.options.channel]), "antennas": np.abs(gains)}
        if self.other is not None:
            series["other_band"] = _amplitudes_at(self.other, table["clock_s"])
        if self.finds_echoes and self.pulse:
            reflection = (0.0, 0.0, 0.0)
            if self.track:
                excess = np.minimum(table["excess_s"] / self.spacing, 200 * self.pulse.chip)
                reflection = (excess.min(), excess.max(), table["reflection"].max())
            end = self.setup.lead + 2 + int((self.options.delay_gate or 1e3) / self.spacing)
            depth = min(
                DYNAMIC_RANGE, (self.capture.threshold or np.inf) - 10
            )  # its zeros bend the pulse
            delay, series["echo_power"], series["echo_least"] = strongest_echo(
                all_taps[:, self.options.channel, :end],
                self.setup.lead,
                self.pulse,
                table["noise"],
                reflection,
                depth,
            )
            series["echo_delay"] = delay * self.spacing
        self.windows.add(series)
        if self.stationarity:
            self.stationarity["profile_correlation"].add(cleaned, table["flown_m"])
        if "collinearity" in self.stationarity:
            narrow = all_taps.sum(2, dtype=complex, where=cleaned[:, None] > 0)  # (3.8)
            self.stationarity["collinearity"].add(
                narrow[:, :, None] * narrow[:, None].conj(), table["flown_m"]
            )


def _amplitudes_at(capture: Capture, clock: np.ndarray) -> np.ndarray:
    """Return channel 0's amplitude at these times; NaN where it has no signal then."""

    def row(time: float) -> int:
        return bisect_left(
            range(len(capture)), time, key=lambda n: capture.records(n, 1)["clock"][0]
        )

    first = max(row(clock.min()) - 1, 0)
    records = capture.records(first, min(row(clock.max()) + 1 - first, 1 << 21))
    if not len(records):
        return np.full(len(clock), np.nan)
    known = records["clock"]
    nearest = np.minimum(np.searchsorted((known[1:] + known[:-1]) / 2, clock), len(known) - 1)
    usable = (records["lock"][nearest] > 0) & (
        np.abs(known[nearest] - clock) <= 2 * capture.interval
    )
    return np.where(usable, np.sqrt(records["channel"]["power"][nearest, 0]), np.nan)
