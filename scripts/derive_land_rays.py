# SPDX-License-Identifier: GPL-3.0-or-later
"""Derive the intermittent rays of the land environments from Sun's delay spreads.

Sun gives no taps for land. Each environment gets a near ray, which sets the median delay spread,
and a far one, which sets the tail. Their on-probabilities and mean delays are fitted so that the
mean, median and deviation of the delay spread, as his sounder would see it along the measured
range, are those in the file's `delay_spread`. The far ray's duration follows from how much a
moving average lowers that deviation. Powers are not fitted.

    .venv/bin/python scripts/derive_land_rays.py [--write]
"""

import sys

import numpy as np
from gnuradio.agchannel import Link
from gnuradio.agchannel._io.fields import Fields
from gnuradio.agchannel.scenario.environment import FOLDER, span
from scipy import optimize

FLOOR = 9.7  # ns: the sounder's own delay spread, Table 3.3
CHIP_RATE = 50e6
THRESHOLD = 10**-2.5  # it kept what was within 25 dB of the strongest
AVERAGED = 30.0  # metres flown in 1000 profiles
NEAR = {"power": -22.0, "deviation": 4.0, "least": 40.0, "most": 300.0, "duration": 100.0}
FAR_LEAST, FAR_MOST = 100.0, 10_000.0
# The third tap's mean power and deviation in dB at the nearest site of Matolak and Sun 2017.
FAR_POWER = {
    "suburban": (-30.3, 4.1),
    "near_urban": (-25.2, 4.3),
    "hilly": (-23.3, 5.1),
    "mountainous": (-23.3, 5.1),
    "desert": (-23.3, 5.1),
}
DRAWS = 20_000
MARK = "intermittent:  # written by scripts/derive_land_rays.py\n"


def statistics(name: str, measured: Fields, unknowns: np.ndarray) -> np.ndarray:
    """Return the mean, median and deviation in ns for (near p, near delay, far p, far delay)."""
    rng = np.random.default_rng(0)
    near_p, near_delay, far_p, far_delay = unknowns
    delays, powers = specular(name, measured)
    extra = [
        (
            np.minimum(least + rng.exponential(mean - least, DRAWS), most),
            10 ** (rng.normal(*power, DRAWS) / 10),
        )
        for least, mean, most, power in (
            (NEAR["least"], near_delay, NEAR["most"], (NEAR["power"], NEAR["deviation"])),
            (FAR_LEAST, far_delay, FAR_MOST, FAR_POWER[name]),
        )
    ]
    spreads, weights = [], []
    for near_on, far_on in np.ndindex(2, 2):
        tau = np.column_stack([delays, extra[0][0], extra[1][0]])
        power = np.column_stack([powers, near_on * extra[0][1], far_on * extra[1][1]])
        power = np.where(power >= THRESHOLD * power.max(axis=1, keepdims=True), power, 0)
        power /= power.sum(axis=1, keepdims=True)
        variance = np.sum(power * tau**2, axis=1) - np.sum(power * tau, axis=1) ** 2
        spreads.append(np.sqrt(variance + FLOOR**2))
        weights.append((near_p if near_on else 1 - near_p) * (far_p if far_on else 1 - far_p))
    spread, weight = np.concatenate(spreads), np.repeat(weights, DRAWS) / DRAWS
    mean, order = weight @ spread, np.argsort(spread)
    median = np.interp(0.5, np.cumsum(weight[order]), spread[order])
    return np.array([mean, median, np.sqrt(weight @ (spread - mean) ** 2)])


_specular: dict[str, tuple[np.ndarray, np.ndarray]] = {}


