# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from emulation import custom, db, flying
from gnuradio import agchannel
from gnuradio.agchannel.models.rays import mean_power
from scipy import integrate, stats
from scipy.special import erfc


def bpsk_errors(snr, k):
    """Coherent BPSK over Rice's distribution."""
    if np.isinf(k):
        return erfc(np.sqrt(snr)) / 2
    envelope = stats.rice(np.sqrt(2 * k), scale=np.sqrt(0.5 / (k + 1)))
    return integrate.quad(lambda r: envelope.pdf(r) * erfc(r * np.sqrt(snr)) / 2, 0, 6)[0]


@pytest.mark.parametrize(
    ("fading", "k"),
    [({}, np.inf), ({"doppler_spread": 1e3}, 0), ({"doppler_spread": 1e3, "k_factor": 6}, 10**0.6)],
)
@pytest.mark.parametrize("snr", [0, 7])
def test_bpsk_follows_the_closed_forms(fading, k, snr):
    scenario = custom({"gain": -37, **fading}, level="constant")
    x = np.random.default_rng(1).choice([-1.0, 1.0], 1_000_000)
    clean, noisy = (
        agchannel.Emulator(scenario, 1e4, noise=noise).process(x)[10:]
        for noise in (None, {"snr": snr})
    )
    rates = ((noisy * clean.conj()).real < 0)[:999_000].reshape(100, -1).mean(axis=1)
    assert abs(rates.mean() - bpsk_errors(10 ** (snr / 10), k)) < 3.3 * stats.sem(rates)


@pytest.mark.parametrize("environment", ["two_ray", "uma_av", "urban_low_elevation"])
def test_a_constant_level_keeps_the_paths_ratios(environment):
    flight = {"line": {"distance": 50, "height": 60, "speed": 300, "duration": 600}}
    t, scenario = np.linspace(0, 600, 50), flying(environment, 2e9, flight=flight)
    true = mean_power(agchannel.Link(scenario).frames(t))
    level = mean_power(agchannel.Link(scenario | {"level": "constant"}).frames(t))
    assert level == pytest.approx(true / true.sum(axis=1, keepdims=True), abs=1e-5)


@pytest.fixture(scope="module")
def dji(field_data):
    log = str(field_data / "tracks" / "dji_mini2_airdata.csv.gz")
    return agchannel.Scenario(
        {"frequency": 2.44e9, "environment": "two_ray", "flight": {"track": log}}
    )


def measured_snr(scenario, times):
    clean, noisy = agchannel.Emulator(scenario, 1e6, noise=None), agchannel.Emulator(scenario, 1e6)
    signal = [np.mean(np.abs(clean.burst(np.ones(200), t)[30:170]) ** 2) for t in times]
    return db(np.array(signal) / np.var(noisy.process(np.zeros(200_000))))


def test_the_snr_on_a_real_log_is_the_one_asked_for(dji, caplog):
    t = np.arange(0, dji.flight.duration, 0.01)
    farthest = t[np.linalg.norm(dji.flight.position(t) - [0, 0, 2], axis=1).argmax()]
    for at, time in (("farthest", farthest), ("10 min", 600)):
        scenario = agchannel.Scenario(dji, noise={"snr": 10, "at": at})
        assert measured_snr(scenario, [time]) == pytest.approx(10, abs=0.5)
    constant = agchannel.Scenario(dji, noise={"snr": 10}, level="constant")
    assert db(np.mean(10 ** (measured_snr(constant, t[::100]) / 10))) == pytest.approx(10, abs=0.5)
    assert "median SNR" not in caplog.text


def test_an_snr_that_the_flight_never_has_gets_a_note_with_the_median(dji, caplog):
    scenario = agchannel.Scenario(dji, noise={"snr": 20})
    median = np.median(measured_snr(scenario, np.arange(0, dji.flight.duration, 3)))
    told = float(caplog.text.split("median SNR in flight is ")[1].split()[0])
    assert told == pytest.approx(median, abs=2) and median < 10 and "at: farthest" in caplog.text


def test_a_slider_keeps_what_the_snr_refers_to():
    emulator = agchannel.Emulator(flying("free_space", noise={"snr": 0, "at": "farthest"}), 1e5)
    before = np.var(emulator.process(np.zeros(100_000)))
    emulator.set_noise(10)
    assert db(np.var(emulator.process(np.zeros(100_000))) / before) == pytest.approx(-10, abs=0.1)


def test_channels_with_the_same_noise_get_one_note(caplog):
    scenario = flying(noise={"snr": 20}, seed=987)
    agchannel.Emulator(scenario, 1e6)
    alive = [agchannel.Emulator(scenario, 1e6), agchannel.Emulator(scenario, 1e6, seed=988)]
    assert "seed" not in caplog.text
    alive += [agchannel.channel(scenario, 1e6) for _ in range(3)]
    assert caplog.text.count("its own `seed`") == 1


def test_a_doppler_past_half_the_sample_rate_gets_a_note(caplog):
    agchannel.Emulator(flying("free_space"), 3100)
    agchannel.Emulator(flying("free_space", timing="locked"), 100)
    assert "Doppler" not in caplog.text
    agchannel.Emulator(flying("free_space"), 3000)
    agchannel.Emulator(custom({"doppler_spread": 600}), 1000)
    assert "shift reaches 1515 Hz" in caplog.text and "spread reaches 600 Hz" in caplog.text


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"noise": {"snr": 3, "at": "furthest"}}, "did you mean 'farthest'"),
        ({"noise": "thermal", "radio": {"power": 0}, "level": "constant"}, "give an snr"),
        (
            {
                "noise": {"snr": 3, "at": "farthest"},
                "flight": {"line": {"distance": 9, "height": 9, "speed": 9}},
            },
            "give it a duration",
        ),
    ],
)
def test_a_level_with_no_meaning_is_refused(keys, cause):
    with pytest.raises(agchannel.InputError, match=cause):
        agchannel.Emulator(flying(**keys), 1e6)
