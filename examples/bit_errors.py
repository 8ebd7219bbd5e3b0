# SPDX-License-Identifier: GPL-3.0-or-later
"""Bit errors against SNR for BPSK in three environments, on all cores.

python bit_errors.py [-o bit_errors.png] [--seeds N]
"""

import argparse

import numpy as np
from gnuradio import agchannel
from matplotlib.figure import Figure
from scipy.special import erfc

SYMBOL_RATE, SYMBOLS = 20e3, 50_000
SCENARIO = {
    "frequency": "968 MHz",
    "environment": "free_space",
    "ground": {"height": 20},
    "flight": {"line": {"distance": "3 km", "height": 600, "speed": 80}},
    "level": "constant",  # no path loss, so that `snr` is the mean received SNR
    "timing": "locked",  # an ideal receiver follows the direct ray's delay and Doppler
}
ENVIRONMENTS = {
    "free_space": "free_space: no fading",
    "ntn_tdl_c": "ntn_tdl_c: a direct ray and scatter",
    "ntn_tdl_a": "ntn_tdl_a: no direct ray",
}
SNRS = range(0, 31, 2)


def trial(scenario: agchannel.Scenario) -> dict[str, float]:
    """Count the errors of a receiver that knows the channel."""
    bits = np.random.default_rng(scenario.seed).choice([-1, 1], SYMBOLS)
    y = agchannel.Emulator(scenario, SYMBOL_RATE).burst(bits, at=0)
    gain = agchannel.Emulator(scenario, SYMBOL_RATE, noise=None).burst(np.ones(SYMBOLS), at=0)
    decided = np.sign((y * gain.conj()).real[:SYMBOLS])
    return {"errors": float(np.mean(decided != bits))}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", default="bit_errors.png")
    parser.add_argument("--seeds", type=int, default=8, help="flights for each point")
    args = parser.parse_args()
    grid = {"environment": list(ENVIRONMENTS), "noise.snr": SNRS, "seed": range(args.seeds)}
    rows = agchannel.sweep(trial, SCENARIO, grid)
    errors = np.reshape([row["errors"] for row in rows], (3, len(SNRS), -1)).mean(axis=2)

    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    for label, found in zip(ENVIRONMENTS.values(), errors, strict=True):
        axes.semilogy(SNRS, np.where(found > 0, found, np.nan), "o", label=label)
    decibels = np.linspace(0, 30, 200)
    snr = 10 ** (decibels / 10)
    axes.plot(decibels, erfc(np.sqrt(snr)) / 2, "k-", lw=1, label="Theory: noise alone")
    axes.plot(decibels, (1 - np.sqrt(snr / (1 + snr))) / 2, "k--", lw=1, label="Theory: Rayleigh")
    axes.set(xlabel="Mean SNR (dB)", ylabel="Bit error rate", ylim=(1e-5, 0.5))
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(args.output)
    print(f"{args.output}: {len(rows)} trials")


if __name__ == "__main__":
    main()
