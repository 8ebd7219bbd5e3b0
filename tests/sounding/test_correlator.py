# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import agchannel
from sounding.signals import (
    CARRIER,
    PERIOD,
    RATE,
    correlate,
    decibels,
    m_sequence,
    noise,
    received,
    time_tag,
)

PATHS = ((100.37, 0), (104.81, -15), (131.13, -35))


def raised_cosine(chips, rolloff=0.3):
    chips = chips + 1e-9
    return np.sinc(chips) * np.cos(np.pi * rolloff * chips) / (1 - (2 * rolloff * chips) ** 2)


def true_delay(info, first, ppm):
    """Of a path at `first` chips, by the receiver's clock."""
    return first * 2 / RATE - info["time"] * ppm * 1e-6


@pytest.mark.parametrize(
    ("ppm", "clock_ppm", "average"), [(20, 20, 1), (-20, -20, 16), (50, -50, 4), (0, 0, 1)]
)
def test_three_paths_with_both_oscillators_off(ppm, clock_ppm, average):
    taps, info, block = correlate(
        received(96, PATHS, ppm, clock_ppm, snr=20), average=average, taps=0
    )
    assert len(info) >= 96 // average - 1 and info["lock"].all()
    assert np.median(info["frequency"]) == pytest.approx(ppm * 1e-6 * CARRIER, abs=2)
    np.testing.assert_allclose(
        info["delay"], true_delay(info, 100.37, clock_ppm), atol=0.02 * 2 / RATE
    )

    # Restored, every response is the same sum of raised-cosine pulses.
    turn = np.exp(2j * np.pi * (info["phase"] - ppm * 1e-6 * CARRIER * info["time"]))
    chips = (np.arange(PERIOD) - block.lead()) / 2
    expected = sum(10 ** (db / 20) * np.exp(1j * k) * raised_cosine(chips - delay + 100.37)
                   for k, (delay, db) in enumerate(PATHS))  # fmt: skip
    error = taps[:, 0] * turn[:, None] - expected
    assert decibels(np.abs(error.mean(0)).max() ** 2) < -45
    floor = -20 - decibels(PERIOD * average)
    assert decibels(np.mean(np.abs(error) ** 2)) == pytest.approx(floor, abs=1)
    assert decibels(info["channel"]["noise"].mean()) == pytest.approx(floor, abs=1)
    assert decibels(info["channel"]["power"].mean()) == pytest.approx(0.14, abs=0.1)


@pytest.mark.parametrize("seed", range(4))
def test_locks_at_minus_10_db(seed):
    ppm = (-48.3, -7.7, 19.1, 44.9)[seed]
    _, info, _ = correlate(received(60, ((seed * 211.26, 0),), ppm, snr=-10, seed=seed))
    assert info["lock"].all()
    assert np.median(info["frequency"]) == pytest.approx(ppm * 1e-6 * CARRIER, abs=15)


@pytest.mark.parametrize(("snr", "average"), [(20, 1), (0, 1), (0, 8)])
def test_lock_after_a_30_db_fade_of_one_second(snr, average):
    rate = 2e6
    x = received(1300, PATHS, 20, rate=rate)
    x[200_000:2_200_000] *= 10**-1.5
    _, info, block = correlate(x + noise(len(x), -snr), rate=rate, average=average, taps=32)
    during, after = (info["time"] > 0.12) & (info["time"] < 1.09), info["time"] > 1.11
    assert info["lock"][after].all()
    assert info["lock"][during].mean() == (snr == 20)
    np.testing.assert_allclose(
        info["delay"][after] * rate, 200.74 - info["time"][after] * 20e-6 * rate, atol=0.1
    )
    assert block.slips() == 0


@pytest.mark.parametrize("kind", ["white", "narrow", "tone", "zeros", "pulses", "other code"])
@pytest.mark.parametrize("degree", [5, 10])
def test_no_signal_gives_no_detection(kind, degree):
    x = noise(600_000)
    if kind == "narrow":
        x = np.convolve(x, np.ones(12, np.float32), "same")
    elif kind == "tone":
        x += 100 * np.exp(0.3j * np.arange(len(x)))
    elif kind == "zeros":
        x *= 0
    elif kind == "pulses":
        x[::1777] += 300
        x[100_000:140_000] *= 30
    elif kind == "other code":
        x = received(100, chips=m_sequence((5, 2) if degree == 5 else (10, 7)))
    _, info, _ = correlate(x, agchannel.waveform.m_sequence(degree), taps=8)
    assert len(info) >= 99 and not info["lock"].any()


