# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from emulation import error_db, frames_of, through
from gnuradio import agchannel

CARRIER = 4e9


def moving(count, n_paths, rate, frame_len, span, seed=0):
    rng = np.random.default_rng(seed)
    t = np.arange(count)[:, None] * frame_len / rate
    frames = frames_of(count, n_paths)
    frames["delay"] = (40 + rng.uniform(0, span, n_paths)) / rate + rng.normal(
        3e-7, 3e-8, n_paths
    ) * t
    frames["gain"] = rng.normal(size=(n_paths, 2)) @ [1, 1j]
    return frames


@pytest.mark.parametrize(("accuracy", "limit"), [("standard", -60), ("high", -80)])
@pytest.mark.parametrize(("rate", "frame_len", "span"), [(100e6, 20_000, 512), (50e3, 50, 5)])
def test_512_moving_paths_match_theory(accuracy, limit, rate, frame_len, span):
    n = 30_000 if rate > 1e6 else 1500
    frames = moving(n // frame_len + 2, 512, rate, frame_len, span)
    fader = agchannel.dense_fader(
        rate, CARRIER, frame_len, 512, 1000 / rate / 4 if span < 10 else 1e-5, accuracy=accuracy
    )
    tones = np.array([-0.39, -0.1, 0.27]) * rate
    t = np.arange(n) / rate
    y = through(fader, np.exp(2j * np.pi * t[:, None] * tones).sum(axis=1), frames)
    assert len(y) == n and fader.latency() == (10 if limit == -60 else 14)
    picked = np.arange(600, n - fader.latency(), 7)
    drift = (frames["delay"][1] - frames["delay"][0]) * rate / frame_len
    tau = frames["delay"][0] + drift * t[picked, None]
    exact = sum(
        np.exp(2j * np.pi * (f * (t[picked, None] - tau) - CARRIER * tau)) @ frames["gain"][0]
        for f in tones
    )
    assert error_db(y[picked + fader.latency()], exact) < limit


def test_it_equals_tdl_fader_with_fading_births_and_deaths_for_any_buffer_size():
    frames = moving(12, 60, 1e7, 5000, 3000)
    frames["diffuse"], frames["spread"], frames["skew"] = 0.5, 300, 0.4
    frames["id"][:4, :10], frames["id"][6:, 30:45], frames["id"][9] = 0, 0, 0
    x = np.random.default_rng(2).normal(size=(50_000, 2)) @ [1, 1j]
    arguments = (1e7, CARRIER, 5000, 60, 1e-3, 7)
    sparse = through(agchannel.tdl_fader(*arguments), x, frames)
    dense = through(agchannel.dense_fader(*arguments), x, frames)
    assert error_db(dense, sparse) < -60
    pieces = through(agchannel.dense_fader(*arguments), x, frames, max_items=331)
    assert error_db(pieces, dense) < -110


def test_a_response_may_span_the_whole_delay_line():
    frames, x = moving(60, 300, 1e8, 1000, 40_000), np.zeros(50_000)
    frames["delay"], x[0] = np.round(frames["delay"][0] * 1e8) / 1e8, 1
    y = through(agchannel.dense_fader(1e8, 0, 1000, 300), x, frames)[10:]
    exact = np.zeros(len(y), complex)
    np.add.at(exact, np.round(frames["delay"][0] * 1e8).astype(int), frames["gain"][0])
    assert error_db(y, exact) < -100
