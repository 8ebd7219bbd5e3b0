# SPDX-License-Identifier: GPL-3.0-or-later
"""The link budget against Tawk and Romero's tables and measurements."""

from importlib.util import find_spec

from ..budget import Budget
from . import Row, Table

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


def tables(quick: bool) -> list[Table]:
    has_weather = find_spec("itur") is not None
    air = {"temperature": 21.1, "pressure": 1009.34, "humidity": 26} if has_weather else None
    rows = []
    for ghz, gain, sending, taking, predicted, measured in _CHAMBER:
        radio = {
            "power": 15,
            "transmit_loss": sending,
            "receive_loss": taking,
            "polarization_loss": 3.0103,
        }
        antennas = dict.fromkeys(("ground", "aircraft"), {"gain": gain})
        ours = _budget(ghz, 19.431, radio=radio, antennas=antennas, weather=air)["received_dbm"]
        aim = 0.02 if ghz < 40 else None
        rows.append(Row(f"{ghz} GHz", "their prediction", "dBm", predicted, ours, aim, digits=2))
        rows.append(Row(f"{ghz} GHz", "their measurement", "dBm", measured, ours, digits=2))
    if has_weather:
        rain = _budget(10, 17.88, weather={"rain_rate": 20})["rain_db"]
        rows.append(Row("10 GHz, 20 mm/h, 17.88 m", "their rain loss", "dB", _RAIN, rain, digits=4))
    return [
        Table(
            "Link budget",
            "Tawk and Romero's Tables 8 to 10 and 22, over 19.431 m in an anechoic chamber, with "
            "their 3.01 dB for polarization"
            + ("." if has_weather else "; without itur, so without gases."),
            rows,
            "At 30 GHz their own lines sum to −35.635 dBm, and Table 22 gives −35.64. At 40 GHz "
            "the lines of their Table 11 sum to −48.35 dBm, not to the −45.18 they print. "
            "Their rain "
            "losses (Tables 13 and 17) are over ten times those of ITU-R P.838 for so short a "
            "link; we follow P.838.",
        )
    ]
