# SPDX-License-Identifier: GPL-3.0-or-later
"""Give the wheel's dependencies, with NumPy and SciPy held at the versions already installed.

Left free, pip upgrades NumPy for one of the log readers, and GNU Radio then fails to import.
Run as a script, this prints the pins as a pip constraints file.
"""

import os
import subprocess
import sys
from pathlib import Path

HELD = ("numpy", "scipy")


def pins() -> list[str]:
    """Return `name==version` for each held package that this Python has outside pip's sandbox."""
    outside = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "PYTHONNOUSERSITE")}
    found = []
    for name in HELD:
        for python in (sys.executable, "/usr/bin/python3"):
            ask = [python, "-c", f"import {name}; print({name}.__version__)"]
            if Path(python).exists():
                answer = subprocess.run(ask, env=outside, capture_output=True, text=True)
                if answer.returncode == 0:
                    found.append(f"{name}=={answer.stdout.strip()}")
                    break
    return found


def dynamic_metadata(field: str, settings: object = None) -> list[str]:
    """The hook that scikit-build-core calls."""
    lines = (Path(__file__).parent.parent / "requirements.txt").read_text().splitlines()
    return [line for line in lines if line and not line.startswith("#")] + pins()


if __name__ == "__main__":
    print("\n".join(pins()))
