# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw the speed on one core against the number of paths, ours and the peers'.

The paths are a sample apart and fade at 100 Hz, at 23.04 MS/s. Usage: paths.py [OUT.png]
"""

import logging
import sys

import numpy as np
from emulator import Maker, close, one_core, speed, static
from gnuradio import channels
from gnuradio.agchannel.report import style

COUNTS = (1, 2, 3, 5, 9, 15, 23, 40, 64)


def fading_peer(paths: int) -> Maker:
    delays = list(4.3 + np.arange(paths))
    return lambda _: channels.selective_fading_model(
        8, 100 / 23.04e6, False, 4.0, 0, delays, [1.0] * paths, paths + 8
    )


def main() -> None:
    logging.getLogger("agchannel").disabled = True
    lines = {
        "channel": lambda n: (close(n), 5e7),
        "fft_filter_ccc, the same span, not fading": lambda n: (static(n + 21), 5e7),
        "selective_fading_model": lambda n: (fading_peer(n), 1e6 / n),
    }
    with one_core():
        rounds = [
            [[speed(*case(n), True) for case in lines.values()] for n in COUNTS] for _ in "123"
        ]
    figure, (axis,) = style.panels(1, 4.0, 7.5)
    axis.loglog(COUNTS, np.max(rounds, axis=0), "o-", label=list(lines))
    axis.set_xticks(COUNTS, map(str, COUNTS))
    axis.set_xticks([], minor=True)
    axis.yaxis.set_major_formatter("{x:g}")
    axis.set(xlabel="Paths", ylabel="MS/s on one core")
    axis.legend(loc="center right")
    style.save(figure, name := sys.argv[1] if sys.argv[1:] else "build/speed-by-paths.png")
    print(f"Wrote {name}")


if __name__ == "__main__":
    main()
