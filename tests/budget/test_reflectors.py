# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.agchannel import Budget, InputError
from gnuradio.agchannel.models import Link
from gnuradio.agchannel.propagation.reflectors import Reflector, bounce

WAVE = 299792458 / 28e9
HERE, NORTH = np.zeros(3), np.array([0.0, 1, 0])


def gain(reflectors, source, target):
    return 20 * np.log10(
        abs(bounce(WAVE, np.array(source, float), reflectors, np.array(target, float)).amplitude)
    )


def test_a_large_plate_gives_friis_and_curved_reflectors_less():
    ends = (-5, 5, 0), (5, 5, 0)
    plate, cylinder, sphere = (
        gain([Reflector(shape, HERE, **sizes)], *ends)
        for shape, sizes in (
            ("flat", {"width": 0.61, "height": 0.61}),
            ("cylinder", {"radius": 0.11, "height": 0.46}),
            ("sphere", {"radius": 0.17}),
        )
    )
    assert 0 >= plate > cylinder + 10 > sphere + 20
    for side, within in ((3, 0.9), (30, 0.09)):  # each of the four edges adds 0.225 / ν
        assert -within < gain([Reflector("flat", HERE, side, side)], *ends) <= 0


@pytest.mark.parametrize(
    ("reflector", "cross_section"),
    [
        (Reflector("flat", HERE, 0.3, 0.2), 4 * np.pi * 0.06**2 / WAVE**2),
        (Reflector("cylinder", HERE, radius=0.11, height=0.46), 2 * np.pi * 0.11 * 0.46**2 / WAVE),
        (Reflector("sphere", HERE, radius=0.17, efficiency=0.5), np.pi * 0.17**2 / 2),
    ],
)
def test_far_away_the_radar_equation_holds(reflector, cross_section):
    expected = 10 * np.log10(cross_section * 3000**2 / (4 * np.pi * (1000 * 2000) ** 2))
    assert gain([reflector], (0, 1000, 0), (0, 2000, 0)) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("target", [(20, 20, 0), (20.4, 20, 0), (21.5, 20, 0), (20, 20, 0.7)])
def test_a_plate_follows_a_kirchhoff_integral(target):
    source, cells = np.array([-30.0, 30, 0]), (np.arange(300) + 0.5) / 300 - 0.5
    x, z = np.meshgrid(0.4 * cells, 0.3 * cells)
    points = np.stack([x, 0 * x, z], axis=-1)
    r1, r2 = (np.linalg.norm(points - end, axis=-1) for end in (source, target))
    field = np.mean(np.exp(-2j * np.pi * (r1 + r2) / WAVE) * (30 / r1 + 20 / r2) / 2 / (r1 * r2))
    exact = 20 * np.log10(abs(field) * 0.4 * 0.3 / WAVE * np.mean(r1 + r2))
    assert gain([Reflector("flat", HERE, 0.4, 0.3, normal=NORTH)], source, target) == pytest.approx(
        exact, abs=0.3
    )


def test_a_wall_reflects_at_the_image_point_and_not_from_behind():
    wall = [Reflector("flat", HERE, 200, 200, normal=NORTH)]
    path = bounce(WAVE, np.array([10.0, 5, 0]), wall, np.array([[70.0, 20, 30], [70, -20, 30]]))
    assert path.length[0] == pytest.approx(np.linalg.norm([60, 25, 30]))
    assert path.amplitude == pytest.approx([-1, 0], abs=0.01)


@pytest.mark.parametrize("sides", [(0.2, 0.3), (0.2, 500), (500, 0.3), (500, 500)])
def test_two_plates_in_turn(sides):
    r1, r2, r3 = 300, 500, 200
    plates = [
        Reflector("flat", np.array([0.0, y, 0]), s, s) for y, s in zip((0, r2), sides, strict=True)
    ]
    areas = np.square(sides) / WAVE
    expected = (r1 + r2 + r3) * {
        (0.2, 0.3): areas.prod() / (r1 * r2 * r3),
        (0.2, 500): areas[0] / (r1 * (r2 + r3)),
        (500, 0.3): areas[1] / ((r1 + r2) * r3),
        (500, 500): 1 / (r1 + r2 + r3),
    }[sides]
    assert gain(plates, (0, r1, 0), (0, r2 - r3, 0)) == pytest.approx(
        20 * np.log10(expected), abs=0.05
    )


SCENARIO = {
    "frequency": 28e9,
    "environment": "free_space",
    "ground": {"height": 20},
    "flight": {"line": {"distance": 40, "height": 20, "speed": 2}},
    "earth": "flat",
    "obstruction": 50,
    "reflectors": [{"position": [15, 20, 20], "width": 30, "height": 30}],
}


def test_a_reflector_is_a_path_in_the_emulator_and_a_line_in_the_budget():
    link, point = Link(SCENARIO), Budget(SCENARIO).at()
    direct, _, reflected = link.frames(0)[0]
    assert 20 * np.log10(np.abs([direct["gain"], reflected["gain"]])) == pytest.approx(
        [-50, 20 * np.log10(40 / 50)], abs=0.1
    )
    assert reflected["delay"] == pytest.approx(50 / 299792458, abs=1e-13)
    assert link.doppler(0)[0, 2] == pytest.approx(-2 * 0.8 / WAVE, rel=1e-3)
    assert point["reflector_1_dbm"] == pytest.approx(
        30 + 20 * np.log10(WAVE / (4 * np.pi * 50)), abs=0.1
    )
    assert point["received_dbm"] == pytest.approx(point["reflector_1_dbm"], abs=0.05)


@pytest.mark.parametrize(
    ("reflector", "words"),
    [
        ({"shape": "sphere", "position": [1, 1, 1], "width": 1}, "width: unknown key"),
        ({"shape": "sphere", "position": [1, 1, -1], "radius": 1}, "above the surface"),
        ({"shape": "sphere", "position": [0, 0, 20], "radius": 1}, "is on an antenna"),
    ],
)
def test_bad_reflectors_are_named(reflector, words):
    with pytest.raises(InputError, match=f"reflectors.1.*{words}"):
        Link(SCENARIO | {"reflectors": [reflector]})
