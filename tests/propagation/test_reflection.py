# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from emulation import C
from gnuradio.agchannel.propagation.reflection import (
    SURFACES,
    Surface,
    fresnel,
    refraction_factor,
    two_ray,
    wave_height,
)
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special

RADIUS = 6371e3 * 4 / 3


@pytest.mark.parametrize(
    ("mhz", "distance", "heights", "ground", "excess_ns", "grazing", "gain", "phase"),
    [
        (968, 1000, (20, 800), (81, 5, 0), 83.336, 39.347, 0.7569, -6.8),
        (968, 20000, (20, 800), (81, 5, 0), 5.179, 2.284, 0.4393, -155.6),
        (5060, 5380, (20, 800), (81, 5, 7), 19.583, 8.648, 0.0119, -18.1),
        (5060, 45000, (20, 800), (81, 0.01, 5), 2.028, 0.900, 0.6811, 180.0),
        (2400, 30, (1.5, 100), (15, 0.005, 0), 9.585, 73.534, 0.5610, 0.0),
    ],
)
def test_check_values(mhz, distance, heights, ground, excess_ns, grazing, gain, phase):
    surface = Surface(*ground[:2], wave_height(ground[2]))
    rays = two_ray(mhz * 1e6, distance, *heights, surface, k=4 / 3)
    assert rays.excess / C * 1e9 == pytest.approx(excess_ns, abs=6e-4)
    assert np.degrees(rays.grazing) == pytest.approx(grazing, abs=6e-4)
    assert abs(rays.vertical) == pytest.approx(gain, abs=6e-5)
    assert abs(np.angle(rays.vertical / np.exp(1j * np.radians(phase)), deg=True)) < 0.06


@given(st.floats(0.1, 3000), st.floats(0.1, 20e3), st.floats(0, 0.999))
def test_the_reflection_is_the_shortest_way_by_the_surface(h1, h2, share):
    distance = share * (np.sqrt(2 * RADIUS * h1) + np.sqrt(2 * RADIUS * h2)) * 0.99

    def chord(low, high, arc):
        return np.hypot(
            high - low, 2 * np.sqrt((RADIUS + low) * (RADIUS + high)) * np.sin(arc / RADIUS / 2)
        )

    shortest = optimize.minimize_scalar(
        lambda x: chord(0, h1, x) + chord(0, h2, distance - x),
        bounds=(0, distance),
        method="bounded",
    ).fun
    rays = two_ray(1e9, distance, h1, h2, SURFACES["sea_water"], k=4 / 3)
    assert rays.range == pytest.approx(chord(h1, h2, distance), abs=1e-6)
    assert rays.range + rays.excess == pytest.approx(shortest, abs=1e-6)


def test_fresnel_at_normal_incidence_brewsters_angle_and_grazing():
    glass = Surface(4, 0)
    assert fresnel(1e9, np.pi / 2, glass, "horizontal") == pytest.approx(-1 / 3)
    assert fresnel(1e9, [np.pi / 2, np.arctan(0.5), 0], glass) == pytest.approx([1 / 3, 0, -1])


def test_refraction_is_four_thirds_in_the_first_kilometre():
    assert refraction_factor(650) == pytest.approx(4 / 3, abs=0.005)
    assert 1 < refraction_factor(10e3) < 1.1


def fock(frequency, distance, h1, h2, modes=150):
    """The residue series over a sphere that reflects with -1, as a field over free space."""
    k = 2 * np.pi * frequency / C
    m = (k * RADIUS / 2) ** (1 / 3)
    x, (zeros, _, _, slopes) = m * distance / RADIUS, special.ai_zeros(modes)
    turn = np.exp(1j * np.pi / 3)
    gains = [special.airy(zeros + k * h / m / turn)[0] / slopes for h in (h1, h2)]
    return (
        2 * np.sqrt(np.pi * x) * abs(np.sum(np.exp(-1j * x * zeros * turn) * gains[0] * gains[1]))
    )


def total(frequency, distance, h1, h2):
    rays = two_ray(frequency, distance, h1, h2, SURFACES["average_ground"], "horizontal", 4 / 3)
    return np.abs(rays.direct + rays.horizontal * np.exp(-2j * np.pi * frequency * rays.excess / C))


@pytest.mark.parametrize(
    ("frequency", "h1", "h2"), [(968e6, 20, 800), (5060e6, 20, 100), (433e6, 2, 50)]
)
@pytest.mark.parametrize("share", [0.7, 0.85, 0.95, 1.0, 1.1, 1.4])
def test_diffraction_follows_the_residue_series(frequency, h1, h2, share):
    distance = share * (np.sqrt(2 * RADIUS * h1) + np.sqrt(2 * RADIUS * h2))
    ours, exact = total(frequency, distance, h1, h2), fock(frequency, distance, h1, h2)
    assert abs(20 * np.log10(ours / exact)) < 2  # the accuracy that P.526 states for its first term


def test_nothing_jumps_at_the_horizon():
    level = 20 * np.log10(total(968e6, np.arange(90e3, 200e3, 10), 20, 800))
    assert np.abs(np.diff(level)).max() < 0.05 and level[-1] < -60
