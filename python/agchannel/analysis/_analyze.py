# SPDX-License-Identifier: GPL-3.0-or-later
"""From a capture to every statistic that it supports."""

import math
import os
from dataclasses import asdict, dataclass
from typing import Any, TextIO

import numpy as np

from .. import __version__
from ..errors import InputError, note
from ..scenario import Scenario, Source
from ..sounding.captures import Capture, open_capture
from ..sounding.recordings import EARLIEST_UTC
from . import _sections as sections
from ._stream import DELAYS, Stream
from .options import Options
from .track import Track, site_scenario

VERSION = 1
# In order: shadowing events are kept out of the path loss, whose trend the Loo fit takes out.
_SECTIONS = {
    "coherence_bandwidth_hz": sections.coherence,
    "clusters": sections.cluster_fits,
    "flight": sections.flight,
    "airframe_shadowing": sections.airframe,
    "path_loss": sections.loss,
    "k_factor": sections.k_factor,
    "distributions": sections.amplitude_fits,
    "level_crossings": sections.crossings,
    "doppler": sections.doppler_spread,
    "oscillators": sections.oscillators,
    "stationarity": sections.stationarity,
    "antennas": sections.antennas,
    "bands": sections.bands,
    "intermittent": sections.intermittent,
}


@dataclass
class Analysis:
    """What `analyze` found.

    Attributes:
        summary: what summary.json holds; docs/analysis.md lists the keys.
        profiles: columns as in profiles.csv, of up to 100,000 evenly spaced profiles. Among them is
            `antenna_power`, of shape (profile, channel).
        windows: columns with a row for each stationarity distance: `time_s`, `range_m`, `k_ml_db`,
            `k_moments_db`, and `correlation_0_1` and so on.
        scenario: the `Scenario` that gave the flight, or None.
    """

    summary: dict[str, Any]
    profiles: dict[str, np.ndarray]
    windows: dict[str, np.ndarray]
    scenario: Scenario | None
    _curves: dict[str, Any]

    @property
    def curves(self) -> dict[str, Any]:
        """What the report draws besides; its keys may change."""
        return self._curves


def analyze(
    capture: Capture | str | os.PathLike[str],
    scenario: Source | None = None,
    *,
    other_band: Capture | str | os.PathLike[str] | None = None,
    csv: TextIO | None = None,
    **options: Any,
) -> Analysis:
    """Analyse a capture in one pass, with bounded memory.

    Args:
        scenario: a path, a dict or a `Scenario`, for the station, the flight and the antennas.
        other_band: a capture of the same flight at another frequency, to correlate with.
        csv: an open text file that gets a row for each profile.
        options: see `Options`.
    """
    capture = _opened(capture)
    other = None if other_band is None else _opened(other_band)
    chosen, track = Options(**options), None
    site = None if scenario is None else site_scenario(scenario, capture.setup.frequency)
    if site and site.has_flight:
        if not capture.interval:
            raise InputError(
                f"{capture.path}: has no times to pair with the flight; give --interval"
            )
        track = Track(capture, site, chosen.clock_offset, chosen.channel)
    stream = Stream(capture, track, other, chosen)
    stream.run(csv)

    profiles = sections.detected(stream)
    curves: dict[str, Any] = {"left_out": {}, "warnings": []}
    offsets = profiles.get("frequency_offset_hz", ())
    summary: dict[str, Any] = {
        "version": VERSION,
        "profiles": stream.profiles,
        "frequency_offset_hz": np.median(offsets) if len(offsets) else None,
        "rms_delay_spread_s": sections.delay_spread(stream),
        "paths": sections.paths(stream, curves) if stream.profiles else [],
        "capture": _about(capture, stream),
        "options": asdict(chosen) | {"persistence_checked": stream.checks_persistence},
    }
    if len(offsets):
        summary |= {
            name: sections.per_profile(stream, name) for name in DELAYS if name not in summary
        }
        summary["paths_per_profile"] = sections.per_profile(stream, "paths")
        summary |= {name: sections.described(profiles[name]) for name in ("power_db", "snr_db")}
    for name, section in _SECTIONS.items():
        try:
            sections.require(len(offsets), "too few responses hold a signal")
            summary[name] = section(stream, curves)
        except sections.Unsupported as reason:
            curves["left_out"][name] = str(reason)
    if clipped := summary["capture"]["clipped_responses"]:
        curves["warnings"].append(
            f"{clipped:,} of {len(capture):,} responses were clipped in the receiver, which lowers "
            "their paths and can raise false ones; use less gain"
        )
    summary |= {name: curves[name] for name in ("left_out", "warnings")}
    for warning in curves["warnings"]:
        note(warning)
    return Analysis(
        _plain(summary), profiles, stream.windows.windows.table(), site if track else None, curves
    )


def _opened(capture: Capture | str | os.PathLike[str]) -> Capture:
    return capture if isinstance(capture, Capture) else open_capture(capture)


def _about(capture: Capture, stream: Stream) -> dict[str, Any]:
    setup = capture.setup
    first, last = capture.records(0, 1), capture.records(max(len(capture) - 1, 0), 1)
    return {
        "name": capture.path.name.removesuffix(".sigmf-meta"),
        "description": capture.description,
        "analysed_by": f"gr-agchannel {__version__}",
        "responses": len(capture),
        "duration_s": stream.span[1] - stream.span[0] + capture.interval
        if len(capture) and capture.interval
        else None,
        "utc_start": first["clock"][0]
        if len(first) and first["clock"][0] >= EARLIEST_UTC
        else None,
        "samples_lost": int(last["lost"][0]) if len(last) else 0,
        "clipped_responses": capture.clipped(),
        "radio": setup.radio and asdict(setup.radio),
        "frequency_hz": setup.frequency
        or (stream.track.scenario.frequency if stream.track else None),
        "tap_spacing_s": stream.spacing,
        "resolution_s": stream.spacing * setup.sps,
        "interval_s": capture.interval or None,
        "threshold_db": capture.threshold,
    } | {
        name: getattr(setup, name)
        for name in ("waveform", "channels", "taps", "tracking", "calibrated")
    }


def _plain(value: Any) -> Any:
    """Return what JSON can hold: NaN and infinity become None."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)) or np.ndim(value):
        return [_plain(item) for item in value]
    value = value.item() if isinstance(value, (np.generic, np.ndarray)) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