def specular(name: str, measured: Fields) -> tuple[np.ndarray, np.ndarray]:
    """Return the two rays' excess delays (ns) and relative powers along the measured range."""
    if name not in _specular:
        height, ranges = measured.number("height", "length"), span(measured, "range", "length")
        first, last = np.sqrt(np.square(ranges) - (height - 20) ** 2)
        scenario = {
            "frequency": 5060e6,
            "environment": {"name": name, "intermittent": False},
            "ground": {"height": 20},
            "flight": {"line": {"distance": first, "height": height, "speed": 90}},
        }
        frames = Link(scenario).frames(np.linspace(0, (last - first) / 90, DRAWS))
        # Rays within a chip of each other interfere, and in a null the echoes count for more.
        apart = frames["delay"][:, 1] - frames["delay"][:, 0]
        ratio = frames["gain"][:, 1] / frames["gain"][:, 0] * np.exp(-2j * np.pi * 5060e6 * apart)
        overlap = 2 * ratio.real / (1 + np.abs(ratio) ** 2) * np.sinc(apart * CHIP_RATE)
        power = np.column_stack([np.ones(DRAWS), np.abs(ratio) ** 2]) * (1 + overlap[:, None])
        _specular[name] = (frames["delay"] - frames["delay"][:, :1]) * 1e9, power
    return _specular[name]


def duration(measured: Fields) -> float:
    """Return the correlation length at which averaging lowers the deviation as Sun found."""
    kept = (
        measured.number("averaged_deviation", "time") / measured.number("deviation", "time")
    ) ** 2
    ratio = optimize.brentq(lambda x: 2 * (x - 1 + np.exp(-x)) / x**2 - kept, 1e-3, 1e3)
    return AVERAGED / ratio


def derive(name: str) -> str:
    """Return the `intermittent` part of an environment's file."""
    measured = Fields.load(FOLDER / f"{name}.yml").group("delay_spread")
    wanted = (
        np.array([measured.number(key, "time") for key in ("mean", "median", "deviation")]) * 1e9
    )
    start = np.log([0.6, 80, 0.1, 800])
    # The mean counts most, each figure is weighed above the floor, and a weak pull picks one of
    # the many answers.
    scale = np.array([(wanted[0] - FLOOR) / 10, wanted[1] - FLOOR + 1, wanted[2]])
    fit = optimize.least_squares(
        lambda x: np.r_[
            (statistics(name, measured, np.exp(x)) - wanted) / scale, 0.01 * (x - start)
        ],
        start,
        bounds=np.log([[0.01, 50, 1e-3, 150], [0.95, 200, 0.95, 5000]]),
        diff_step=1e-2,
    )
    values = np.array([float(f"{value:.3g}") for value in np.exp(fit.x)])
    reached = statistics(name, measured, values)
    print(f"{name}: mean, median, deviation {reached.round(1)} ns for {wanted}", file=sys.stderr)
    low, high = span(measured, "range", "length")
    where = f"    range: [{low / 1e3:g} km, {high / 1e3:g} km]\n    status: derived\n"
    return (
        f"{MARK}"
        f"  - on_probability: {values[0]:g}\n"
        f"    mean_duration: {NEAR['duration']:g} m\n"
        f"    mean_delay: {values[1]:g} ns\n"
        f"    delay_limits: [{NEAR['least']:g} ns, {NEAR['most']:g} ns]\n"
        f"    power: {NEAR['power']:g} dB\n"
        f"    power_deviation: {NEAR['deviation']:g} dB\n"
        "    source: fitted to delay_spread; power, duration and limits assumed (Sun 6.1)\n"
        f"{where}"
        f"  - on_probability: {values[2]:g}\n"
        f"    mean_duration: {duration(measured):.2g} m\n"
        f"    mean_delay: {values[3]:g} ns\n"
        f"    delay_limits: [{FAR_LEAST:g} ns, {FAR_MOST / 1e3:g} us]\n"
        f"    power: {FAR_POWER[name][0]:g} dB\n"
        f"    power_deviation: {FAR_POWER[name][1]:g} dB\n"
        "    source: fitted to delay_spread; power from Matolak and Sun 2017, read second-hand\n"
        f"{where}"
    )


if __name__ == "__main__":
    for environment in FAR_POWER:
        file, rays = FOLDER / f"{environment}.yml", derive(environment)
        if "--write" in sys.argv:
            file.write_text(file.read_text().partition(MARK)[0] + rays)
        else:
            print(f"# {environment}\n{rays}")
