# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from emulation import C, error_db, flying, gain_of, through
from gnuradio import agchannel, blocks, gr


def test_flat_earth_against_images():
    rate, f, n = 1e5, 968e6, 50_000
    block = agchannel.two_ray_combiner(
        rate,
        f,
        20,
        100,
        300,
        40,
        15,
        0,
        polarization="horizontal",
        earth_k=np.inf,
        level="absolute",
    )
    y = through(block, n)[block.latency() :]
    d = 300 + 40 * np.arange(len(y)) / rate
    direct, image = np.hypot(d, 80), np.hypot(d, 120)
    root = np.sqrt(15 - (d / image) ** 2)
    gamma = (120 / image - root) / (120 / image + root)
    k = 2 * np.pi * f / C
    exact = (np.exp(-1j * k * direct) / direct + gamma * np.exp(-1j * k * image) / image) / (2 * k)
    assert error_db(y[30:], exact[30:]) < -60
    assert block.distance() == pytest.approx(320, abs=0.05)


def test_it_agrees_with_the_two_ray_environment():
    block = agchannel.two_ray_combiner(2e4, 5060e6, 20, 800, 5000, 90, wind=3)
    y = through(block, 40_010)[10:]
    scenario = flying("two_ray", surface={"type": "sea_water", "wind": 3})
    assert error_db(y[30:], gain_of(scenario, 2e4, 2)[30:]) < -60


def test_setters_take_effect_without_a_click():
    block = agchannel.two_ray_combiner(4e5, 1e9, 10, 100, 500, timing="locked")

    class Pilot(gr.sync_block):
        def __init__(self):
            super().__init__("pilot", [np.complex64], None)
            self.steps = [
                lambda: block.set_distance(900),
                lambda: block.set_aircraft_height(60),
                lambda: block.set_ground_height(4),
                lambda: block.set_surface(15, 0.005, 0),
            ]

        def work(self, inputs, _):
            if self.steps:
                self.steps.pop()()
            return len(inputs[0])

    graph, head, sink, pilot = (
        gr.top_block(),
        blocks.head(8, 200_000),
        blocks.vector_sink_c(),
        Pilot(),
    )
    graph.connect(blocks.vector_source_c([1], True), head, block, sink)
    graph.connect(block, pilot)
    graph.run()
    y = np.array(sink.data())
    settled = agchannel.two_ray_combiner(4e5, 1e9, 4, 60, 900, 0, 15, 0.005, timing="locked")
    level = np.hypot(500, 90) / np.hypot(900, 56)
    assert y[-1] == pytest.approx(level * through(settled, 100)[-1], abs=1e-3)
    assert abs(y[-1] - y[50]) > 0.1 and np.abs(np.diff(y[50:])).max() < 0.03
    with pytest.raises(ValueError, match="above the surface"):
        block.set_aircraft_height(-1)
