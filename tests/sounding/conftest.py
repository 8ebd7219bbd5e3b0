# SPDX-License-Identifier: GPL-3.0-or-later
import os
import sys

import gnuradio
import pytest
from gnuradio import agchannel


@pytest.fixture
def radio_environment(root, tmp_path):
    """For a process that may open the test driver. SoapySDR asks only the driver that is named."""
    return os.environ | {
        "SOAPY_SDR_ROOT": str(tmp_path),
        "SOAPY_SDR_PLUGIN_PATH": str(root / "build/tests/soapy"),
        "GRC_BLOCKS_PATH": str(root / "grc"),
        "QT_QPA_PLATFORM": "offscreen",
    }


@pytest.fixture
def bench(radio_environment, tmp_path, monkeypatch):
    """The test driver in this process, in a folder whose file `sent` is the waveform at -20 dB."""
    for name in ("SOAPY_SDR_ROOT", "SOAPY_SDR_PLUGIN_PATH"):
        monkeypatch.setenv(name, radio_environment[name])
    monkeypatch.chdir(tmp_path)
    (0.1 * agchannel.waveform.m_sequence().samples()).tofile("sent")
    return tmp_path


@pytest.fixture
def no_drivers(monkeypatch):
    """So that a broken guard could open nothing."""
    for driver in ("uhd", "soapy"):
        monkeypatch.setitem(sys.modules, f"gnuradio.{driver}", None)
        monkeypatch.delattr(gnuradio, driver, raising=False)
