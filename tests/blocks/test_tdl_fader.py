# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from emulation import custom, db, error_db, frames_of, through
from gnuradio import agchannel, blocks, gr
from gnuradio.agchannel import agchannel_python as native

CARRIER = 5.06e9


@pytest.fixture(params=native._simd_targets())
def each_instruction_set(request):
    native._use_simd_target(request.param)
    yield
    native._use_simd_target("")


def worst_tone_error(rate, delays, drifts, frame_len, accuracy="standard", n=6000):
    """The error against the analytic answer, for the worst of tones up to the band's edges."""
    t_frames = np.arange(n // frame_len + 3)[:, None] * frame_len / rate
    frames = frames_of(len(t_frames), len(delays))
    frames["delay"] = np.array(delays) / rate + np.array(drifts) * t_frames
    frames["gain"] = gains = 0.5 ** np.arange(len(delays)) * 1j ** np.arange(len(delays))
    t = np.arange(n)[:, None] / rate
    tau = np.array(delays) / rate + np.array(drifts) * t
    errors = []
    for f in np.array([-0.4, -0.37, -0.21, 0, 0.13, 0.33, 0.4]) * rate:
        fader = agchannel.tdl_fader(
            rate,
            CARRIER,
            frame_len,
            len(delays),
            1000 / rate if rate > 1e5 else 0.01,
            spectra=["flat"],
            accuracy=accuracy,
        )
        y = through(fader, np.exp(2j * np.pi * f * t[:, 0]), frames)[fader.latency() :]
        exact = np.exp(2j * np.pi * (f * (t - tau) - CARRIER * tau)) @ gains
        errors.append(db(np.mean(np.abs(y - exact[: len(y)])[400:] ** 2) / np.sum(abs(gains) ** 2)))
    return max(errors)


@pytest.mark.parametrize("rate", [50e3, 100e6])
@pytest.mark.parametrize("delay", [0, 0.5, 0.25, 1, 7.999, 123.4])
def test_a_moving_path_at_any_fraction_matches_theory(rate, delay):
    assert worst_tone_error(rate, [delay], [3e-7], 50 if rate < 1e6 else 1777) < -60


@pytest.mark.parametrize(("accuracy", "limit"), [("standard", -60), ("high", -80)])
def test_each_instruction_set_matches_theory(each_instruction_set, accuracy, limit):
    drifts = [3e-7, -2e-5, 1e-3]  # the last crosses six whole samples
    assert worst_tone_error(100e6, [0.5, 30.02, 200.7], drifts, 1500, accuracy) < limit


def test_64_paths_and_10_ms():
    frames = frames_of(30, 64)
    frames["delay"], frames["gain"] = np.linspace(0, 10e-3, 64), 1
    fader = agchannel.tdl_fader(630e3, 0, 630, 64)
    y = through(fader, np.eye(1, 7000)[0], frames)
    expected = np.zeros(7000)
    expected[fader.latency() : 6400 : 100] = 1
    assert np.abs(y - expected).max() < 1e-3


def test_phase_is_exact_after_hours():
    rate, hours = 20, 4
    block = agchannel.channel(custom({"doppler": 3.3, "drift": 3e-7}, frequency=CARRIER), rate)
    y = through(block, rate * 3600 * hours)[block.latency() :]
    t = np.arange(len(y)) / rate
    exact = np.exp(2j * np.pi * (3.3 - CARRIER * 3e-7) * t)
    assert np.abs(np.angle(y / exact))[-1000:].max() < 1e-4


def test_paths_are_born_die_and_change_slots_without_a_click():
    frames = frames_of(12, 2)
    frames["gain"], frames["delay"] = 1, 1e-5
    frames["phase"] = np.arange(12)[:, None] * 0.5
    frames["id"][:, 1] = [0, 0, 0, 7, 7, 8, 8, 0, 0, 0, 0, 0]
    frames["gain"][5:7, 1] = -1j
    y = through(agchannel.tdl_fader(1e6, 0, 1000, 2), 11000, frames)
    assert np.abs(np.diff(y[100:])).max() < 3 / 1000
    assert abs(y[3510]) == pytest.approx(2, abs=1e-3) and abs(y[9000]) == pytest.approx(1, abs=1e-3)
    frames[::2] = frames[::2, ::-1]
    assert np.allclose(through(agchannel.tdl_fader(1e6, 0, 1000, 2), 11000, frames), y, atol=1e-6)


@pytest.mark.parametrize(
    "make",
    [
        lambda: agchannel.channel(custom({}), 1e6),
        lambda: agchannel.two_ray_combiner(
            1e6, 1e9, 2, 50, 100, permittivity=1, conductivity=0, timing="locked"
        ),
    ],
)
def test_tags_stay_with_their_samples(make):
    marked, block = [0, 3, 8191, 8192, 19_000], make()
    x = np.zeros(20_000)
    x[marked] = 1
    tags = [gr.python_to_tag([n, pmt.intern("mark"), pmt.from_long(n), pmt.PMT_F]) for n in marked]
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c(x, tags=tags), block, sink)
    graph.run()
    assert len(sink.data()) == len(x) and block.latency() == 10
    assert [tag.offset for tag in sink.tags()] == list(np.flatnonzero(np.abs(sink.data()) > 0.5))
    assert [tag.offset - pmt.to_long(tag.value) for tag in sink.tags()] == [10] * 5


@pytest.mark.parametrize(("field", "value"), [("delay", 0.02), ("delay", -1e-9), ("gain", np.nan)])
def test_a_bad_frame_ends_the_block_with_a_reason(field, value):
    frames = frames_of(20, 1)
    frames[field][5] = value
    fader = agchannel.tdl_fader(1e5, 0, 100, 1)
    assert len(through(fader, 5000, frames)) == 400 + fader.latency()
    assert ("delay" if field == "delay" else "finite") in fader.error()


@pytest.mark.parametrize(
    "wrong", [{"n_paths": 65}, {"max_delay": 0.011}, {"samp_rate": np.nan}, {"accuracy": "best"}]
)
def test_bad_arguments_are_named(wrong):
    arguments = {"samp_rate": 1e6, "frequency": 1e9, "frame_len": 10, "n_paths": 1} | wrong
    with pytest.raises(ValueError, match=next(iter(wrong))):
        agchannel.tdl_fader(**arguments)


def test_a_nan_sample_passes_and_leaves_nothing_behind():
    x = np.ones(5000, complex)
    clean = through(agchannel.channel(custom({"delay": 3.3e-6, "doppler_spread": 50}), 1e6), x)
    x[1000:1002] = np.nan, np.inf
    y = through(agchannel.channel(custom({"delay": 3.3e-6, "doppler_spread": 50}), 1e6), x)
    assert error_db(y[1030:], clean[1030:]) < -200 and np.array_equal(y[:1000], clean[:1000])
