# SPDX-License-Identifier: GPL-3.0-or-later
import socket
import subprocess
from contextlib import ExitStack

import pytest
import yaml
from emulation import until


@pytest.fixture
def ports():
    """Free ones on loopback."""
    with ExitStack() as stack:
        held = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(8)]
        return [one.getsockname()[1] for one in held]


@pytest.fixture
def serve(command, tmp_path):
    """Start `agchannel serve`, and return its process once the doors are open."""
    started = []

    def start(scenario, *words):
        (tmp_path / "sky.yml").write_text(yaml.safe_dump(scenario, sort_keys=False))
        log = tmp_path / "errors"
        with open(log, "w") as errors:
            line = [*command, "serve", tmp_path / "sky.yml", *map(str, words)]
            started.append(subprocess.Popen(line, stdout=subprocess.PIPE, stderr=errors))
        process = started[-1]
        process.said = log.read_text
        until(lambda: "--stdout" in words or "127.0.0.1" in log.read_text() or process.poll())
        assert not process.poll(), log.read_text()
        return process

    yield start
    for process in started:
        process.kill()
        process.communicate()
        assert "Traceback" not in process.said()