@pytest.mark.parametrize(
    ("degree", "sps", "snr"), [(5, 2, 15), (7, 16, 0), (10, 3, 0), (13, 2, -10), (16, 2, -10)]
)
def test_every_size_of_sequence(degree, sps, snr):
    signal = agchannel.waveform.m_sequence(degree, sps=sps)
    chips = agchannel.waveform.m_sequence(degree, sps=1).samples().real
    x = received(
        5 if degree > 12 else 40,
        ((7.3, 0), (12.3, -6)),
        20,
        snr=snr,
        chips=chips,
        sps=sps,
        rate=100e6,
    )
    taps, info, block = correlate(x, signal, rate=100e6, lead=8)
    assert info["lock"][1:].all()
    power = decibels(np.mean(np.abs(taps[1:, 0]) ** 2, 0))
    assert power[[8, 8 + 5 * sps]] == pytest.approx([0, -6], abs=0.4)


@pytest.mark.parametrize("root", [1, 25])
def test_zadoff_chu(root):
    n = np.arange(1021)
    x = received(40, PATHS[:2], 20, snr=20, chips=np.exp(-1j * np.pi * root * n * (n + 1) / 1021))
    taps, info, block = correlate(x, agchannel.waveform.zadoff_chu(1021, root))
    assert len(info) >= 37 and info["lock"].all()
    chips = (np.arange(256) - block.lead()) / 2
    expected = raised_cosine(chips) + 10**-0.75 * np.exp(1j) * raised_cosine(chips - 4.44)
    np.testing.assert_allclose(np.abs(taps[3:, 0]).mean(0), np.abs(expected), atol=0.02)
    bins = (np.median(info["frequency"]) - 20e-6 * CARRIER) * 2042 / RATE
    assert abs(bins) < 10 and bins == pytest.approx(round(bins), abs=0.01)


def test_a_reference_with_poor_sidelobes_is_equalised():
    chips = np.exp(0.5j * np.pi * np.random.default_rng(2).integers(4, size=500))
    signal = agchannel.waveform.from_samples(np.tile(received(1, chips=chips), 3))
    assert (signal.period(), signal.sps()) == (1000, 2)
    taps, info, block = correlate(received(20, ((9.4, 0),), 10, chips=chips), signal, taps=0)
    power = decibels(np.mean(np.abs(taps[:, 0]) ** 2, 0))
    assert info["lock"].all() and power[block.lead()] == pytest.approx(0, abs=0.1)
    assert power[block.lead() + 20 :].max() < -42  # matched alone: about -20 dB


