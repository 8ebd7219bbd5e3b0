# SPDX-License-Identifier: GPL-3.0-or-later
"""An analysis as an environment file, in the schema of the built-in ones."""

from typing import Any

import numpy as np

from ..errors import InputError, note
from ..scenario.environment import VERSION
from ._analyze import Analysis
from .path_loss import autocorrelation


def fit_environment(analysis: Analysis) -> dict[str, Any]:
    """Return an environment, to be saved as YAML, from the analysis of a flight.

    What the capture cannot support is left out, with a note.
    """
    summary, name = analysis.summary, analysis.summary["capture"]["name"]
    if "path_loss" not in summary:
        raise InputError(f"{name}: nothing can be fitted: {summary['left_out']['path_loss']}")
    assert analysis.scenario  # a path loss needs the flight
    loss, frequency, surface = (
        summary["path_loss"],
        summary["capture"]["frequency_hz"],
        analysis.scenario.surface,
    )
    fitted = {"range": loss["range_m"], "source": f"capture {name}", "status": "fitted"}
    level = fitted
    if not loss["absolute"]:
        note("the capture is not calibrated, so its mean path loss is taken to be the model's")
        level = fitted | {"source": f"capture {name}; its mean level is assumed"}

    two_ray = loss["two_ray"]
    band: dict[str, Any] = {
        "frequency": frequency,
        "valid": {"frequency": [0.98 * frequency, 1.02 * frequency]} | fitted,
        "two_ray": {
            "bias": two_ray["bias_db"] * loss["absolute"],
            "direction": two_ray.get("direction_db", 0),
        }
        | level,
    }
    environment: dict[str, Any] = {
        "version": VERSION,
        "model": "air_ground",
        "description": summary["capture"]["description"] or f"Fitted to {name}",
        "source": f"agchannel fit, from {summary['profiles']} profiles of {name}",
        "valid": {"height": summary["flight"]["height_m"]} | fitted,
        "surface": {
            "permittivity": surface.permittivity,
            "conductivity": surface.conductivity,
            "roughness": surface.roughness,
            "source": "the scenario",
            "status": "assumed",
        },
        "path_loss": "two_ray",
        "bands": {f"{frequency / 1e6:g} mhz": band},
    }
    if line := loss.get("log_distance"):
        band["log_distance"] = {
            "intercept": line["intercept_db"],
            "exponent": float(np.clip(line["exponent"], -20, 20)),
            "deviation": line["deviation_db"],
            "direction": line.get("direction_db", 0),
        } | level
        if line["deviation_db"] < two_ray["deviation_db"]:
            environment["path_loss"] = "log_distance"
        environment["shadowing"] = {"length": _shadowing_length(analysis.curves["loss"])} | fitted
    if "k_factor" in summary:
        band["k_factor"] = (
            _k_factor(summary["k_factor"], analysis.windows, loss["range_m"][0]) | fitted
        )
    if pairs := summary.get("antennas", {}).get("correlation"):
        band["antenna_correlation"] = {
            "value": float(np.clip(pairs[0]["median"] or 0, 0, 1))
        } | fitted
    if "intermittent" in summary:
        environment["intermittent"] = [_ray(summary["intermittent"]) | fitted]
    for key in ("path_loss.log_distance", "k_factor", "intermittent"):
        if key in summary["left_out"]:
            note(f"{key} is left out: {summary['left_out'][key]}")
    return rounded(environment) | {
        "bands": {key: rounded(band) | {"frequency": frequency} for key in environment["bands"]}
    }


def _shadowing_length(loss: dict[str, np.ndarray]) -> float:
    """Return the distance at which the residuals' correlation has fallen to 1/e."""
    lags = autocorrelation(loss["excess"])
    step = np.ptp(loss["flown_m"]) / len(lags)
    slow = (
        lags[min(max(int(2 / step), 1), len(lags) - 1)] if step > 0 else 0
    )  # past the fast fading
    return max(float(np.argmax(np.append(lags, -1) < slow / np.e) * step), 1.0)


def _k_factor(
    section: dict[str, Any], windows: dict[str, np.ndarray], nearest: float
) -> dict[str, float]:
    line = section.get("against_range")
    clear = np.isfinite(windows["k_ml_db"])
    km, k = (windows["range_m"][clear] - nearest) / 1e3, windows["k_ml_db"][clear]
    slope = line["per_km_db"] if line else 0.0
    rest = k - slope * km
    # Each window's own estimation error is not shared with the next, and so drops out.
    shared = np.mean((rest[1:] - rest.mean()) * (rest[:-1] - rest.mean())) if len(k) > 2 else 0
    return {"intercept": rest.mean(), "per_km": slope, "deviation": np.sqrt(max(shared, 0))}


def _ray(section: dict[str, Any]) -> dict[str, Any]:
    trends, duration, delay = section["against_range"], section["duration"], section["delay_s"]
    mean = trends["mean_duration"]
    skew = min(duration["median"] / duration["mean"], 1)
    ray = {
        "on_probability": trends["on_probability"],
        "mean_duration": mean | {"at_zero": max(mean["at_zero"], 1e-3)},
        "median_duration": mean | {"at_zero": max(mean["at_zero"] * skew, 1e-3)},
        "mean_delay": trends["mean_delay_s"],
        "delay_limits": [delay["min"], delay["max"]],
        "power": section["power_db"],
        "power_deviation": section["power_deviation_db"],
    }
    if far := section.get("far_echo"):
        ray["far_echo"] = {"probability": far["probability"], "delay_limits": far["delay_s"]}
    return ray


def rounded(value: Any) -> Any:
    """Return an environment with plain numbers of five digits."""
    if isinstance(value, dict):
        return {key: rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [rounded(item) for item in value]
    return float(f"{value:.5g}") if isinstance(value, (float, np.floating)) else value
