# SPDX-License-Identifier: GPL-3.0-or-later
import json

import numpy as np
import pytest
import yaml
from gnuradio.agchannel import Budget, InputError
from gnuradio.agchannel.budget import outage_probability, read_measured
from gnuradio.agchannel.models import Link
from hypothesis import given
from hypothesis import strategies as st

LINK = {
    "frequency": 5060e6,
    "environment": "free_space",
    "ground": {"height": 20},
    "flight": {"line": {"distance": 5000, "height": 800, "speed": 90, "duration": 60}},
    "antennas": {"ground": {"gain": 6}, "aircraft": {"gain": 5}},
    "radio": {
        "power": 40,
        "transmit_loss": 2,
        "receive_loss": 2,
        "noise_figure": 4,
        "bandwidth": 1e6,
    },
}


@pytest.mark.parametrize(
    ("ghz", "gain", "losses", "printed"),
    [
        (10, 12.2, (0.87, 0.87), -43.57),
        (20, 21.63, (3.39, 2.35), -34.73),
        (30, 23.65, (4.33, 2.83), -35.65),
    ],
)
def test_tawk_and_romeros_tables(ghz, gain, losses, printed):
    point = Budget(
        LINK,
        frequency=ghz * 1e9,
        flight={"hover": {"distance": 19.431, "height": 20}},
        antennas={"ground": {"gain": gain}, "aircraft": {"gain": gain}},
        radio={
            "power": 15,
            "transmit_loss": losses[0],
            "receive_loss": losses[1],
            "polarization_loss": 3.0103,
        },
        weather={"temperature": 21.1, "pressure": 1009.34, "humidity": 26},
    ).at()
    print(point["received_dbm"])
    assert point["received_dbm"] == pytest.approx(printed, abs=0.02)


def test_the_lines_of_a_budget():
    radio = LINK["radio"] | {
        "power": 25,
        "amplifier": {"gain": 44, "input_loss": 3, "saturation": 41},
    }
    budget = Budget(LINK, radio=radio | {"receive_amplifier": {"gain": 20}})
    point = budget.at()
    assert (point["transmit_dbm"], point["eirp_dbm"]) == pytest.approx((41, 45))
    assert point["free_space_db"] == pytest.approx(32.45 + 20 * np.log10(5060 * 5.0605), abs=0.01)
    assert point["received_dbm"] == pytest.approx(45 - point["free_space_db"] + 3, abs=1e-4)
    assert point["amplified_dbm"] == point["received_dbm"] + 20
    assert point["noise_dbm"] == pytest.approx(-173.975 + 60 + 4, abs=1e-3)
    assert point["margin_db"] == pytest.approx(point["received_dbm"] - point["noise_dbm"] - 10)
    assert "25.0 dB into saturation" in budget.notes[0]


def test_direction_and_a_tilted_antenna():
    antennas = {"ground": {"gain": 6}, "aircraft": {"roll": 60, "cross_polar": 99}}
    level = {"line": LINK["flight"]["line"] | {"height": 20}}
    point = Budget(LINK, antennas=antennas, direction="downlink", flight=level).at()
    assert (point["transmit_gain_dbi"], point["receive_gain_dbi"]) == pytest.approx((0, 6))
    assert (point["polarization_db"], point["environment_db"]) == pytest.approx((6.02, 0), abs=0.01)


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"level": "absolute", "environment": "two_ray"},
        {
            "frequency": 28e9,
            "weather": {"rain_rate": 10, "cloud": "stratus", "dust": {"visibility": 500}},
        },
        {"environment": "sea", "radio": LINK["radio"] | {"bandwidth": 250e3}},
        {"obstruction": 20, "reflectors": [{"position": [30, 0, 9], "width": 3, "height": 3}]},
    ],
    ids=["free", "two_ray", "weather", "sea", "reflector"],
)
def test_the_emulator_has_the_budgets_snr(more, cli, tmp_path):
    scenario, rate, count = LINK | more, 1e6, 200_000
    sent = np.exp(2j * np.pi * np.random.default_rng(1).random(count))
    sent = np.fft.ifft(np.fft.fft(sent) * (np.abs(np.fft.fftfreq(count)) < 0.125))
    (sent / sent.std()).astype(np.complex64).tofile(tmp_path / "in.cf32")
    outputs = []
    for noise in ("none", "thermal"):
        (tmp_path / "s.yml").write_text(yaml.dump(scenario | {"noise": noise}))
        result = cli(
            "emulate",
            *(tmp_path / name for name in ("s.yml", "in.cf32", "out.cf32")),
            "--rate",
            rate,
        )
        assert result.returncode == 0, result.stderr
        outputs.append(np.fromfile(tmp_path / "out.cf32", np.complex64).astype(complex))
    in_band = np.var(outputs[1] - outputs[0]) * scenario["radio"]["bandwidth"] / rate
    measured = 10 * np.log10(np.var(outputs[0]) / in_band)
    along = Budget(scenario).against_time(np.linspace(0, count / rate, 200))["snr_db"]
    predicted = 10 * np.log10(np.mean(10 ** (along / 10)))
    print(f"{measured - predicted:+.3f} dB")
    assert measured == pytest.approx(predicted, abs=0.2)


@pytest.mark.parametrize(("k", "deviation"), [(-np.inf, 0), (6, 0), (21, 0), (10, 4), (np.inf, 5)])
def test_outage_against_a_simulation(k, deviation):
    rng, count = np.random.default_rng(2), 1_000_000
    share = 1 / (1 + 10 ** (k / 10))
    field = np.sqrt(1 - share) + np.sqrt(share / 2) * rng.normal(size=2 * count).view(complex)
    level = 20 * np.log10(np.abs(field)) + deviation * rng.normal(size=count)
    chances = np.array([0.5, 0.1, 0.003])
    assert outage_probability(-np.quantile(level, chances), k, deviation) == pytest.approx(
        chances, rel=0.06
    )