@pytest.mark.parametrize(
    ("burst", "gap", "average"), [(3, 1024, 1), (2, 50_001, 1), (5, 3 * PERIOD, 2)]
)
def test_bursts(burst, gap, average):
    gate = np.resize(np.r_[np.zeros(gap), np.ones(burst * PERIOD)], 12 * (gap + burst * PERIOD))
    x = np.resize(np.r_[np.zeros(gap), received(burst, ((0.3, 0), (5.3, -10)))], len(gate))
    x = x * np.exp(2j * np.pi * 0.0101 * np.arange(len(x))) + noise(len(x), -20)
    taps, info, block = correlate(x.astype(np.complex64), average=average)
    locked = info["lock"] > 0
    assert locked.sum() >= 12 * ((burst - 1) // average)
    np.testing.assert_allclose(
        decibels(np.abs(taps[locked, 0][:, [32, 42]]) ** 2), [[0, -10]] * locked.sum(), atol=0.5
    )
    assert np.ptp(info["delay"][locked]) * RATE < 0.2


@pytest.mark.parametrize("average", [1, 4])
@pytest.mark.parametrize("lost", [1, 777, PERIOD, 79808, 10**9 + 7])
def test_the_delay_axis_holds_through_an_overflow(lost, average):
    cut = 200 * PERIOD + 555
    x = np.r_[
        received(cut / PERIOD, PATHS, 20, snr=30), received(40, PATHS, 20, snr=30, start=cut + lost)
    ]
    seconds, fraction = divmod(0.25 + (cut + lost) / RATE, 1)
    tags = [time_tag(0, 1_700_000_000, 0.25), time_tag(cut, 1_700_000_000 + int(seconds), fraction)]
    taps, info, block = correlate(x, tags=tags, average=average)
    assert (block.samples_lost(), block.gaps(), block.dropped(), block.slips()) == (lost, 1, 1, 0)
    assert info["lock"].all() and len(info) >= 240 // average - 2
    np.testing.assert_allclose(np.abs(taps[:, 0, block.lead()]), 1, atol=0.02)
    np.testing.assert_allclose(info["delay"], true_delay(info, 100.37, 20), atol=0.03 * 2 / RATE)
    np.testing.assert_allclose(info["clock"] - info["time"], 1_700_000_000.25, rtol=0, atol=1e-6)
    assert set(info["lost"]) == {0, lost} and len(set(info["segment"])) == 2


@pytest.mark.parametrize("average", [1, 4])
def test_an_overflow_with_no_tag_is_a_slip(average):
    x = np.delete(received(80, PATHS, 20, snr=20), np.s_[61_000:64_333])
    taps, info, block = correlate(x, average=average)
    assert block.slips() == 1 and info["lock"].all()
    np.testing.assert_allclose(np.abs(taps[:, 0, block.lead()]), 1, atol=0.02)
    np.testing.assert_allclose(info["delay"], true_delay(info, 100.37, 20), atol=0.1 * 2 / RATE)


def test_buffer_sizes_and_gapless_tags_change_nothing():
    x = received(30, PATHS, 20, snr=10)
    plain = correlate(x, average=2)
    tags = [time_tag(n, 0, n / RATE) for n in range(0, len(x), 1501)]
    other = correlate(x, average=2, tags=tags, piece=997)
    np.testing.assert_array_equal(plain[0], other[0])
    for name in ("time", "phase", "delay", "segment"):
        np.testing.assert_array_equal(plain[1][name], other[1][name])


def test_time_that_runs_backward_is_reported(capfd):
    tags = [time_tag(0, 5, 0.0), time_tag(30_000, 2, 0.0)]
    _, info, block = correlate(received(30, snr=20), tags=tags)
    assert (block.backward_steps(), block.samples_lost()) == (1, 0)
    assert "backward by 3.003 s" in "".join(capfd.readouterr())
    assert (np.diff(info["time"]) > 0).all() and info["clock"][-1] < 3 and info["lock"].all()


@pytest.mark.parametrize("average", [1, 3])
def test_nan_and_infinity_cost_only_their_own_responses(average):
    x = received(60, PATHS, 20, snr=20)
    x[[10, 30_000, 50_000, 70_000]] = np.nan, np.inf, 3e38, complex(0, np.nan)
    taps, info, _ = correlate(x, average=average)
    assert np.isfinite(taps).all() and np.isfinite(info.view(float)).all()
    assert info["lock"].sum() >= 60 // average - 5


def test_channels_share_one_reference_even_if_one_is_dead():
    first, second = (received(30, ((delay, 0),), 20) for delay in (50.2, 53.2))
    x = np.stack([0 * first, first, 0.5j * second]) + noise(3 * len(first), -20).reshape(3, -1)
    taps, info, block = correlate(x)
    assert info["lock"].all()
    np.testing.assert_allclose(
        taps[:, 2, block.lead() + 6] / taps[:, 1, block.lead()], 0.5j, atol=0.02
    )
    assert decibels(info["channel"]["power"][:, 1:].mean(0)) == pytest.approx([0, -6.02], abs=0.1)


def test_a_fading_path_keeps_its_lock_and_its_place():
    n = np.arange(600 * PERIOD)
    rays = np.random.default_rng(3).uniform(0, 2 * np.pi, (2, 12))
    knots = n[::500] / RATE
    gain = (
        np.exp(1j * (2 * np.pi * 100 * np.cos(rays[0]) * knots[:, None] + rays[1])).sum(1) / 12**0.5
    )
    x = received(600, ((20, 0),), 5) * np.interp(n, n[::500], gain) + received(
        600, ((31, -6),), 5, snr=30
    )
    taps, info, block = correlate(x.astype(np.complex64))
    assert len(info) >= 597 and info["lock"].all() and block.slips() == 0
    assert np.ptp(info["delay"] + info["time"] * 5e-6) * RATE < 0.2


def test_fading_that_bends_within_a_period_is_no_break():
    x = received(60, snr=40)
    x *= 1 + 0.5 * np.exp(2j * np.pi * 0.6 / PERIOD * np.arange(len(x)))
    _, info, block = correlate(x, average=4)
    assert len(info) == 15 and info["lock"].all() and block.dropped() == 0


def test_without_tracking_the_axis_is_the_receivers_own():
    taps, info, block = correlate(received(8, ((10, 0),)), track=False, lead=0)
    assert len(info) == 8 and info["lock"].all() and not info["delay"].any()
    np.testing.assert_allclose(taps[:, 0, 20], 1, atol=1e-3)


@pytest.mark.parametrize(
    "options",
    [
        {"average": 0},
        {"taps": 3000},
        {"lead": 9, "taps": 9},
        {"tolerance": np.nan},
        {"channels": 0},
    ],
)
def test_bad_settings_are_refused(options):
    with pytest.raises(ValueError, match="must be"):
        agchannel.pn_correlator(agchannel.waveform.m_sequence(), RATE, **options)
