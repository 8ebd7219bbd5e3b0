# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio's SoapySDR and UHD blocks behind the same few calls. Nothing here checks a value."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import suppress
from typing import Literal

from gnuradio import gr

Setting = Literal["rate", "frequency", "gain", "bandwidth"]
Ranges = list[tuple[float, float]]

BUFFER_SECONDS = 0.25
# The drivers whose own buffers can be made longer: samples in each, and their usual number.
_DRIVER_BUFFERS = {"bladerf": (4096, 32), "hackrf": (131072, 15)}


class Driver(ABC):
    """An open radio. A list of ranges or names is empty where the driver does not say."""

    block: gr.basic_block
    boards = 1

    @abstractmethod
    def ranges(self, setting: Setting, channel: int) -> Ranges: ...

    @abstractmethod
    def get(self, setting: Setting, channel: int) -> float: ...

    @abstractmethod
    def set(self, setting: Setting, channel: int, value: float) -> None: ...

    @abstractmethod
    def tune_aside(self, channel: int, frequency: float, offset: float) -> bool:
        """Put the oscillator `offset` above `frequency`, if a digital tuner can make that up."""

    @abstractmethod
    def fix_gain(self, channel: int) -> None:
        """Turn automatic gain off, which would hide the path loss."""

    @abstractmethod
    def antennas(self, channel: int) -> list[str]: ...

    @abstractmethod
    def antenna(self, channel: int, choose: str | None) -> str:
        """Choose a port if one is named, and return the one in use."""

    @abstractmethod
    def clock_sources(self) -> list[str]: ...

    @abstractmethod
    def set_clock_source(self, name: str) -> None: ...

    @abstractmethod
    def set_time_source(self, name: str) -> bool:
        """Take the pulse each second from there; False if the radio cannot."""

    @abstractmethod
    def locked(self, sensor: str, board: int) -> bool | None:
        """Return a lock sensor's reading, or None if there is no such sensor."""

    @abstractmethod
    def gps_time(self) -> int | None:
        """Return the UTC of the pulse that has just passed, if there is a GPS receiver."""

    @abstractmethod
    def last_pulse(self, board: int) -> float:
        """Return a board's time at its last pulse."""

    @abstractmethod
    def set_time(self, seconds: float, at_pulse: bool) -> None:
        """Set all boards' time, now or at the next pulse."""


class Soapy(Driver):
    def __init__(
        self,
        device: str,
        keys: Mapping[str, str],
        receive: bool,
        channels: int,
        rate: float,
        offset: float,
    ) -> None:
        from gnuradio import soapy

        stream, tune = "", f"OFFSET={offset!r}" if offset else ""
        for name in _DRIVER_BUFFERS.keys() & {value.lower() for value in keys.values()}:
            size, usual = _DRIVER_BUFFERS[name]
            stream = f"buffers={max(math.ceil(BUFFER_SECONDS * rate * channels / size), usual)}"
        make = soapy.source if receive else soapy.sink
        while True:  # gr-soapy says which arguments a driver takes only by refusing the others
            try:
                self.block = make(device, "fc32", channels, "", stream, [tune], [""])
                return
            except ValueError as error:
                if stream and "stream argument" in str(error):
                    stream = ""
                elif tune and "tune argument" in str(error):
                    tune = ""
                else:
                    raise

    def ranges(self, setting: Setting, channel: int) -> Ranges:
        found = getattr(self.block, f"get_{self._name(setting)}_range")(channel)
        spans = [(r.minimum(), r.maximum()) for r in ([found] if setting == "gain" else found)]
        return [] if spans == [(0, 0)] else spans

    def get(self, setting: Setting, channel: int) -> float:
        return getattr(self.block, f"get_{self._name(setting)}")(channel)

    def set(self, setting: Setting, channel: int, value: float) -> None:
        getattr(self.block, f"set_{self._name(setting)}")(channel, value)

    @staticmethod
    def _name(setting: Setting) -> str:
        return "sample_rate" if setting == "rate" else setting

    def tune_aside(self, channel: int, frequency: float, offset: float) -> bool:
        if not {"RF", "BB"} <= {*self.block.list_frequencies(channel)}:
            return False
        self.block.set_frequency(channel, frequency)
        if abs(self.block.get_frequency(channel, "RF") - frequency - offset) > abs(offset) / 2:
            self.block.set_frequency(channel, "RF", frequency + offset)  # it ignored OFFSET
            oscillator = self.block.get_frequency(channel, "RF")
            self.block.set_frequency(channel, "BB", frequency - oscillator)
        return True

    def fix_gain(self, channel: int) -> None:
        if self.block.has_gain_mode(channel):
            self.block.set_gain_mode(channel, False)

    def antennas(self, channel: int) -> list[str]:
        return self.block.list_antennas(channel)

    def antenna(self, channel: int, choose: str | None) -> str:
        if choose:
            self.block.set_antenna(channel, choose)
        return self.block.get_antenna(channel)

    def clock_sources(self) -> list[str]:
        return self.block.list_clock_sources()

    def set_clock_source(self, name: str) -> None:
        self.block.set_clock_source(name)

    def set_time_source(self, name: str) -> bool:
        if can := name in self.block.list_time_sources() and self.block.has_hardware_time("PPS"):
            self.block.set_time_source(name)
        return can

    def locked(self, sensor: str, board: int) -> bool | None:
        reading = self._sensor(sensor)
        return None if reading is None else reading in ("true", "1")

    def gps_time(self) -> int | None:
        reading = self._sensor("gps_time")
        return None if reading is None else int(float(reading))

    def _sensor(self, name: str) -> str | None:
        # GNU Radio 3.10.5 gives the value in the driver's description of a sensor. SoapyUHD keeps
        # that up to date; another driver may leave it empty.
        if name not in self.block.list_sensors():
            return None
        with suppress(ValueError):
            return str(self.block.read_sensor(name)).lower() or None
        return None

    def last_pulse(self, board: int) -> float:
        return self.block.get_hardware_time("PPS") / 1e9

    def set_time(self, seconds: float, at_pulse: bool) -> None:
        nanoseconds = int(seconds) * 10**9 + round(seconds % 1 * 1e9)
        self.block.set_hardware_time(nanoseconds, "PPS" if at_pulse else "")


