# SPDX-License-Identifier: GPL-3.0-or-later
"""Check the installation, and say how to fix what is wrong.

The exit status is 1 if the blocks cannot run, and 0 otherwise.
"""

import argparse
import os
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

PACKAGE = Path(__file__).absolute().parents[1]
BLOCK = "agchannel_channel.block.yml"
LIBRARIES = {
    "scipy": "the models",
    "yaml": "scenarios",
    "tqdm": "the commands",
    "matplotlib": "plots",
    "pyproj": "flight logs",
    "rasterio": "terrain",
    "zmq": "agchannel serve",
    "soxr": "recordings and clients at another sample rate",
    "defusedxml": "GPX and KML",
    "pymavlink": "MAVLink and ArduPilot logs",
    "serial": "MAVLink on a serial port",
    "pyulog": "PX4 logs",
    "aerofiles": "IGC",
    "pynmea2": "NMEA",
    "itur": "weather",
}
_NUMPY = "import numpy; print(numpy.__version__)"
_GNURADIO = "from gnuradio import gr; print(gr.version()); print(gr.gr_python.__file__)"
_GRC_PATHS = (
    "from gnuradio import gr; from gnuradio.grc.core.Config import Config;"
    "print(*Config('', prefs=gr.prefs()).block_paths, sep='\\n')"
)


class Finding(NamedTuple):
    level: str  # ok, note or problem
    text: str
    mend: str = ""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    pass


def run(args: argparse.Namespace) -> int:
    status = 0
    for finding in _findings():
        print(
            textwrap.fill(
                finding.text, 100, initial_indent=f"{finding.level:9}", subsequent_indent=" " * 9
            )
        )
        if finding.mend:
            print(textwrap.indent(finding.mend, " " * 11))
        status |= finding.level == "problem"
    return status


def _ask(python: str, code: str, *flags: str) -> tuple[list[str], str]:
    """Return the lines that code prints, and its errors if it fails. A crash harms only it."""
    done = subprocess.run(
        [python, *flags, "-c", code],
        capture_output=True,
        text=True,
        errors="replace",
    )
    failure = done.stderr.strip() or f"it ended with status {done.returncode}"
    return done.stdout.splitlines(), failure if done.returncode else ""


def _gnuradio_python() -> str | None:
    """Return the Python that GNU Radio's own programs start with."""
    for folder in os.get_exec_path():
        if script := shutil.which("grcc", path=folder):
            with open(script, errors="replace") as file:
                first = file.readline().removeprefix("#!").split()
            if first and "python" in first[-1]:
                return shutil.which(first[-1])
    return None


def _findings() -> Iterator[Finding]:
    theirs = _gnuradio_python()
    yield Finding("ok", f"Python {sys.version.split()[0]} at {sys.executable}")
    radio, failure = _ask(sys.executable, _GNURADIO)
    numpy = _numpy(theirs, failure)
    if failure and re.search(
        r"No module named 'gnuradio|cannot import name 'gr'|\.(gr|pmt)_python'", failure
    ):
        yield _wrong_python(theirs)
        return
    yield numpy
    if failure:
        if numpy.level == "ok":
            yield Finding("problem", f"GNU Radio does not load: {failure.splitlines()[-1]}")
        return
    yield Finding("ok", f"GNU Radio {radio[0]}")
    yield _blocks(Path(radio[1]))
    yield from _companion(theirs or sys.executable)
    for name, purpose in LIBRARIES.items():
        if not find_spec(name):
            pinned = "".join(_ask(sys.executable, _NUMPY)[0])
            package = {"yaml": "PyYAML", "serial": "pyserial"}.get(name, name)
            install = f"{sys.executable} -m pip install {package} numpy=={pinned}"
            level = "problem" if name in ("scipy", "yaml", "tqdm") else "note"
            yield Finding(level, f"{name} is missing; it is needed for {purpose}:", install)


def _wrong_python(theirs: str | None) -> Finding:
    if not theirs:
        return Finding(
            "problem", "GNU Radio is not installed:", "sudo apt install gnuradio gnuradio-dev"
        )
    return Finding(
        "problem",
        f"This is the wrong Python: GNU Radio belongs to {theirs}. Make an environment from that "
        "one, and install gr-agchannel again from its source folder:",
        f"{theirs} -m venv --system-site-packages .venv\n.venv/bin/pip install .",
    )


def _numpy(theirs: str | None, failure: str) -> Finding:
    ours = "".join(_ask(sys.executable, _NUMPY)[0]) or "(none that loads)"
    wanted = "".join(_ask(theirs, _NUMPY, "-I")[0]) if theirs else ""
    if ours.split(".")[0] == (wanted or ours).split(".")[0] and "numpy" not in failure.lower():
        return Finding("ok", f"NumPy {ours}")
    return Finding(
        "problem",
        f"NumPy {ours} does not match GNU Radio, which came with {wanted or 'another'}:",
        f"{sys.executable} -m pip install 'numpy{'==' + wanted if wanted else '<2'}'",
    )


def _blocks(gnuradio_module: Path) -> Finding:
    load = f"import sys; sys.path = {sys.path!r}; import gnuradio.agchannel.agchannel_python"
    _, failure = _ask(sys.executable, load)
    if not failure:
        return Finding("ok", f"The blocks load from {PACKAGE}")
    ours = {_pybind11(path) for path in PACKAGE.glob("agchannel_python*.so")}
    wanted = _pybind11(gnuradio_module)
    again = "build again in a new folder: rm -rf build, then scripts/setup, cmake or pip install ."
    if "unknown base type" in failure or (ours and wanted not in ours):
        return Finding(
            "problem",
            f"The blocks were built with another pybind11 or compiler ({', '.join(ours)}) than GNU "
            f"Radio ({wanted}). Use the system's:",
            f"pip uninstall pybind11; sudo apt install pybind11-dev g++\n{again}",
        )
    return Finding("problem", f"The blocks do not load: {failure.splitlines()[-1]}", again)


def _pybind11(module: Path) -> str:
    """Return the name under which a module shares its types; it must be the same in both."""
    found = re.search(rb"__pybind11_internals_(\w+?)__", module.read_bytes())
    return found[1].decode() if found else "unknown"


def _companion(python: str) -> Iterator[Finding]:
    homes = [
        PACKAGE.resolve().parents[1] / "grc",
        *(p / "share/gnuradio/grc/blocks" for p in PACKAGE.parents),
    ]
    home = next((folder for folder in homes if (folder / BLOCK).exists()), None)
    searched, _ = _ask(python, _GRC_PATHS)
    sees = any((Path(folder) / BLOCK).exists() for folder in searched)
    imports = not _ask(python, "import gnuradio.agchannel")[1]
    if sees and imports:
        yield Finding("ok", "GNU Radio Companion finds the blocks")
    elif not (sees or home):
        yield Finding(
            "note", f"GNU Radio Companion cannot see the blocks: {BLOCK} is not installed"
        )
    else:
        start = [] if sees else [f"GRC_BLOCKS_PATH={shlex.quote(str(home))}"]
        if not imports and sys.prefix != sys.base_prefix:
            start += [
                shlex.quote(sys.executable),
                shutil.which("gnuradio-companion", path=os.defpath) or "",
            ]
        else:
            start += [f"PYTHONPATH={shlex.quote(str(PACKAGE.parents[1]))}"] * (not imports)
            start += ["gnuradio-companion"]
        cause = "cannot import" if sees else "cannot see"
        yield Finding(
            "note", f"GNU Radio Companion {cause} the blocks. Start it as:", " ".join(start)
        )