def test_the_budget_is_the_median_over_seeds_and_knows_their_spread():
    scenario = LINK | {
        "environment": {"name": "sea", "path_loss": "log_distance"},
        "level": "absolute",
    }
    gains = [Link(scenario | {"seed": n}).frames(0)[0, 0]["gain"] for n in range(150)]
    levels = 36 + 20 * np.log10(np.abs(gains))
    point = Budget(scenario).at()
    assert point["received_dbm"] == pytest.approx(levels.mean(), abs=0.6)
    tight = Budget(scenario, radio=LINK["radio"] | {"required_snr": point["snr_db"] - 2.6}).at()
    assert tight["outage"] == pytest.approx(0.159, abs=0.01)  # one of Sun's deviations


def test_range_and_frequency_follow_friis():
    budget = Budget(LINK, earth="flat")
    here = budget.at()
    assert budget.against_range([5000])["snr_db"] == pytest.approx(here["snr_db"])
    assert np.diff(budget.against_frequency([1e9, 10e9])["snr_db"]) == pytest.approx(-20)
    reach = budget.reach(99)
    assert (
        reach.greatest
        == reach.unbroken
        == pytest.approx(here["range_m"] * 10 ** (here["margin_db"] / 20), rel=1e-3)
    )
    assert Budget(LINK, radio={"power": -150}).reach().greatest is None


def test_fading_and_the_horizon_shorten_the_reach():
    sea = Budget(LINK, environment="sea", frequency=968e6)
    usual, strict = sea.reach(50), sea.reach(99.999)
    assert strict.unbroken < usual.unbroken <= usual.greatest
    assert strict.greatest < usual.greatest < 150e3


@given(
    separator=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8-sig", "utf-16", "cp1252"]),
    names=st.sampled_from(
        [("distance_m", 1, "received_dbm", 0), ("Range (km)", 1e3, "Power [dBW]", 30)]
    ),
    rows=st.lists(st.tuples(st.integers(1, 10**5), st.integers(-150, 0)), min_size=1, max_size=5),
)
def test_measured_powers_read_the_same_however_saved(
    tmp_path_factory, separator, encoding, names, rows
):
    lines = [f"{x / names[1]:.4f}{separator}{y - names[3]:.1f}" for x, y in rows]
    text = "\r\n".join(["Messung über Land", names[0] + separator + names[2], *lines])
    path = tmp_path_factory.mktemp("m") / "m.csv"
    path.write_bytes((text.replace(".", ",") if separator == ";" else text).encode(encoding))
    measured = read_measured(path)
    np.testing.assert_allclose(np.c_[measured.values, measured.power], rows)


def test_measured_dates_need_the_flights_start(tmp_path):
    (tmp_path / "m.csv").write_text("utc,power_mw\n2024-05-31T14:30:05Z,0.001\n")
    measured = read_measured(tmp_path / "m.csv", utc_start=1717165800)
    assert (measured.values, measured.power) == (5, -30)
    with pytest.raises(InputError, match="flight.start"):
        read_measured(tmp_path / "m.csv")


def test_the_command(cli, root, tmp_path):
    scenario, table = root / "examples/scenarios/budget_rain.yml", tmp_path / "b.csv"
    result = json.loads(cli("budget", scenario, "--json", "--availability", 99).stdout)
    for name in ("free_space", "gas", "rain", "scintillation", "snr"):
        assert result[f"{name}_db"] > 0
    assert f"{result['received_dbm']:.2f} dBm" in cli("budget", scenario).stdout

    assert cli("budget", scenario, "-o", table).returncode == 0
    columns = np.genfromtxt(table, delimiter=",", names=True)
    assert len(columns) == 601 and columns["snr_db"][0] == pytest.approx(result["snr_db"])
    (tmp_path / "m.csv").write_text(
        "time_s,rssi_dbm\n" + "".join(f"{r['time_s']},{r['received_dbm'] - 2}\n" for r in columns)
    )
    compared = cli(
        "budget", scenario, "--json", "--measured", tmp_path / "m.csv", "--plot", tmp_path / "b.png"
    )
    assert json.loads(compared.stdout)["measured"]["mean_difference_db"] == pytest.approx(-2)
    assert (tmp_path / "b.png").stat().st_size > 10_000

    swept = cli(
        "budget",
        scenario,
        "--against",
        "frequency",
        "--from",
        "50GHz",
        "--to",
        "70GHz",
        "--step",
        "10GHz",
    )
    gas = np.genfromtxt(swept.stdout.splitlines(), delimiter=",", names=True)["gas_db_per_km"]
    assert gas[1] == pytest.approx(15, abs=0.5) and gas[1] > 10 * max(gas[0], gas[2])

    failed = cli("budget", scenario, "-o", tmp_path / "no.csv", "--plot", tmp_path / "no.gif")
    assert failed.returncode == 2 and not (tmp_path / "no.csv").exists()


def test_listed_paths_need_no_flight():
    paths = [{"delay": 0, "gain": -120, "doppler_spread": 10}]
    point = Budget({"frequency": 1e9, "environment": "custom", "paths": paths}).at()
    assert point["received_dbm"] == pytest.approx(-90)
    assert point["outage"] == pytest.approx(1 - np.exp(-(10 ** (-point["margin_db"] / 10))))
