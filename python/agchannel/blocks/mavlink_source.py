# SPDX-License-Identifier: GPL-3.0-or-later
"""Position and attitude from an autopilot or its simulator."""

import math
import re
import threading
import time
from typing import Any

import pmt
from gnuradio import gr

from ..errors import InputError, log, need
from ._lifetime import Lasting
from ._steering import to_message

_CONNECTION = re.compile(r"(udpin|udpout|tcp):[\w.-]+:\d{1,5}|/dev/[\w/.:-]+(,\d+)?")
_POSITION, _ATTITUDE = 33, 30  # MAVLink's message numbers
_SET_MESSAGE_INTERVAL = 511


class mavlink_source(Lasting, gr.basic_block):
    """Turn a MAVLink stream into messages for `channel`'s `position` port.

    Args:
        connection: `udpin:ADDRESS:PORT` listens, on loopback unless told otherwise.
            `udpout:HOST:PORT` and `tcp:HOST:PORT` connect; `/dev/ttyACM0,115200` is a serial port.
        system: the MAVLink system to follow; 0 follows the first that reports a position.
        request_rate: reports a second to ask the autopilot for. With 0, nothing is ever sent.
    """

    def __init__(
        self, connection: str = "udpin:127.0.0.1:14550", system: int = 0, request_rate: float = 0
    ) -> None:
        super().__init__("mavlink_source", None, None)
        if not _CONNECTION.fullmatch(connection):
            raise InputError(
                f"connection '{connection[:80]}': expected udpin:ADDRESS:PORT, udpout:HOST:PORT, "
                "tcp:HOST:PORT or /dev/DEVICE,BAUD"
            )
        if not 0 <= request_rate <= 1000:
            raise InputError(f"request_rate must be from 0 to 1000 Hz, not {request_rate}")
        self._address, self._system, self._request_rate = connection, system, request_rate
        self._port = pmt.intern("position")
        self.message_port_register_out(self._port)
        self._requested = -math.inf
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None
        self._link = self._open()  # now, so that a port in use is an error the caller sees

    def _open(self) -> Any:
        mavutil = need("pymavlink.mavutil", "reading MAVLink", "pymavlink")
        try:
            return mavutil.mavlink_connection(self._address, retries=1)
        except (OSError, OverflowError, ImportError) as error:
            raise InputError(f"connection '{self._address}': cannot be opened: {error}") from None

    def start(self) -> bool:
        self._stopping.clear()
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()
        return True

    def stop(self) -> bool:
        self._stopping.set()
        if self._thread:
            self._thread.join()
        return True

    def _listen(self) -> None:
        try:
            self._link = self._link or self._open()
            while not self._stopping.is_set():
                if self._request_rate:
                    self._request()
                if message := self._link.recv_match(blocking=True, timeout=0.2):
                    self._handle(message)
        except Exception as error:
            self.error = error
            log.error("mavlink_source stopped: %s", error)
        finally:
            if self._link:
                self._link.close()
            self._link = None

    def _request(self) -> None:
        """Announce a ground station and ask for reports, once a second while none come."""
        if (now := time.monotonic()) - self._requested > 1:
            self._requested = now
            self._link.mav.heartbeat_send(6, 8, 0, 0, 0)  # a ground station, not an autopilot
            for number in (_POSITION, _ATTITUDE):
                self._link.mav.command_long_send(
                    self._system,
                    0,
                    _SET_MESSAGE_INTERVAL,
                    0,
                    number,
                    1e6 / self._request_rate,
                    *[0] * 5,
                )

    def _handle(self, message: Any) -> None:
        number = message.get_msgId()
        has_fix = number == _POSITION and (message.lat or message.lon)
        if has_fix and not self._system:
            self._system = message.get_srcSystem()
        if not (has_fix or number == _ATTITUDE) or message.get_srcSystem() != self._system:
            return
        if has_fix:
            self._requested = time.monotonic()
            values = {
                "time": message.time_boot_ms / 1e3,
                "latitude": message.lat / 1e7,
                "longitude": message.lon / 1e7,
                "altitude": message.alt / 1e3,
                "velocity_east": message.vy / 100,
                "velocity_north": message.vx / 100,
                "velocity_up": -message.vz / 100,
            }
        else:
            angles = map(math.degrees, (message.roll, message.pitch, message.yaw))
            values = dict(zip(("roll", "pitch", "heading"), angles, strict=True))
        self.message_port_pub(self._port, to_message(values))
