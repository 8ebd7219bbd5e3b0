# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import agchannel, blocks, gr
from gnuradio.agchannel import waveform
from sounding.signals import m_sequence, received


def take(block, count, size=1):
    top, sink = gr.top_block(), blocks.vector_sink_c(size)
    top.connect(*block, blocks.head(8 * size, count), sink)
    top.run()
    return np.array(sink.data())


@pytest.mark.parametrize("degree", range(5, 17))
def test_each_degree_has_a_two_valued_autocorrelation(degree):
    chips = waveform.m_sequence(degree, sps=1).samples().astype(complex)
    correlation = np.fft.ifft(np.abs(np.fft.fft(chips)) ** 2)
    np.testing.assert_allclose(
        correlation, np.r_[2**degree - 1, -np.ones(2**degree - 2)], atol=1e-6
    )


def test_taps_mean_what_the_manual_says():
    np.testing.assert_array_equal(waveform.m_sequence(9, [9, 5], 1).samples(), m_sequence((9, 5)))


@pytest.mark.parametrize(("sps", "rolloff"), [(2, 0.3), (3, 1), (16, 0.1)])
def test_shaping_is_root_raised_cosine(sps, rolloff):
    samples = waveform.m_sequence(10, sps=sps, rolloff=rolloff).samples()
    np.testing.assert_allclose(samples, received(1, sps=sps, rolloff=rolloff), atol=2e-3)


@pytest.mark.parametrize("length", [63, 64])
def test_zadoff_chu_has_no_sidelobes(length):
    chips = waveform.zadoff_chu(length, 5, 1).samples()
    np.testing.assert_allclose(np.abs(np.fft.fft(chips)), length**0.5, rtol=1e-5)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: waveform.m_sequence(10, [10, 5]), "no m-sequence"),
        (lambda: waveform.m_sequence(10, [10, 10, 3]), "no m-sequence"),
        (lambda: waveform.m_sequence(10, [9, 5]), "do not fit"),
        (lambda: waveform.m_sequence(17), "5 to 16"),
        (lambda: waveform.m_sequence(sps=0), "1 to 16"),
        (lambda: waveform.m_sequence(rolloff=np.nan), "roll-off"),
        (lambda: waveform.zadoff_chu(63, 21), "no factor"),
        (lambda: waveform.from_samples(np.ones(99)), "constant"),
        (lambda: waveform.from_samples([]), "period"),
        (lambda: waveform.from_samples(np.exp(2j * np.pi * np.arange(999) / 999)), "narrow"),
        (lambda: agchannel.pairing(2045, 2), "multiple"),
    ],
)
def test_refusals(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


def test_source_sends_bursts():
    signal = waveform.m_sequence(6)
    cycle = np.r_[np.tile(0.25 * signal.samples(), 3), np.zeros(101)]
    np.testing.assert_allclose(
        take([agchannel.pn_source(signal, 0.25, 3, 101)], 50_000), np.resize(cycle, 50_000)
    )


def test_pairing_adds_vectors_and_puts_the_strongest_chip_fifth():
    responses = np.random.default_rng(1).standard_normal((20, 128)).view(complex)
    chips = responses.reshape(20, 32, 2).sum(2)
    expected = [np.roll(row, 4 - np.abs(row).argmax()) for row in chips]
    chain = [blocks.vector_source_c(responses.ravel(), False, 64), agchannel.pairing(64)]
    np.testing.assert_allclose(take(chain, 20, 32).reshape(20, 32), expected, atol=1e-5)
