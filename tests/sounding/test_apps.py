# SPDX-License-Identifier: GPL-3.0-or-later
"""The flowgraphs in apps/, compiled and run: on the SoapySDR test driver, or on the emulator."""

import os
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from gnuradio import agchannel
from gnuradio.agchannel.sounding import open_capture

RADIO = ("--frequency", "2.4G", "--samp-rate", "1M")


@pytest.fixture(scope="module")
def compiled(root, tmp_path_factory):
    folder = tmp_path_factory.mktemp("apps")
    environment = os.environ | {"GRC_BLOCKS_PATH": str(root / "grc"), "HOME": str(folder)}
    files = sorted(root.glob("apps/sound_*.grc"))
    subprocess.run(
        [sys.executable, shutil.which("grcc"), "-o", folder, *files], env=environment, check=True
    )
    assert len(list(folder.glob("*.py"))) == len(files) == 7
    return folder


def run_until(done, args, folder, environment):
    with subprocess.Popen([sys.executable, *args], cwd=folder, env=environment) as process:
        try:
            while process.poll() is None and not done():
                time.sleep(0.05)
            assert process.poll() is None
            process.send_signal(signal.SIGINT)
            process.wait(10)
        finally:
            process.kill()


def test_soapy_flowgraphs_on_the_test_driver(compiled, tmp_path, radio_environment):
    def holds(name, size):
        return lambda: (tmp_path / name).exists() and (tmp_path / name).stat().st_size > size

    sender = [compiled / "sound_tx_soapy.py", "--device", "agtest,record=sent", *RADIO]
    run_until(holds("sent", 8 * 2046), sender, tmp_path, radio_environment)
    os.truncate(tmp_path / "sent", 8 * 2046)
    device = "agtest,signal=sent,ppm=20,noise=0.05,overflow=100000,lose=777"
    run_until(
        holds("run1.agc-records", 96 * 60),
        [compiled / "sound_rx_soapy.py", "--device", device, *RADIO],
        tmp_path,
        radio_environment,
    )
    taps, records = open_capture(tmp_path / "run1").read()
    assert records["lock"].all() and records["segment"][-1] > 1
    np.testing.assert_allclose(np.abs(taps[:, 0, 32]), 0.5, atol=0.01)
    np.testing.assert_allclose(records["frequency"], 48e3, atol=2)
    assert abs(records["clock"][0] - time.time()) < 60


@pytest.mark.parametrize("name", ["tx_uhd", "rx_uhd", "tx_soapy", "rx_soapy", "rx_two_bands"])
def test_no_radio_opens_before_one_is_named(compiled, name):
    code = (compiled / f"sound_{name}.py").read_text()
    opened = min(code.find(call) for call in ("uhd.usrp_", "soapy.s") if call in code)
    assert code.rindex("agchannel.named_radio(", 0, opened) > 0 and "device" in code[:opened]
    assert code.count("agchannel.named_radio(", 0, opened) == 1 + (name == "rx_two_bands")
    for arguments, cause in ((("", 1e9), "--device"), (("type=b200", 0), "--frequency")):
        with pytest.raises(agchannel.InputError, match=cause):
            agchannel.named_radio(*arguments)


def test_loopback(compiled, tmp_path):
    subprocess.run(
        [sys.executable, compiled / "sound_loopback.py", "--duration", "0.2"],
        cwd=tmp_path,
        check=True,
        timeout=60,
    )
    records = open_capture(tmp_path / "run1").records()
    assert len(records) == 244 and records["lock"].all()


SHOW = """
import sys
from PyQt5 import Qt
from sound_live import sound_live

qt = Qt.QApplication([])
window = sound_live()
window.start()
window.show()
timer = Qt.QTimer(interval=100, timeout=lambda: len(window.view._messages) > 8 and qt.quit())
timer.start()
qt.exec_()
window.stop()
window.wait()
window.grab().save(sys.argv[1])
print(window.view._status.text)
"""


def test_the_live_view_draws(compiled, tmp_path, radio_environment):
    from matplotlib.image import imread

    environment = radio_environment | {"XDG_CONFIG_HOME": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-c", SHOW, tmp_path / "view.png"],
        cwd=compiled,
        env=environment,
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert "LOCKED" in done.stdout, done.stderr
    red, green, blue = np.moveaxis(imread(tmp_path / "view.png")[..., :3], 2, 0)
    assert np.mean((blue > green + 0.1) & (red < 0.35)) > 0.1  # the waterfall's dark floor


def test_the_command_shows_the_view_or_says_why_not(tmp_path, command, radio_environment):
    np.tile(agchannel.waveform.m_sequence().samples(), 200).tofile(tmp_path / "in.cf32")
    args = [*command, "sound", "rx", "--input", "in.cf32", "--rate", "1e6", "--view", "-o", "c"]
    headless = {
        key: value
        for key, value in radio_environment.items()
        if "DISPLAY" not in key and "QT_" not in key
    }
    done = subprocess.run(args, cwd=tmp_path, env=headless, capture_output=True, text=True)
    assert done.returncode == 2 and "no display" in done.stderr
    done = subprocess.run(args, cwd=tmp_path, env=radio_environment, capture_output=True, text=True)
    assert done.returncode == 0 and "200 with a signal" in done.stdout
