# SPDX-License-Identifier: GPL-3.0-or-later
"""Diffraction and the street formulas, against values worked by hand and closed forms."""

import math

import numpy as np
import pytest
from gnuradio.agchannel.propagation import aerial, markov, urban
from gnuradio.agchannel.propagation.diffraction import (
    bullington,
    deygout,
    epstein_peterson,
    knife_edge,
    knife_edge_field,
)

F = 299792458 / 0.15
STREET = urban.Street(22, 17, 15, 8.5)


def itu_edge(height, d1, d2):
    nu = height * math.sqrt(2 / 0.15 * (1 / d1 + 1 / d2))
    return 6.9 + 20 * math.log10(math.hypot(nu - 0.1, 1) + nu - 0.1) if nu > -0.78 else 0


def test_a_knife_edge():
    assert knife_edge([-3, 0, 10]) == pytest.approx([0, 6.02, -20 * np.log10(0.0225)], abs=0.01)
    s = np.arange(0.5005, 60, 0.001)
    integral = np.sum(np.exp(-0.5j * np.pi * s**2 - (s / 35) ** 8)) * 0.001 * (1 + 1j) / 2
    assert knife_edge_field(0.5) == pytest.approx(integral, abs=1e-4)


def test_three_methods_for_several_edges():
    x, z = [0, 1000, 2000, 3000, 4000], [0, 20, 50, 30, 0]
    assert bullington(F, x, z) == pytest.approx(
        itu_edge(600 / 11, 24000 / 11, 20000 / 11), abs=0.15
    )
    assert epstein_peterson(F, x, z) == pytest.approx(
        sum(itu_edge(h, 1000, 1000) for h in (-5, 25, 5)), abs=0.3
    )
    expected = itu_edge(50, 2000, 2000) + itu_edge(-5, 1000, 1000) + itu_edge(5, 1000, 1000)
    assert deygout(F, x, z) == pytest.approx(expected, abs=0.3)


@pytest.mark.parametrize("method", [bullington, epstein_peterson, deygout])
def test_one_edge_is_one_edge_and_arrays_broadcast(method):
    heights = np.array([[10, top, 30] for top in (-20, 13, 40)])
    expected = [itu_edge(top - 15, 500, 1500) for top in heights[:, 1]]
    assert method(F, [0, 500, 2000], heights) == pytest.approx(expected, abs=0.15)
    assert method([[F], [2 * F]], [0, 500, 2000], heights).shape == (2, 3)


@pytest.mark.parametrize("count", [1, 2, 10, 50])
def test_flat_edges(count):
    assert urban.flat_edge_field(0, count) == pytest.approx(math.comb(2 * count, count) / 4**count)


def test_flat_edges_settle_to_walfisch_and_bertonis_field():
    assert abs(urban.flat_edge_field(-0.3, 1)) == pytest.approx(
        abs(knife_edge_field(-0.3 * np.sqrt(2 / np.pi)))
    )
    assert abs(urban.flat_edge_field(-0.3, 100)) == pytest.approx(
        2.35 * (0.3 / np.sqrt(np.pi)) ** 0.9, rel=0.1
    )


def test_the_street_formula():
    one = urban.street_excess(F, 4000, 150, 1.5, STREET, edges=1)
    assert one == pytest.approx(urban.ikegami_excess(F, 1.5, STREET), abs=0.1)
    assert urban.street_excess(F, 4000, 150, 1.5, STREET, 1, 1) == pytest.approx(
        knife_edge(20.5 * np.sqrt(2 / 0.15 / 8.5)), abs=0.1
    )
    grazing = [urban.street_excess(F, 4000, 22, 1.5, STREET, edges) - one for edges in (2, 3)]
    assert grazing == pytest.approx([6.87, 13.74], abs=0.01)
    four = urban.street_excess(F, 4000, 150, 1.5, STREET, 1, 4)
    assert one - four == pytest.approx(10 * np.log10(1 + (0.5 * 20.5 / 23.5) ** 2))


def test_the_empirical_models():
    assert urban.cost231_hata(1800e6, [1e3, 1e4], 30, 1.5) == pytest.approx(
        [136.20, 171.42], abs=0.02
    )
    assert urban.sui(1900e6, 1000, 30, 2, "A") == pytest.approx(78.02 + 47.95, abs=0.02)
    street = urban.Street(15, 25, 25, 12.5)
    assert urban.walfisch_ikegami(1800e6, 1000, 30, 1.5, street) == pytest.approx(
        97.51 + 24.29 + 6.17, abs=0.03
    )
    lower = urban.walfisch_ikegami(1800e6, 1e4, 10, 1.5, street)
    assert lower == pytest.approx(117.51 + 24.29 + 58 + 23 - 10.87 - 15.29, abs=0.03)


def test_line_of_sight_by_drawing_buildings():
    heights = np.random.default_rng(0).rayleigh(15, (200_000, 6))
    ray = 120 - (np.arange(6) + 0.5) * 118.5 / 6
    chance = aerial.building_los_probability([10, 500], 120, 1.5, 0.3, 500, 15)
    assert chance == pytest.approx([1, (heights < ray).all(axis=1).mean()], abs=0.004)
    assert aerial.sigmoid_los_probability(np.radians(9.61), 9.61, 0.16) == pytest.approx(1 / 10.61)


def test_a_markov_chain_follows_its_matrix():
    matrix = np.array([[0.9, 0.08, 0.02], [0.15, 0.75, 0.1], [0.05, 0.1, 0.85]])
    states = markov.chain(matrix, np.random.default_rng(0).random(200_000))
    counts = np.histogram2d(states[:-1], states[1:], 3)[0]
    np.testing.assert_allclose(counts / counts.sum(axis=1, keepdims=True), matrix, atol=0.006)
    np.testing.assert_allclose(markov.stationary(matrix), np.linalg.matrix_power(matrix, 500)[0])
