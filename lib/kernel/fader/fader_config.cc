// SPDX-License-Identifier: GPL-3.0-or-later
#include "fader_config.h"
#include "kernel/common/require.h"
#include <gnuradio/agchannel/tdl_fader.h>

#include <cmath>

namespace gr::agchannel::kernel {

const fader_config& fader_config::checked(int path_limit) const
{
    require(samp_rate > 0 && samp_rate <= 1e11,
            "samp_rate must be above 0 and at most 1e11, not ",
            samp_rate);
    require(frequency >= 0 && frequency <= 1e13,
            "frequency must be from 0 to 1e13 Hz, not ",
            frequency);
    require(frame_len >= 1, "frame_len must be at least 1, not ", frame_len);
    require(n_paths >= 1 && n_paths <= path_limit,
            "n_paths must be from 1 to ",
            path_limit,
            ", not ",
            n_paths);
    require(max_delay >= 0 && max_delay <= tdl_fader::delay_limit,
            "max_delay must be from 0 to the limit of 0.01 s, not ",
            max_delay);
    require(max_delay * samp_rate <= 1e8,
            "max_delay is past the limit of 1e8 samples at this sample rate");
    require(correlation >= 0 && correlation <= 1,
            "correlation must be from 0 to 1, not ",
            correlation);
    return *this;
}

const char* fader_config::fault(const path* frame) const
{
    static const size_t standard_spectra = doppler_spectrum::standard().size();
    for (const path* p = frame; p < frame + n_paths; ++p) {
        if (p->id == 0) {
            continue;
        }
        if (!std::isfinite(p->delay + p->phase + p->gain.real() + p->gain.imag() +
                           p->diffuse.real() + p->diffuse.imag() + p->spread + p->skew)) {
            return "a path holds a value that is not finite";
        }
        if (p->delay < 0 || p->delay > max_delay) {
            return "a path's delay is outside 0 to max_delay";
        }
        if (p->spread < 0 || p->spread > 1e7 || std::abs(p->skew) > 1) {
            return "a path's spread is outside 0 to 10 MHz, or its skew outside -1 to 1";
        }
        if (p->spectrum >= (spectra.empty() ? standard_spectra : spectra.size())) {
            return "a path's spectrum is not one of the fader's spectra";
        }
    }
    return nullptr;
}

} // namespace gr::agchannel::kernel
