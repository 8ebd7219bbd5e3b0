# SPDX-License-Identifier: GPL-3.0-or-later
"""What a cheap receiver adds: a DC offset, IQ imbalance and clipping."""

import json

import numpy as np
import pytest
from gnuradio.agchannel.sounding import open_capture
from sounding.signals import CARRIER, PERIOD, RATE, correlate, decibels, received

LINE = RATE / PERIOD  # the signal's spectrum has a line every so many Hz
PATHS = ((100.37, 0), (104.81, -6))
IMAGE = 10 ** (-25 / 20) * np.exp(2j)


def offset_by(hertz, periods=40, paths=PATHS, **options):
    return received(periods, paths, hertz / CARRIER * 1e6, clock_ppm=0, **options)


def responses(x, *signal, **options):
    taps, info, _ = correlate(x.astype(np.complex64), *signal, taps=0, **options)
    assert info["lock"].all()
    return taps[:, 0]


def dynamic_range(taps):
    power = np.mean(np.abs(taps) ** 2, 0)
    return decibels(power.max() / np.roll(power, -power.argmax())[200:-200].mean())


@pytest.mark.parametrize("snr", [-12, 20, 40])
@pytest.mark.parametrize(
    ("hertz", "options"),
    [(0, {}), (100, {}), (31e3, {}), (6 * LINE, {}), (31e3, {"average": 4}), (0, {"track": False})],
)
def test_dc_30_db_over_the_noise_costs_nothing(hertz, options, snr):
    x = offset_by(hertz, snr=snr)
    plain = responses(x, **options)
    spoilt = responses(x + 10 ** ((30 - snr) / 20) * np.exp(1j), **options)
    assert dynamic_range(spoilt) == pytest.approx(dynamic_range(plain), abs=0.1)
    theory = snr + decibels(PERIOD * options.get("average", 1))
    assert theory - 1 < dynamic_range(spoilt[1:]) < theory + 0.5
    np.testing.assert_allclose(np.abs(spoilt), np.abs(plain), atol=10 ** (-theory / 20))


@pytest.mark.parametrize("hertz", [0, LINE, 6 * LINE + 2])
def test_the_signals_own_line_at_0_hz_is_kept(hertz):
    """Without it, a tone 60 dB down would lie under every tap."""
    assert dynamic_range(responses(offset_by(hertz, snr=50) + 0.1)[3:]) > 80


def test_dc_that_drifts_and_steps_is_followed():
    x = offset_by(31e3, 200, snr=20)
    n = np.arange(len(x))
    dc = 3 * (1 + 0.02 * n / len(x)) * np.where(n < 100 * PERIOD + 200, 1, -0.5j)
    taps, info, _ = correlate((x + dc).astype(np.complex64), taps=0)
    assert info["lock"].sum() >= 196
    for part in (taps[:95, 0], taps[-95:, 0]):
        assert dynamic_range(part) == pytest.approx(20 + decibels(PERIOD), abs=0.5)


@pytest.mark.parametrize(("hertz", "average"), [(3e3, 1), (31e3, 1), (-3 * LINE, 4)])
def test_an_image_is_taken_out(hertz, average):
    x = offset_by(hertz, snr=35)
    plain, spoilt = (responses(y, average=average)[1:] for y in (x, x + IMAGE * x.conj() + 0.3))
    assert dynamic_range(spoilt) == pytest.approx(dynamic_range(plain), abs=0.5)
    assert dynamic_range(spoilt) > 67  # the image alone would leave 55


def test_an_image_at_no_offset_only_moves_the_gain():
    x = offset_by(100, 60, PATHS[:1], snr=30)
    peaks = decibels(np.abs(responses(x + IMAGE * x.conj())).max(1) ** 2)
    assert (peaks.min(), peaks.max()) == pytest.approx((-0.5, 0.48), abs=0.05)


@pytest.mark.parametrize("hertz", [0, 100, 3e3, LINE, 31e3])
def test_a_perfect_radio_gets_no_correction(hertz):
    """Fading within a period must not be taken for an image."""
    x = offset_by(hertz, 150, PATHS[:1])
    gain = 1 + 0.3 * np.exp(2j * np.pi * 150 / RATE * np.arange(len(x)))
    taps, info, block = correlate((x * gain).astype(np.complex64))
    wanted = np.abs(1 + 0.3 * np.sinc(150 / LINE) * np.exp(2j * np.pi * 150 * info["time"]))
    np.testing.assert_allclose(np.abs(taps[5:, 0, block.lead()]), wanted[5:], atol=3e-3)
    assert not block.clipped()


def converted(x, bits=8):
    full = 2 ** (bits - 1)
    values = np.clip(np.rint(x.view(np.float32) * full), -full, full - 1)
    return (values / full).view(np.complex64)


@pytest.mark.parametrize(
    ("level", "bits", "scale", "clipped"),
    [
        (0.02, 8, 1, False),
        (0.4, 8, 1, False),
        (0.8, 8, 1, True),
        (0.4, 12, 1 / 16, False),
        (0.8, 12, 1 / 16, True),
    ],
)
def test_clipping_is_told_from_coarse_steps(level, bits, scale, clipped):
    x = converted(level * offset_by(31e3, 20, PATHS[:1], snr=20), bits) * np.float32(scale)
    _, info, block = correlate(x, average=2)
    assert block.clipped() == len(info) * clipped


def test_what_clipping_costs():
    x = offset_by(31e3, 20, PATHS[:1], snr=30)
    for level, share, wanted in ((1, 1 / 6, 53), (2, 0.55, 43)):
        assert np.mean(np.abs(level * x.view(np.float32)) > 1) == pytest.approx(share, abs=0.02)
        taps = responses(converted(level * x, 16))
        assert dynamic_range(taps) == pytest.approx(wanted, abs=0.5)
    power = np.mean(np.abs(responses(converted(2 * offset_by(31e3, 20, snr=30), 16))) ** 2, 0)
    assert decibels(power[400:].max() / power.max()) == pytest.approx(-19.5, abs=1)


def test_clipped_responses_reach_the_capture_and_the_report(tmp_path, cli, caplog):
    n = np.arange(120 * PERIOD)
    level = 0.3 + 0.7 * np.exp(-(((n / PERIOD - 60) / 15) ** 2))
    x = converted(offset_by(31e3, 120, ((0, 0),), snr=25) * level.astype(np.float32))
    x.tofile(tmp_path / "in.cf32")
    options = ("--input", tmp_path / "in.cf32", "--rate", RATE, "--window", 64, "-o")
    done = cli("sound", "rx", *options, tmp_path / "c")
    marked = open_capture(tmp_path / "c").records()["clipped"] > 0
    at_rail = np.sum(np.abs(x.view(np.float32).reshape(120, -1)) == 1, 1)
    assert marked[at_rail >= 2].all() and not marked[:40].any() and not marked[80:].any()
    assert f"{marked.sum()} responses clipped" in done.stdout and "--gain" in caplog.text

    assert cli("analyze", tmp_path / "c", "-o", tmp_path / "r").returncode == 0
    summary = json.loads((tmp_path / "r/summary.json").read_text())
    assert summary["capture"]["clipped_responses"] == marked.sum()
    assert (
        f"{marked.sum()} of 120 responses were clipped" in (tmp_path / "r/report.html").read_text()
    )
