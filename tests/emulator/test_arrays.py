# SPDX-License-Identifier: GPL-3.0-or-later
import pickle
import threading
from pathlib import Path

import numpy as np
import pytest
from emulation import C, custom, db, error_db, flying, through, white
from gnuradio import agchannel

EXAMPLES = sorted((Path(__file__).parents[2] / "examples" / "scenarios").glob("*.yml"))
PAIR = {"aircraft": [{}, {"position": [1.24, 0, 0]}]}


def in_pieces(emulator, x, seed=0):
    edges = np.sort(np.random.default_rng(seed).integers(0, x.shape[-1], 25))
    pieces = np.split(x, sorted([1, 2, 2, *edges]), axis=-1)
    results = [emulator.process(piece) for piece in pieces]
    assert [y.shape[-1] for y in results] == [piece.shape[-1] for piece in pieces]
    return np.concatenate(results, axis=-1)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_any_chunks_give_the_blocks_samples_and_the_scenario_pickles(path):
    scenario = agchannel.Scenario(path)
    block = agchannel.channel(scenario, 2e6)
    x = white(block.n_inputs, 30_000).squeeze()
    y = through(block, x, outputs=block.n_outputs, inputs=block.n_inputs)
    emulator = agchannel.Emulator(pickle.loads(pickle.dumps(scenario)), 2e6)
    assert error_db(in_pieces(emulator, x), y) < -110
    assert emulator.latency() == block.latency() == 10 and emulator.time == block.time == 0.015
    link = agchannel.Link(scenario)
    assert np.array_equal(pickle.loads(pickle.dumps(link)).frames([0, 0.7]), link.frames([0, 0.7]))


def test_every_pattern_pickles(field_data):
    files = [str(path) for path in (field_data / "antennas").glob("*.msi")]
    patterns = [{"pattern": name} for name in ("dipole", "blade", *files)] + [
        {"pattern": "sector", "beamwidth": 60, "vertical_beamwidth": 10},
        {"pattern": "horn", "beamwidth": 20},
        {"pattern": "dish", "diameter": 1},
    ]
    link = agchannel.Link(flying(antennas={"ground": patterns}))
    copy = pickle.loads(pickle.dumps(link))
    assert all(np.array_equal(copy.frames(3, n), link.frames(3, n)) for n in range(len(patterns)))


def test_antennas_are_summed_and_each_output_has_its_own_noise():
    scenario = flying(antennas={**PAIR, "ground": [{}, {"position": [0, 0, 3]}]})
    x = white(2, 200_000)  # long enough for a thread for each output
    both = agchannel.Emulator(scenario, 5e6).process(x)
    each = [agchannel.Emulator(scenario, 5e6).process(x * on) for on in ([[1], [0]], [[0], [1]])]
    assert error_db(each[0] + each[1], both) < -120
    assert np.array_equal(in_pieces(agchannel.Emulator(scenario, 5e6), x), both)
    noise = agchannel.Emulator(scenario, 5e6, noise={"snr": 10}).process(x) - both
    assert np.cov(noise) == pytest.approx(0.1 * np.eye(2), abs=1e-3)


@pytest.mark.parametrize("environment", ["sea", "uma_av", "ntn_tdl_a", "urban_low_elevation"])
def test_a_seek_finds_what_the_stream_would_have_come_to(environment):
    flight = {"orbit": {"radius": 150, "distance": 300, "height": 60, "speed": 25}}
    scenario, rate = flying(environment, 2.4e9, flight=flight, noise={"snr": 30}), 4000
    x = white(40 * rate)
    y = agchannel.Emulator(scenario, rate).process(x)
    emulator = agchannel.Emulator(scenario, rate)
    for time in (31.00325, 2.5, 39.0, 0.0):
        emulator.seek(time)
        first = round(time * rate)
        assert emulator.time == time
        found = emulator.process(x[first : first + 1000])
        assert error_db(found[25:], y[first + 25 : first + 1000]) < -80


def test_hundreds_of_paths_answer_a_single_sample_at_once():
    emulator = agchannel.Emulator(EXAMPLES[0].with_name("hurricane.yml"), 1e8)
    assert emulator.links[0].n_paths > 100
    first = emulator.links[0].frames(0)[0, 0]
    y = np.concatenate([emulator.process([n == 0]) for n in range(60)])
    assert np.abs(y).argmax() == pytest.approx(emulator.latency() + first["delay"] * 1e8, abs=1)


