// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/agchannel/path.h>

namespace gr::agchannel::kernel {

//! The parameters of tdl_fader::make.
struct fader_config {
    double samp_rate;
    double frequency;
    int frame_len;
    int n_paths;
    double max_delay;
    uint64_t seed = 0;
    std::vector<doppler_spectrum> spectra = {};
    std::string accuracy = "standard";
    unsigned branch = 0;
    double correlation = 1;

    //! Throws std::invalid_argument for a value out of range.
    const fader_config& checked(int path_limit) const;

    //! What is wrong with a frame of n_paths, or null.
    const char* fault(const path* frame) const;

    //! How far back a fader reads, in samples from the time that it works on.
    size_t history() const { return max_delay * samp_rate + 32; }
};

} // namespace gr::agchannel::kernel
