# SPDX-License-Identifier: GPL-3.0-or-later
"""A tapped delay line that moves with the direct ray, as in 3GPP TR 38.811's NTN-TDL profiles."""

import numpy as np

from ...scenario import Scenario
from ...scenario.environment import COMMON_KEYS, sourced
from ..geometry import Geometry
from ..parts.diffuse import tap_rays
from ..rays import MAX_PATHS, Model, Rays
from ..validity import Validity


class Taps(Model):
    def __init__(self, scenario: Scenario) -> None:
        self._environment = scenario.environment
        file = self._environment.fields.only(*COMMON_KEYS, "profile", "default")
        options = self._environment.options.only("name", "delay_spread", "doppler_spread")
        self._validity = Validity.read(file)
        profile = sourced(file.group("profile"), "delays", "powers", "direct")
        usual = sourced(file.group("default"), "delay_spread")
        spread = (options if "delay_spread" in options else usual).number(
            "delay_spread", "time", low=0, high=1e-4
        )
        self._delays = spread * np.array(profile.numbers("delays"))
        if not 1 <= len(self._delays) < MAX_PATHS or self._delays[0] or self._delays.min() < 0:
            raise profile.error("delays", f"expected up to {MAX_PATHS - 1} delays, from 0 up")
        diffuse = 10 ** (
            np.clip(profile.numbers("powers", "ratio", len(self._delays)), -300, 300) / 10
        )
        specular = 10 ** (profile.number("direct", "ratio", -np.inf, high=300) / 10)
        self._specular, self._diffuse = (
            p / (specular + diffuse.sum()) for p in (specular, diffuse)
        )
        self._doppler = options.number("doppler_spread", "frequency", None, low=0, high=1e7)
        self.max_excess_delay = self._delays.max()

    def rays(self, geometry: Geometry) -> Rays:
        gain = (geometry.free_space * geometry.horizon) ** 2
        rays = tap_rays(
            geometry, self._delays, gain * self._specular, np.outer(gain, self._diffuse)
        )
        if self._doppler is not None:
            rays.frames["spread"], rays.frames["skew"] = self._doppler, 0
        return rays

    def notes(self, survey: Geometry) -> list[str]:
        return self._validity.notes(self._environment.name, survey)


def build(scenario: Scenario) -> Model:
    return Taps(scenario)
