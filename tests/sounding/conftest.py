# SPDX-License-Identifier: GPL-3.0-or-later
import os

import pytest


@pytest.fixture
def radio_environment(root, tmp_path):
    """For a process that may open the test driver. SoapySDR asks only the driver that is named."""
    return os.environ | {
        "SOAPY_SDR_ROOT": str(tmp_path),
        "SOAPY_SDR_PLUGIN_PATH": str(root / "build/tests/soapy"),
        "GRC_BLOCKS_PATH": str(root / "grc"),
        "QT_QPA_PLATFORM": "offscreen",
    }
