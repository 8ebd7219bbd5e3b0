// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/common/dft.h"
#include "sounding_loops.h"

#include <gnuradio/agchannel/waveform.h>

namespace gr::agchannel::kernel {

//! What the correlator's parts need to know of a waveform.
struct sounding_reference {
    explicit sounding_reference(const waveform& signal);

    //! The filter with a radio's response taken out; \p cable is one period, path at 0.
    std::vector<complex> calibrated_filter(const std::vector<complex>& cable,
                                           double loss,
                                           double regularisation) const;

    int period;
    double chips;        //!< independent taps in a period
    double band_edge;    //!< of the pulse, cycles a sample
    double pulse_energy; //!< sum of |response|^2 for a path of gain 1
    double slope_power; //!< mean |slope|^2: the square of the rms bandwidth, rad a sample
    double realness; //!< 1 if the signal is its own conjugate, near 0 if it is unlike it
    bool chirp;      //!< a frequency offset looks like a delay, as with Zadoff-Chu
    bool even;       //!< every part of a period has the same spectrum and power

    std::vector<complex> code, slope; //!< the matched signal and its derivative
    std::vector<complex> matched;     //!< the spectrum of conj(code(-n))
    std::vector<complex> filter; //!< the spectrum that turns the waveform into the pulse
    std::vector<float> pulse;    //!< the pulse's spectrum
};

} // namespace gr::agchannel::kernel
