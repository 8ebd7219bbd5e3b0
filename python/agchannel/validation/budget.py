# SPDX-License-Identifier: GPL-3.0-or-later
"""The link budget against Tawk and Romero's tables and measurements."""

from importlib.util import find_spec

from ..budget import Budget
from . import Kind, Row, Run, Table

# GHz, each antenna's gain, the two line losses, their prediction and their measurement.
_CHAMBER = (
    (10, 12.2, 0.87, 0.87, -43.57, -42.99),
    (20, 21.63, 3.39, 2.35, -34.73, -34.60),
    (30, 23.65, 4.33, 2.83, -35.65, -34.78),
    (40, 21.05, 7.32, 4.86, -45.18, -44.72),
)
_RAIN = 0.0834  # dB, their Table 13: 20 mm/h over 17.88 m at 10 GHz


def _budget(ghz: float, metres: float, **keys: object) -> dict[str, float]:
    flight = {"hover": {"distance": metres, "height": 2}}
    return Budget(
        {"frequency": ghz * 1e9, "environment": "free_space", "flight": flight} | keys
    ).at()


def tables(run: Run) -> list[Table]:
    has_weather = find_spec("itur") is not None
    air = {"temperature": 21.1, "pressure": 1009.34, "humidity": 26} if has_weather else None
    calculated, measurements = [], []
    for ghz, gain, sending, taking, predicted, measured in _CHAMBER:
        radio = {
            "power": 15,
            "transmit_loss": sending,
            "receive_loss": taking,
            "polarization_loss": 3.0103,
        }
        antennas = dict.fromkeys(("ground", "aircraft"), {"gain": gain})
        ours = _budget(ghz, 19.431, radio=radio, antennas=antennas, weather=air)["received_dbm"]
        case = f"{ghz} GHz"
        calculated.append(Row(case, "received power", "dBm", predicted, ours, 0.02, 2))
        measurements.append(Row(case, "received power", "dBm", measured, ours, 1, 2))
    if has_weather:
        rain = _budget(10, 17.88, weather={"rain_rate": 20})["rain_db"]
        row = Row("10 GHz, 20 mm/h, 17.88 m", "rain loss", "dB", _RAIN, rain, 2, 4, factor=True)
        calculated.append(row)
    return [
        Table(
            Kind.PREDICTION,
            "Link budget in a chamber",
            "Two antennas 19.431 m apart in an anechoic chamber, with the gains, line losses "
            "and polarization loss (3.01 dB) of the report Tawk and Romero 2014, whose Table 22 "
            "has the measurements" + ("." if has_weather else "; without itur, so without gases."),
            measurements,
            "At 40 GHz the report's inputs are at fault: the gains and losses of its Table 11 sum "
            "to −48.35 dBm, and not to the −45.18 that it prints.",
        ),
        Table(
            Kind.REFERENCE,
            "Link budget",
            "The published budgets and rain loss for that chamber (Tawk and Romero 2014, Tables 8 "
            "to 11).",
            calculated,
            "The 40 GHz table does not add up, as said above. The report's rain losses are ten "
            "times those of ITU-R P.838 for so short a link, and we follow P.838.",
        ),
    ]
