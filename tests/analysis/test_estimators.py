# SPDX-License-Identifier: GPL-3.0-or-later
"""Each estimator on data made here. Tolerances are about four standard errors, or stated."""

import io

import numpy as np
import pytest
from gnuradio.agchannel import analysis as an
from gnuradio.agchannel.analysis._tables import CsvWriter
from gnuradio.agchannel.sounding import Pulse
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

PULSE = Pulse.raised_cosine()


@pytest.fixture
def rng():
    return np.random.default_rng(7)


def gaussian(rng, *shape):
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


def rice(rng, k_db, *shape):
    k = 10 ** (k_db / 10)
    return np.abs(np.sqrt(k) + gaussian(rng, *shape)) / np.sqrt(k + 1)


def pulses(delays, taps=128):
    """Raised cosines at two taps a chip, shape (path, tap)."""
    chips = (np.arange(taps) - np.reshape(delays, (-1, 1))) / 2 + 1e-9
    return np.sinc(chips) * np.cos(0.3 * np.pi * chips) / (1 - (0.6 * chips) ** 2)


def tap_noise(rng, db, n, taps=128):
    """Noise after the matched filter, whose spectrum is the pulse's."""
    spectrum = np.abs(np.fft.fft(pulses(taps // 2, taps)[0]))
    return np.fft.ifft(gaussian(rng, n, taps) * np.sqrt(spectrum * taps)) * 10 ** (db / 20)


def jakes(rng, n, cycles_a_sample):
    edges = np.clip((np.fft.fftfreq(n)[:, None] + [-0.5 / n, 0.5 / n]) / cycles_a_sample, -1, 1)
    return np.fft.ifft(gaussian(rng, n) * np.sqrt(np.diff(np.arcsin(edges))[:, 0] / np.pi)) * n


def test_cleaning_passes_noise_at_the_false_alarm_rate(rng):
    power = 3 * np.abs(gaussian(rng, 4000, 500)) ** 2
    assert an.estimate_noise(power).mean() == pytest.approx(3, rel=0.005)
    cleaned = an.clean_profiles(power, 3.0)
    assert np.count_nonzero(cleaned) == pytest.approx(1000, abs=4 * 1000**0.5)
    assert np.count_nonzero(an.persistence_check(cleaned)) <= 15  # 5 expected, in pairs


def test_threshold_gate_and_persistence():
    profile = np.array([0.002, 1, 0.004, 0.1, 0, 0.1])
    assert an.clean_profiles(profile, gate=2).tolist() == [0, 1, 0.004, 0.1, 0, 0]
    seen = np.zeros((30, 3))
    seen[[10, 15], 0] = seen[[10, 16], 1] = seen[0, 2] = 1
    assert an.persistence_check(seen).sum(0).tolist() == [2, 0, 0]


def test_delay_statistics_of_an_exponential_profile():
    spacing, decay = 1e-10, 50e-9
    profile = np.exp(-np.arange(10_000) * spacing / decay)
    found = an.delay_statistics(
        np.stack([profile, 0 * profile, np.roll(profile * (profile > 1e-7), 9)]), spacing
    )
    expected = {
        "mean_excess_delay_s": 1,
        "rms_delay_spread_s": 1,
        "delay_window_s": np.log(19),
        "delay_interval_s": 1.5 * np.log(10),
    }
    for name, value in expected.items():
        np.testing.assert_allclose(
            found[name], [value * decay, np.nan, value * decay], atol=spacing
        )
    assert found["paths"].tolist() == [1, 0, 1]
    assert an.coherence_bandwidth(profile, spacing) == pytest.approx(
        3**0.5 / (2 * np.pi * decay), rel=1e-3
    )
    fit = an.fit_exponential(profile, spacing)
    assert fit["decay_s"] == pytest.approx(decay) and fit["rms_error_db"] < 1e-6


@pytest.mark.parametrize("phase", [0, 2, 4])
def test_two_paths_186_ns_and_15_db_apart_give_32_ns_above_the_floor(phase):
    power = np.abs([1, 10**-0.75 * np.exp(1j * phase)] @ pulses([20, 38.6])) ** 2
    # At 25 dB the weak path loses its sidelobes, up to 9 % of its power and 4.5 % of the spread.
    for depth, low in ((45, 31.9e-9), (25, 0.955 * 32.06e-9)):
        cleaned = an.clean_profiles(power, multipath_threshold=depth)
        floor = an.spread_floor(PULSE, 10e-9, depth)
        assert low < np.sqrt(an.rms_delay_spread(cleaned, 10e-9) ** 2 - floor**2) < 32.2e-9
    assert an.count_paths(cleaned, PULSE) == 2 < an.count_paths(cleaned)
    assert an.max_excess_delay(cleaned, 10e-9, PULSE) == pytest.approx(186e-9, abs=5e-9)


def test_coherence_bandwidth_is_the_channels_and_not_the_pulses():
    one, two = pulses([30, 50]) ** 2
    assert an.coherence_bandwidth(one, 1e-8, 0.9, PULSE) == np.inf
    assert an.coherence_bandwidth(one + two, 1e-8, 0.5, PULSE) == pytest.approx(
        1 / (3 * 200e-9), rel=0.01
    )


@pytest.mark.parametrize("fades", [False, True])
@pytest.mark.parametrize("delays", [(20.74, 29.62, 82.26), (20.3, 22.9, 26.4), (40.5, 30.1, 43.6)])
def test_clean_finds_paths_beneath_sidelobes(rng, delays, fades):
    levels = np.array([0, -15, -35])
    gains = 10 ** (levels / 20) * (
        gaussian(rng, 400, 3) if fades else np.exp(1j * rng.uniform(0, 7, 3)) * np.ones((400, 1))
    )
    found, powers = an.clean_paths(
        gains @ pulses(delays) + tap_noise(rng, -45, 400), 1.0, PULSE, 10**-4.5, 45
    )
    order = np.argsort(delays)
    np.testing.assert_allclose(found, np.array(delays)[order], atol=0.1)
    np.testing.assert_allclose(
        10 * np.log10(powers / np.mean(np.abs(gains) ** 2, 0)[order]), 0, atol=0.4
    )


def test_clean_on_one_response_noise_and_an_unresolved_pair(rng):
    assert len(an.clean_paths(tap_noise(rng, 0, 1, 512), 1.0, PULSE, 1.0)[0]) == 0
    delays, _ = an.clean_paths([1, 0.6j, 0.1] @ pulses([30, 30.7, 60.4]), 1.0, PULSE)
    np.testing.assert_allclose(delays, [30.2, 60.4], atol=0.1)


def test_saleh_valenzuela(rng):
    t, starts = np.arange(600.0), np.array([20, 170, 320, 470])
    profile = sum(
        np.exp(-(s - 20) / 200 - np.abs(t - s) / 25) * (t >= s) * (t < s + 150) for s in starts
    )
    profile *= rng.gamma(100, 0.01, 600)
    assert np.abs(an.find_clusters(profile) - starts).max() <= 10  # 10 % noise, 4 % decay a tap
    fit = an.fit_saleh_valenzuela(profile, 1e-9)
    assert fit["ray_decay_s"] == pytest.approx(25e-9, rel=0.02)
    assert fit["cluster_decay_s"] == pytest.approx(200e-9, rel=0.2)
    assert fit["cluster_rate_per_s"] == pytest.approx(1 / 150e-9, rel=0.02)
    assert fit["rms_error_db"] < 0.5 < 4 < an.fit_exponential(profile, 1e-9)["rms_error_db"]


def test_path_loss_fits(rng):
    metres, way = np.tile(np.linspace(2e3, 20e3, 2000), 2), np.repeat([1, -1], 2000)
    x, scatter = 10 * np.log10(metres), 3 * rng.standard_normal(4000)
    fit = an.fit_log_distance(metres, 110 + 1.7 * (x - x[0]) + 2 * way + scatter, way)
    assert [fit["exponent"], fit["direction_db"], fit["deviation_db"]] == pytest.approx(
        [1.7, 2, 3], abs=0.15
    )
    assert fit["intercept_db"] == pytest.approx(110, abs=0.5)
    assert "direction_db" not in an.fit_log_distance(metres, x, np.ones(4000))
    assert an.fit_floating_intercept(metres, 40 + 2.2 * x + scatter)[
        "intercept_db"
    ] == pytest.approx(40, abs=3)
    assert an.fit_close_in(metres, 32.45 + 2.4 * x + scatter, 1e9)["exponent"] == pytest.approx(
        2.4, abs=0.005
    )
    fit = an.fit_dual_slope(metres, 2 * x + 2 * np.maximum(x - 39, 0) + scatter)
    assert [fit["near_exponent"], fit["far_exponent"]] == pytest.approx([2, 4], abs=0.25)
    assert fit["breakpoint_m"] == pytest.approx(10**3.9, rel=0.12)


@pytest.mark.parametrize("length", [1, 40])
def test_confidence_intervals_cover_even_with_correlated_shadowing(rng, length):
    metres, covered = np.geomspace(2e3, 20e3, 2000), 0
    for _ in range(200):
        shadowing = np.convolve(rng.standard_normal(1999 + length), np.ones(length), "valid")
        low, high = an.fit_log_distance(metres, 20 * np.log10(metres) + shadowing)[
            "exponent_interval"
        ]
        covered += low < 2 < high
    assert 178 <= covered <= 199


@pytest.mark.parametrize("k_db", [3, 12, 30, 55])
def test_k_factor(rng, k_db):
    amplitude, windows = 1e-6 * rice(rng, k_db, 40_000), np.arange(0, 40_000, 1000)
    for estimator in (an.k_factor_ml, an.k_factor_moments):
        assert estimator(amplitude) == pytest.approx(k_db, abs=0.25)
        assert estimator(amplitude, windows).mean() == pytest.approx(k_db, abs=0.25)
    fit = an.fit_rice(amplitude)
    assert fit["power"] == pytest.approx(1e-12, rel=0.02) and fit["ks_distance"] < 0.01


def test_k_of_rayleigh_of_a_trend_and_with_noise(rng):
    assert an.k_factor_ml(rice(rng, -99, 40_000)) < -6
    place = np.arange(40_000)
    flat = an.remove_large_scale(rice(rng, 30, 40_000) * 2 ** np.sin(place / 3000), place, 500)
    assert an.k_factor_ml(flat[500:-500]) == pytest.approx(30, abs=0.2)
    noisy = np.abs(1 + gaussian(rng, 40_000) * 10**-1 + gaussian(rng, 40_000) * 10**-1.1)
    assert an.k_without_noise(an.k_factor_ml(noisy), 22.07) == pytest.approx(20, abs=0.25)
    assert np.isnan(an.k_without_noise(30, 30))


def test_distributions(rng):
    fit = an.fit_nakagami(stats.nakagami.rvs(2.5, scale=3, size=20_000, random_state=rng))
    assert [fit["m"], fit["power"]] == pytest.approx([2.5, 9], rel=0.04) and fit[
        "ks_distance"
    ] < 0.01
    fit = an.fit_weibull(2 * rng.weibull(3.5, 20_000))
    assert [fit["shape"], fit["scale"]] == pytest.approx([3.5, 2], rel=0.025) and fit[
        "ks_distance"
    ] < 0.01
    fit = an.fit_loo(
        np.abs(10 ** (rng.normal(-4, 3, 50_000) / 20) + gaussian(rng, 50_000) * 10**-0.6)
    )
    assert [fit["mean_db"], fit["deviation_db"], fit["multipath_db"]] == pytest.approx(
        [-4, 3, -12], abs=0.4
    )
    assert fit["ks_distance"] < 0.01


def test_crossings_and_doppler_of_clarkes_model(rng):
    gains, rho = jakes(rng, 1 << 19, 0.01), 10 ** (np.array([-10, 0, 3]) / 20)
    rate, duration = an.level_crossings(np.abs(gains), 1e-4, [-10, 0, 3])
    expected = np.sqrt(2 * np.pi) * 100 * rho * np.exp(-(rho**2))
    np.testing.assert_allclose(rate, expected, rtol=0.07)
    np.testing.assert_allclose(duration, -np.expm1(-(rho**2)) / expected, rtol=0.07)
    shifted = gains * np.exp(2j * np.pi * 0.03 * np.arange(len(gains)))
    assert an.doppler_moments(*an.doppler_spectrum(shifted, 1e-4)) == pytest.approx(
        (300, 70.7), abs=5
    )
    hertz, power = an.delay_doppler(
        np.exp(2j * np.pi * np.outer(np.arange(512), [0.25, -0.125])) * [1, 2], 1e-3
    )
    assert hertz[power.argmax(0)].tolist() == [250, -125] and power.sum(0) == pytest.approx([1, 4])


def test_stationarity_distance():
    place = np.arange(400) / 2
    sliding = np.exp(-0.5 * ((np.arange(300) - 50 - place[:, None]) / 20) ** 2)
    expected = 2 * 20 * np.sqrt(-np.log(0.9))  # the correlation of two Gaussians
    assert np.median(an.stationarity_distance(sliding, place, reach=99)) == pytest.approx(
        expected, rel=0.01
    )
    gains = np.stack([np.ones(400), np.exp(0.05j * place)], 1)
    found = an.stationarity_distance(
        gains[:, :, None] * gains[:, None].conj(), place, an.collinearity, reach=99
    )
    np.testing.assert_allclose(found, np.arccos(0.8) / 0.05, rtol=0.01)
    assert np.isinf(an.stationarity_distance(np.ones((50, 4)), place[:50])).all()


def test_amplitude_correlation(rng):
    first = gaussian(rng, 50_000)
    second = 0.8 * first + 0.6 * gaussian(rng, 50_000)
    expected = (special.hyp2f1(-0.5, -0.5, 1, 0.64) - 1) / (4 / np.pi - 1)
    found = an.amplitude_correlation(np.abs(first), np.abs(second), np.arange(0, 50_000, 500))
    assert found.mean() == pytest.approx(expected, abs=0.015)


def test_shadowing_takes_all_three_criteria(rng):
    t = np.arange(0, 400, 0.01)
    during = [(t > start) & (t < start + 30) for start in (10, 110, 210, 310)]
    roll = -20.0 * (during[0] | during[2] | during[3])
    heading = np.where(during[2], 200, 100)  # against an azimuth of 10: nearly toward the station
    loss = 12.0 * (during[0] | during[1] | during[2]) + 3 * rng.standard_normal(len(t))
    (event,) = an.shadowing_events(t, loss, roll, heading, np.full(len(t), 10))
    assert [event["start_s"], event["duration_s"], event["median_loss_db"]] == pytest.approx(
        [10, 30, 12], abs=0.3
    )


def test_intermittent_rays_near_the_pulse_and_below_the_threshold(rng):
    slots, each = 4000, 10
    metres = np.linspace(3e3, 13e3, slots * each)
    on = rng.random(slots) < 0.4 * np.exp(-0.1 * metres[::each] / 1e3)
    gains = np.repeat(
        on * 10 ** (rng.normal(-25, 5, slots) / 20) * np.exp(7j * rng.random(slots)), each
    )
    gains[np.arange(len(gains)) % each >= 6] = 0
    echo = np.repeat(pulses(12 + rng.uniform(1.5, 30, slots), 64), each, 0) * gains[:, None]
    taps = pulses(12, 64) + 0.1j * pulses(12.2, 64) + echo + tap_noise(rng, -44, len(gains), 64)
    found = an.strongest_echo(taps, 12, PULSE, 10**-4.4, (0.2, 0.2, 0.1))
    assert np.count_nonzero(found[1][gains == 0]) < 10
    ray = an.intermittent_statistics(
        an.echo_events(np.arange(len(gains)) / 4, metres, *found, 2),
        metres,
        np.full(len(gains), 0.25),
    )
    assert ray["seen_probability"] < 0.97 * 0.6 * on.mean()
    assert ray["on_probability"] == pytest.approx(0.6 * on.mean(), rel=0.08)
    assert [ray["power_db"], ray["power_deviation_db"]] == pytest.approx([-25, 5], abs=0.8)
    assert ray["duration"]["mean"] == pytest.approx(1.5, rel=0.05)
    assert ray["delay_s"]["mean"] == pytest.approx(15.75, abs=1.3)
    assert ray["against_range"]["on_probability"]["per_km"] == pytest.approx(-0.1, abs=0.05)


@given(st.lists(st.floats(-2e9, 2e9) | st.just(np.nan), min_size=1), st.integers(0, 6))
def test_the_csv_holds_what_python_would_write(values, places):
    file = io.StringIO()
    table = {"a": np.array(values), "b": np.array(values) * 1e-9}
    CsvWriter(file, {"a": (places, 0), "b": (places, -9)}).add(table)
    cells = [
        [float(cell or "nan") for cell in line.split(",")] for line in file.getvalue().split()[1:]
    ]
    np.testing.assert_allclose(
        np.multiply(cells, [1, 1e9]).T, [values] * 2, 1e-15, 0.501 * 10.0**-places
    )
