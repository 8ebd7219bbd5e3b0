# SPDX-License-Identifier: GPL-3.0-or-later
import os
import shutil
import subprocess
import sys
import venv

import numpy as np


def doctor(python=sys.executable, **variables):
    command = [python, "-m", "gnuradio.agchannel", "doctor"]
    environment = {k: v for k, v in os.environ.items() if k != "GRC_BLOCKS_PATH"} | variables
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def test_blocks_that_grc_cannot_see(root, tmp_path):
    done = doctor(HOME=str(tmp_path))
    assert done.returncode == 0 and "The blocks load" in done.stdout
    assert "cannot see the blocks" in done.stdout and f"GRC_BLOCKS_PATH={root}/grc" in done.stdout
    mended = doctor(GRC_BLOCKS_PATH=f"{root}/grc", PYTHONPATH=f"{root}/build/site")
    assert "Companion finds the blocks" in mended.stdout


def test_the_wrong_python(root, tmp_path):
    venv.create(tmp_path)
    python, path = tmp_path / "bin/python", f"{root}/build/site"
    done = doctor(python, PYTHONPATH=path)
    assert done.returncode == 1 and "wrong Python" in done.stdout
    assert "/usr/bin/python3 -m venv --system-site-packages" in done.stdout
    command = [python, "-m", "gnuradio.agchannel", "paths", "s.yml"]
    other = subprocess.run(command, env={"PYTHONPATH": path}, capture_output=True, text=True)
    assert (
        other.returncode == 2
        and "agchannel doctor" in other.stderr
        and "Traceback" not in other.stderr
    )


def test_another_numpy(tmp_path):
    (tmp_path / "numpy.py").write_text("__version__ = '9.0.0'\n")
    done = doctor(PYTHONPATH=str(tmp_path))
    assert done.returncode == 1 and "NumPy 9.0.0 does not match" in done.stdout
    assert f"pip install 'numpy=={np.__version__}'" in done.stdout


def test_another_pybind11(root, tmp_path):
    package = shutil.copytree(root / "python/agchannel", tmp_path / "gnuradio/agchannel")
    (module,) = package.glob("agchannel_python*.so")
    module.write_bytes(
        module.read_bytes().replace(b"__pybind11_internals_v", b"__pybind11_internals_w")
    )
    done = doctor(PYTHONPATH=str(tmp_path))
    assert (
        done.returncode == 1 and "another pybind11" in done.stdout and "pybind11-dev" in done.stdout
    )
