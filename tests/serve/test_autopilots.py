# SPDX-License-Identifier: GPL-3.0-or-later
import socket

import numpy as np
from emulation import C, db, until
from pymavlink.dialects.v20 import common as mavlink


def test_an_autopilot_moves_its_aircraft_and_no_other_system_does(serve, ports, tmp_path):
    np.ones(1000, np.complex64).tofile(tmp_path / "tone.cf32")
    ground = {"latitude": 47, "longitude": 8, "elevation": 0, "height": 100}
    drone = {
        "flight": {"line": {"distance": 1000, "height": 100, "speed": 0}},
        "system": 7,
        "play": "tone.cf32",
        "radio": {"power": float(-60 - 2 * db(C / 433.92e6 / (4000 * np.pi)))},
    }
    nodes = {"station": {"ground": ground, "rtl_tcp": ports[0]}, "drone": drone}
    scenario = {"frequency": 433.92e6, "environment": "free_space", "nodes": nodes}
    server = serve(scenario, "--rate", 250e3, "--mavlink", f"udpin:127.0.0.1:{ports[1]}")

    def report(system, metres):
        latitude = 47 + metres / 111_171
        fields = (0, round(latitude * 1e7), 80_000_000, 100_000, 0, 0, 0, 0, 0)
        message = mavlink.MAVLink_global_position_int_message(*fields)
        mock.sendto(message.pack(mavlink.MAVLink(None, system, 1)), ("127.0.0.1", ports[1]))

    def heard():
        report(7, 100)
        report(8, 10_000)
        client.recv(1 << 16)
        return "station: -40 dBm" in server.said()

    with (
        socket.socket(type=socket.SOCK_DGRAM) as mock,
        socket.create_connection(("127.0.0.1", ports[0]), 10) as client,
    ):
        until(heard)
