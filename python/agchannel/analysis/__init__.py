# SPDX-License-Identifier: GPL-3.0-or-later
"""Statistics of a radio channel: `analyze` for a capture, and each one as a function on arrays."""

from ._analyze import Analysis, analyze
from .cleaning import clean_profiles, estimate_noise, noise_threshold, persistence_check
from .clusters import find_clusters, fit_exponential, fit_saleh_valenzuela
from .delay import (
    coherence_bandwidth,
    count_paths,
    delay_interval,
    delay_statistics,
    delay_window,
    max_excess_delay,
    mean_excess_delay,
    rms_delay_spread,
    spread_floor,
)
from .distributions import fit_loo, fit_nakagami, fit_rice, fit_weibull
from .diversity import combined_power, diversity_gain
from .doppler import delay_doppler, doppler_moments, doppler_spectrum
from .fading import (
    amplitude_correlation,
    k_factor_ml,
    k_factor_moments,
    k_without_noise,
    level_crossings,
    remove_large_scale,
)
from .fit import fit_environment
from .fit_logs import LevelFit, fit_levels
from .intermittent import echo_events, fit_truncated_normal, intermittent_statistics, strongest_echo
from .levels import LevelTrend, correlation_length, level_trend, split_scatter
from .logs import LoggedLink, logged_link
from .options import Options
from .path_loss import (
    fit_bias,
    fit_close_in,
    fit_dual_slope,
    fit_floating_intercept,
    fit_log_distance,
)
from .paths import clean_paths
from .shadowing import shadowing_events
from .stationarity import collinearity, profile_correlation, stationarity_distance

__all__ = [
    "Analysis",
    "LevelFit",
    "LevelTrend",
    "LoggedLink",
    "Options",
    "amplitude_correlation",
    "analyze",
    "clean_paths",
    "clean_profiles",
    "coherence_bandwidth",
    "collinearity",
    "combined_power",
    "correlation_length",
    "count_paths",
    "delay_doppler",
    "delay_interval",
    "delay_statistics",
    "delay_window",
    "diversity_gain",
    "doppler_moments",
    "doppler_spectrum",
    "echo_events",
    "estimate_noise",
    "find_clusters",
    "fit_bias",
    "fit_close_in",
    "fit_dual_slope",
    "fit_environment",
    "fit_exponential",
    "fit_floating_intercept",
    "fit_levels",
    "fit_log_distance",
    "fit_loo",
    "fit_nakagami",
    "fit_rice",
    "fit_saleh_valenzuela",
    "fit_truncated_normal",
    "fit_weibull",
    "intermittent_statistics",
    "k_factor_ml",
    "k_factor_moments",
    "k_without_noise",
    "level_crossings",
    "level_trend",
    "logged_link",
    "max_excess_delay",
    "mean_excess_delay",
    "noise_threshold",
    "persistence_check",
    "profile_correlation",
    "remove_large_scale",
    "rms_delay_spread",
    "shadowing_events",
    "split_scatter",
    "spread_floor",
    "stationarity_distance",
    "strongest_echo",
]