class Uhd(Driver):
    def __init__(self, device: str, receive: bool, channels: int) -> None:
        from gnuradio import uhd

        self._uhd = uhd
        stream = uhd.stream_args(cpu_format="fc32", channels=list(range(channels)))
        self.block = (
            uhd.usrp_source(device, stream) if receive else uhd.usrp_sink(device, stream, "")
        )
        self.boards = self.block.get_num_mboards()

    def ranges(self, setting: Setting, channel: int) -> Ranges:
        if setting == "rate":  # many radios choose their master clock to suit it
            return []
        name = "freq" if setting == "frequency" else setting
        found = getattr(self.block, f"get_{name}_range")(channel)
        return [(found.start(), found.stop())]

    def get(self, setting: Setting, channel: int) -> float:
        if setting == "rate":
            return self.block.get_samp_rate()
        name = "center_freq" if setting == "frequency" else setting
        return getattr(self.block, f"get_{name}")(channel)

    def set(self, setting: Setting, channel: int, value: float) -> None:
        if setting == "rate":
            self.block.set_samp_rate(value)
        elif setting == "frequency":
            self.block.set_center_freq(self._uhd.tune_request(value), channel)
        else:
            getattr(self.block, f"set_{setting}")(value, channel)

    def tune_aside(self, channel: int, frequency: float, offset: float) -> bool:
        self.block.set_center_freq(self._uhd.tune_request(frequency, offset), channel)
        return True

    def fix_gain(self, channel: int) -> None:
        """UHD starts with it off."""

    def antennas(self, channel: int) -> list[str]:
        return list(self.block.get_antennas(channel))

    def antenna(self, channel: int, choose: str | None) -> str:
        if choose:
            self.block.set_antenna(choose, channel)
        return self.block.get_antenna(channel)

    def clock_sources(self) -> list[str]:
        return list(self.block.get_clock_sources(0))

    def _followers(self, source: str) -> range:
        return range(int(source == "mimo" and self.boards > 1), self.boards)

    def set_clock_source(self, name: str) -> None:
        for board in self._followers(name):
            self.block.set_clock_source(name, board)

    def set_time_source(self, name: str) -> bool:
        if can := name in self.block.get_time_sources(0):
            for board in self._followers(name):
                self.block.set_time_source(name, board)
        return can

    def locked(self, sensor: str, board: int) -> bool | None:
        known = sensor in self.block.get_mboard_sensor_names(board)
        return self.block.get_mboard_sensor(sensor, board).to_bool() if known else None

    def gps_time(self) -> int | None:
        known = "gps_time" in self.block.get_mboard_sensor_names(0)
        return self.block.get_mboard_sensor("gps_time", 0).to_int() if known else None

    def last_pulse(self, board: int) -> float:
        return self.block.get_time_last_pps(board).get_real_secs()

    def set_time(self, seconds: float, at_pulse: bool) -> None:
        if at_pulse:
            self.block.set_time_next_pps(self._uhd.time_spec(float(seconds)))
        else:
            self.block.set_time_now(self._uhd.time_spec(float(seconds)), self._uhd.ALL_MBOARDS)