@pytest.mark.parametrize("rate", [1e5, 1e7])
def test_a_setter_is_heard_within_two_frames_with_no_step(rate):
    line = {"line": {"distance": 2000, "height": 20, "speed": 10}}
    emulator = agchannel.Emulator(flying("free_space", 3e9, flight=line, earth="flat"), rate)
    ones, ms = np.ones(round(rate * 0.3)), round(rate * 1e-3)
    before = emulator.process(ones)
    emulator.set_speed_factor(3)
    y = np.r_[before[-ms:], emulator.process(ones)][:: ms // 10]
    speed = -np.angle(y[1:] * y[:-1].conj()) * 1e4 / (2 * np.pi) * C / 3e9
    assert speed[:9] == pytest.approx(10, abs=0.2) and speed[30:] == pytest.approx(30, abs=0.2)
    assert speed.min() > 9.8 and speed.max() < 30.2


def test_fading_goes_on_through_a_change_and_a_hop_after_it():
    emulator = agchannel.Emulator(flying("ntn_tdl_a", 1e9, timing="locked"), 1e5)
    pieces = [emulator.process(np.ones(123_456))]
    emulator.set_speed_factor(0.5)
    pieces.append(emulator.process(np.ones(20_000)))
    emulator.set_frequency(1e9 + 1)  # the faders start afresh, from the fading's clock
    y = np.concatenate([*pieces, emulator.process(np.ones(1000))])
    assert np.abs(np.diff(y[100:])).max() < 0.08  # 300 Hz turns 0.02 radians a sample
    assert np.abs(np.diff(y[-2000:])).max() < 0.04


def test_the_stream_ends_with_the_flight_also_when_it_is_sped_up():
    flight = {"line": {"distance": 100, "height": 50, "speed": 20, "duration": 1}, "end": "stop"}
    emulator = agchannel.Emulator(flying("free_space", 1e9, flight=flight), 1e4)
    assert len(emulator.process(np.ones(2010))) == 2010
    emulator.set_speed_factor(2)
    assert len(emulator.process(np.ones(9000))) == 4000 and len(emulator.process([1])) == 0


def test_other_threads_run_and_may_call_setters_meanwhile():
    emulator, done = agchannel.Emulator(flying(), 1e6), threading.Event()

    def work():
        while not done.is_set():
            emulator.process(x)

    x, seen = np.ones(4_000_000, np.complex64), set()
    thread = threading.Thread(target=work)
    thread.start()
    while len(seen) < 20 and thread.is_alive():
        emulator.set_speed_factor(1)
        emulator.set_noise(20)
        seen |= {emulator.time % 4} - {0}  # a time inside one call of process
    done.set()
    thread.join()
    assert len(seen) == 20


def test_noise_is_gaussian_far_into_its_tails():
    emulator = agchannel.Emulator(custom({"gain": 0}, noise={"snr": 0}), 1e8)
    levels, counts, n = np.array([4.0, 9, 12, 15]), 0, 20_000_000
    for _ in range(n // 500_000):
        y = emulator.process(np.zeros(500_000, np.complex64))
        power = y.real**2 + y.imag**2
        counts += (power[power > 4][:, None] > levels).sum(axis=0)
    expected = n * np.exp(-levels)
    assert (np.abs(counts - expected) < 4 * np.sqrt(expected)).all()
    assert abs(np.mean(y**2)) < 0.01 and abs(np.vdot(y[1:], y[:-1])) / len(y) < 0.01
    assert db(np.mean(y.real**4) / 0.75) == pytest.approx(0, abs=0.1)


def test_bad_input_is_named():
    emulator = agchannel.Emulator(flying(direction="both"), 1e6)
    for wrong, cause in [
        (lambda: emulator.process(np.ones(5)), r"takes \(2, samples\)"),
        (lambda: emulator.process("text"), "not an array"),
        (lambda: emulator.seek(-1), "from 0 to the limit"),
        (lambda: emulator.burst(np.ones((2, 5)), 1e12), "from 0 to the limit"),
        (lambda: emulator.set_frequency(2400), "frequency: must be at least"),
        (lambda: emulator.set_frequency(1e9, port=2), "no input 2"),
    ]:
        with pytest.raises(agchannel.InputError, match=cause):
            wrong()
    drifting = agchannel.Emulator(custom({"delay": 1e-6, "drift": -1e-6}), 1e4)
    assert len(drifting.process(np.ones(9000))) == 9000
    with pytest.raises(agchannel.InputError, match="at 1.001 s the delay of path 0"):
        drifting.process(np.ones(9000))


def test_a_real_log_flies_the_same_through_all_three_doors(field_data, tmp_path, cli):
    file, x = tmp_path / "flight.yml", white(600_000)
    log = field_data / "tracks" / "ardupilot_log171.bin"
    file.write_text(
        f"frequency: 915 MHz\nenvironment: suburban\nnoise: {{snr: 20, at: farthest}}\n"
        f"flight: {{track: '{log}'}}"
    )
    scenario = agchannel.Scenario(file)
    y = agchannel.Emulator(scenario, 3000).process(x)
    assert np.array_equal(through(agchannel.channel(scenario, 3000), x), y)
    x.tofile(tmp_path / "in.cf32")
    done = cli("emulate", file, tmp_path / "in.cf32", tmp_path / "out.cf32", "--rate", 3000)
    assert done.returncode == 0
    assert np.array_equal(np.fromfile(tmp_path / "out.cf32", np.complex64)[:-10], y[10:])
