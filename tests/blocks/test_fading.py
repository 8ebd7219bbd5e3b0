# SPDX-License-Identifier: GPL-3.0-or-later
"""Tolerances are about four standard errors for the number of Doppler cycles in the run."""

import numpy as np
import pytest
from emulation import (
    Collector,
    correlation,
    custom,
    db,
    error_db,
    flying,
    frames_of,
    gain_of,
    moment_k,
    through,
)
from gnuradio import agchannel, blocks, gr
from scipy import integrate, signal, special, stats

RATE, SPREAD, CYCLES = 4000, 100, 20_000
N = CYCLES * RATE // SPREAD


def fading(n=N, **arguments):
    return through(agchannel.doppler_filter(RATE, SPREAD, **arguments), n)


def transform(density, low, high):
    def part(wave, lag):
        return integrate.quad(
            lambda f: density(f) * wave(2 * np.pi * f * lag), low, high, limit=200
        )[0]

    return lambda lag: (part(np.cos, lag) + 1j * part(np.sin, lag)) / part(np.cos, 0)


@pytest.mark.parametrize(
    ("spectrum", "theory"),
    [
        ("jakes", lambda lag: special.j0(2 * np.pi * lag)),
        ("flat", lambda lag: np.sinc(2 * lag)),
        ("gaussian", lambda lag: np.exp(-(np.pi**2) * lag**2)),
        ("butterworth", transform(lambda f: 1 / (1 + f**20), -4.5, 4.5)),
        (
            agchannel.doppler_spectrum("butterworth", order=2),
            transform(lambda f: 1 / (1 + f**4), -4.5, 4.5),
        ),
        (
            agchannel.doppler_spectrum("restricted_jakes", 0.2, 0.9),
            transform(lambda f: (1 - f * f) ** -0.5, 0.2, 0.9),
        ),
    ],
)
def test_power_and_autocorrelation(spectrum, theory):
    x = fading(spectrum=spectrum, seed=3)
    assert np.mean(np.abs(x) ** 2) == pytest.approx(1, abs=0.035)
    for lag in (4, 10, 15, 24, 40, 100):
        assert abs(correlation(x[lag:], x[:-lag]) - theory(lag * SPREAD / RATE)) < 0.03


def crossing_rate(x, level):
    below = np.abs(x) < level
    return np.sum(below[:-1] & ~below[1:]) / (len(x) / RATE)


@pytest.mark.parametrize("use_channel", [False, True])
def test_rayleigh_is_the_same_at_the_end_of_a_long_run(use_channel):
    n = 10 * N
    x = gain_of(custom({"doppler_spread": SPREAD}), RATE, n / RATE) if use_channel else fading(n)
    for part in (x[:N], x[-N:]):
        assert np.mean(np.abs(part) ** 2) == pytest.approx(1, abs=0.035)
        assert stats.kstest(np.abs(part[::200]) ** 2, "expon").pvalue > 1e-3
        assert abs(correlation(part[15:], part[:-15]) - special.j0(2 * np.pi * 0.375)) < 0.03
        for level in (0.3, 1, 1.5):
            rice = np.sqrt(2 * np.pi) * SPREAD * level * np.exp(-(level**2))
            assert crossing_rate(part, level) == pytest.approx(rice, rel=0.04)


@pytest.mark.parametrize("k_db", [3, 12, 30])
def test_the_ricean_term_has_its_power_and_its_own_doppler(k_db):
    x = fading(k_factor=k_db, los_doppler=37.0)
    k = 10 ** (k_db / 10)
    assert db(moment_k(x)) == pytest.approx(k_db, abs=0.3)
    line = np.mean(x * np.exp(-2j * np.pi * 37 * np.arange(N) / RATE))
    assert line == pytest.approx(np.sqrt(k / (k + 1)), abs=0.01)


