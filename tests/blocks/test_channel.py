# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from emulation import C, custom, db, flying, gain_of, moment_k, through
from gnuradio import agchannel


def doppler_of(y, rate):
    return np.angle(np.vdot(y[:-1], y[1:])) * rate / (2 * np.pi)


def test_carrier_and_code_doppler_come_from_one_delay():
    rate, flight = 20e6, {"line": {"distance": 3000, "height": 20, "speed": 3000}}
    x = np.zeros(400_000)
    x[[100, 300_100]] = 1
    block = agchannel.channel(flying("free_space", 1e8, flight=flight, earth="flat"), rate)
    y = np.abs(through(block, x)[block.latency() :])
    for sent in (100, 300_100):
        assert y[sent : sent + 1000].argmax() == round(3000 * (1 + sent / rate) / C * rate)
    y = gain_of(flying("free_space", 1e8, flight=flight, earth="flat"), 1e4, 0.1)
    assert doppler_of(y[30:], 1e4) == pytest.approx(-3000 * 1e8 / C, rel=1e-4)


def test_levels_and_locked_timing():
    normalized = gain_of(flying("free_space", timing="locked"), 1e3, 60)
    assert normalized[0] == pytest.approx(1, abs=1e-3)
    assert normalized[-1] == pytest.approx(np.hypot(5000, 780) / np.hypot(10400, 780), abs=1e-3)
    absolute = gain_of(flying("free_space", level="absolute"), 1e4, 0.01)[20]
    assert db(abs(absolute) ** 2) == pytest.approx(-32.45 - 20 * np.log10(5060 * 5.0605), abs=0.02)


def test_a_close_pass_gets_frames_enough_for_its_phase():
    flight = {"line": {"distance": 20, "height": 5, "speed": -30, "duration": 1.5}}
    y = gain_of(flying("free_space", 28e9, 2, flight, earth="flat"), 2e5, 1.4)
    r = np.hypot(20 - 30 * np.arange(len(y)) / 2e5, 3)
    assert np.abs(np.angle(y * np.exp(2j * np.pi * 28e9 * r / C)))[30:].max() < 1e-3


@pytest.mark.parametrize(
    ("environment", "frequency", "k_db"),
    [
        ("sea", 5060e6, 29.9 + 0.08 * 7.4),
        ("sea", 968e6, 11.7 + 0.08 * 7.8),
        ("freshwater", 5060e6, 26.25),
    ],
)
def test_k_on_the_output_is_the_tables(environment, frequency, k_db):
    orbit = {"orbit": {"radius": 10e3, "height": 800, "speed": 90}}
    scenario = flying({"name": environment, "intermittent": False}, frequency, flight=orbit)
    y = gain_of(scenario, 3000, 200).reshape(-1, 1000)[1:]
    assert np.median([db(moment_k(window)) for window in y]) == pytest.approx(k_db, abs=0.6)


def test_the_flights_end():
    def run(end):
        flight = {"line": {"distance": 100, "height": 50, "speed": 20, "duration": 1}, "end": end}
        return through(agchannel.channel(flying("free_space", 1e9, flight=flight), 1e3), 3000)

    held = run("hold")
    assert len(held) == 3000 and np.ptp(np.abs(held[1020:] - held[-1])) < 1e-5
    assert len(run("stop")) == 1000 + 10
    assert np.ptp(np.abs(run("loop")[1020:])) > 1e-3


def test_a_drift_out_of_range_is_an_error_only_when_it_is_reached():
    scenario = custom({"delay": 1e-6, "drift": -1e-6})
    assert len(gain_of(scenario, 1e4, 0.9)) == 9000
    block = agchannel.channel(scenario, 1e4)
    assert len(through(block, 30_000)) < 10_100
    assert "the delay of path 0" in str(block.error)


def test_an_error_in_the_python_block_stops_the_flowgraph(caplog):
    block = agchannel.channel(flying(), 1e4)
    block.links[0].unchecked_frames = lambda *_: 1 / 0
    assert len(through(block, 1e15)) == 0
    assert isinstance(block.error, ZeroDivisionError) and "channel stopped" in caplog.text


def test_the_parts_wired_by_hand_equal_the_block():
    from emulation import Collector
    from gnuradio import blocks, gr

    source = agchannel.path_source(flying(), 1e5)
    graph, fader, sink = gr.top_block(), source.fader(), Collector()
    graph.connect(blocks.vector_source_c([1] * 9000), fader, sink)
    graph.connect(source, (fader, 1))
    graph.run()
    assert np.array_equal(sink.data(), through(agchannel.channel(flying(), 1e5), 9000))


@pytest.mark.parametrize("rate", [0, -1, np.nan, None])
def test_a_missing_sample_rate_is_named(rate):
    with pytest.raises(agchannel.InputError, match="sample rate"):
        agchannel.channel(flying(), rate)
