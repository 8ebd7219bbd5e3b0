# SPDX-License-Identifier: GPL-3.0-or-later
"""Bursts and carriers on arrays. tests/blocks/test_packets.py has the tags and the PDUs."""

import numpy as np
import pytest
from emulation import C, correlation, custom, db, error_db, flying, white
from gnuradio import agchannel
from scipy.special import j0

ONES = np.ones(64)


def test_a_burst_is_the_stream_at_its_time_in_any_order():
    scenario, rate = flying("suburban", 968e6, noise={"snr": 20}), 2e5
    bursts = {at: white(300, seed=n) for n, at in enumerate((2.5, 0.0, 1.234565, 0.5))}
    x = np.zeros(round(3 * rate), np.complex64)
    for at, burst in bursts.items():
        x[round(at * rate) :][:300] = burst
    y = agchannel.Emulator(scenario, rate).process(x)[10:]
    emulator = agchannel.Emulator(scenario, rate)
    for at, burst in bursts.items():
        found = emulator.burst(burst, at)
        assert len(found) == 300 + 4 + 10  # 17 µs of delay, and half the filter
        assert error_db(found, y[round(at * rate) :][: len(found)]) < -80
    assert emulator.time == 0


def test_a_burst_keeps_its_energy_and_a_time_between_samples():
    emulator = agchannel.Emulator(custom({"delay": 1e-3}, {"delay": 5e-3, "doppler": 40}), 1e4)
    y = emulator.burst([1], at=0.01234)
    assert len(y) == 1 + 50 + 10 and np.sum(np.abs(y) ** 2) == pytest.approx(2, rel=1e-4)
    assert y[50] == pytest.approx(np.exp(2j * np.pi * 40 * (0.01234 + 5e-3)), abs=1e-4)


def test_bursts_apart_in_time_correlate_as_the_doppler_spectrum_says():
    emulator = agchannel.Emulator(custom({"doppler_spread": 100}), 1e6)
    lags = np.array([0, 1e-3, 2e-3, 3.83e-3, 6.1e-3])
    gains = np.array(
        [[emulator.burst([1], 0.05 * n + lag)[0] for lag in lags] for n in range(2000)]
    )
    found = [correlation(column, gains[:, 0]) for column in gains.T]
    assert found == pytest.approx(j0(2 * np.pi * 100 * lags), abs=0.06)


def test_carriers_apart_correlate_as_the_delay_profile_says():
    delays, powers = np.array([0, 0.1e-6, 0.4e-6]), np.array([0.5, 0.3, 0.2])
    paths = [
        {"delay": d, "gain": db(p), "doppler_spread": 200}
        for d, p in zip(delays, powers, strict=True)
    ]
    emulator = agchannel.Emulator(custom(*paths, frequency=2.44e9), 1e5)
    steps = np.array([0, 0.1e6, 1e6, 2.5e6, 5e6])
    gains = np.array(
        [[emulator.burst(ONES, 0.02 * n, 2.44e9 + f)[32] for f in steps] for n in range(1500)]
    )
    found = [correlation(column, gains[:, 0]) for column in gains.T]
    assert found == pytest.approx(np.exp(-2j * np.pi * np.outer(steps, delays)) @ powers, abs=0.06)


def test_hops_over_two_rays_match_the_closed_form():
    hover, surface = {"hover": {"distance": 300, "height": 100}}, {"permittivity": 15}
    keys = {"earth": "flat", "surface": surface | {"conductivity": 0}, "polarization": "horizontal"}
    emulator = agchannel.Emulator(flying("two_ray", 2.44e9, 10, hover, **keys), 1e6)
    direct, reflected = np.hypot(300, 90), np.hypot(300, 110)
    sin, root = 110 / reflected, np.sqrt(15 - (300 / reflected) ** 2)
    f = 2.402e9 + 1e6 * np.arange(79)
    turn = -2j * np.pi * f / C
    factor = (sin - root) / (sin + root) * direct / reflected
    exact = np.exp(turn * direct) + factor * np.exp(turn * reflected)
    assert np.abs([emulator.burst(ONES, 1, hop)[32] for hop in f] - exact).max() < 2e-3
    for hop, wanted in zip(f[::9], exact[::9], strict=True):
        emulator.set_frequency(hop)
        assert abs(emulator.process(ONES)[-1] - wanted) < 2e-3


def test_what_was_sent_before_a_hop_arrives_on_its_own_carrier():
    scenario, x = flying(frequency=2.44e9), white(3000)
    emulator, pieces, wanted = agchannel.Emulator(scenario, 1e7), [], 0
    for start, end, hop in [(0, 1000, 2.44e9), (1000, 1050, 2.41e9), (1050, 3000, 2.47e9)]:
        emulator.set_frequency(hop)  # the second dwell is shorter than the delay
        pieces.append(emulator.process(x[start:end]))
        alone = agchannel.Emulator(scenario, 1e7)
        alone.set_frequency(hop)
        wanted += alone.process(np.pad(x[start:end], (start, 3000 - end)))
    assert error_db(np.concatenate(pieces), wanted) < -110


def test_outside_the_band_the_channel_is_that_of_the_new_frequency():
    scenario, x = flying(frequency=968e6, level="absolute", noise={"snr": 20}), white(5000)
    emulator = agchannel.Emulator(scenario, 1e5)
    wanted = agchannel.Emulator(scenario, 1e5, frequency=5060e6).process(np.r_[x, x])
    emulator.process(x)
    emulator.set_frequency("5060 MHz")
    assert error_db(emulator.process(x)[30:], wanted[5030:]) < -80