def test_the_spread_changes_smoothly_down_to_a_hover():
    block = agchannel.doppler_filter(RATE, SPREAD)
    graph, head, sink = gr.top_block(), blocks.head(8, 200_000), Collector()
    graph.connect(block, head, sink)  # as a source
    ends = []
    for spread in (SPREAD, 25, 0):
        block.set_spread(spread)
        head.reset()
        graph.run()
        x = sink.data()[-150_000:]
        ends.append(np.sqrt(2 * np.mean(np.abs(np.diff(x)) ** 2)) * RATE / (2 * np.pi))
    assert ends == pytest.approx([SPREAD, 25, 0], rel=0.08)
    assert abs(x[-1]) > 0


def test_a_spread_that_changes_in_the_frames_makes_no_step():
    frames = frames_of(2001, 1)
    frames["diffuse"], frames["spread"][:1000:2], frames["skew"][:1000:3] = 1, 40, 0.7
    y = through(agchannel.tdl_fader(1e5, 0, 100, 1), 200_000, frames)
    assert np.abs(np.diff(y[10:])).max() < 5 * 2 * np.pi * 40 / 1e5
    assert np.abs(y[101_000:] - y[-1]).max() < 1e-5


def test_the_diffuse_part_stays_within_the_aircrafts_doppler():
    y = gain_of(flying({"name": "sea", "intermittent": False}, 968e6), 4000, 30)
    f, density = signal.welch(y, 4000, "blackmanharris", 4096, return_onesided=False, detrend=False)
    most = 90 * 968e6 / 299_792_458
    assert density[np.abs(f) > 1.03 * most].sum() < 1e-4 * density.sum()
    assert density[(f > -0.9 * most) & (f < -0.3 * most)].sum() > 0.02 * density.sum()


def test_neighbouring_seeds_and_paths_are_uncorrelated():
    frames = frames_of(4001, 1)
    frames["diffuse"], frames["spread"] = 1, SPREAD
    runs = [fading(100_000, seed=seed) for seed in (0, 1)]
    for seed, path in ((0, 2), (1, 2), (0, 3), (1, 1), (2, 1)):
        frames["id"] = path
        runs.append(through(agchannel.tdl_fader(RATE, 0, 25, 1, seed=seed), 100_010, frames)[10:])
    assert np.abs(np.corrcoef(runs) - np.eye(len(runs))).max() < 0.07


@pytest.mark.parametrize(
    "make",
    [
        lambda: agchannel.channel(flying(noise={"snr": 20}, seed=5), 7e5),
        lambda: agchannel.channel(
            custom({"delay": 2e-3, "drift": 1e-5, "doppler_spread": 9e3}), 7e5
        ),
        lambda: agchannel.channel(flying(), 2e7),
        lambda: agchannel.doppler_filter(2e6, 3e3, "gaussian", 3, 100, seed=5),
        lambda: agchannel.two_ray_combiner(3e6, 1e9, 20, 800, 1000, 90),
    ],
)
def test_samples_do_not_depend_on_buffer_sizes(make):
    x = np.random.default_rng(1).normal(size=(30_000, 2)) @ [1, 1j]
    whole = through(make(), x)
    assert len(whole) == len(x)
    for size in (7, 333, 4097):
        assert np.array_equal(through(make(), x, max_items=size), whole)


def test_the_fading_does_not_depend_on_the_sample_rate():
    slow, fast = (gain_of(custom({"doppler_spread": 30}), rate, 2) for rate in (5e3, 50e3))
    assert error_db(fast[::10][20:], slow[20:]) < -60


def test_noise_is_white_gaussian_and_as_strong_as_asked():
    noise = gain_of(custom({"gain": -10}, noise={"snr": 20}), 1e6, 0.5)[20:] - 10**-0.5
    assert db(np.mean(np.abs(noise) ** 2)) == pytest.approx(-30, abs=0.03)
    assert stats.kstest(noise.real / noise.real.std(), "norm").pvalue > 1e-3
    spectrum = np.abs(np.fft.fft(noise, 1 << 20)) ** 2
    echoes = np.abs(np.fft.ifft(spectrum))
    assert echoes[1:].max() < 0.01 * echoes[0] and abs(np.mean(noise**2)) < 1e-5


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="unknown Doppler spectrum 'jake'"):
        agchannel.doppler_filter(1e3, 10, "jake")
    with pytest.raises(ValueError, match="half the sample rate"):
        agchannel.doppler_filter(1e3, 10).set_spread(501)
