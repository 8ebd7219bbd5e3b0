// SPDX-License-Identifier: GPL-3.0-or-later
#include "path_engine.h"
#include "random.h"
#include "require.h"
#include <gnuradio/agchannel/tdl_fader.h>

#include <cmath>

namespace gr::agchannel::kernel {

path_engine::path_engine(const fader_config& c, int path_limit)
    : d_config(c), d_filter(c.accuracy)
{
    require(c.samp_rate > 0 && c.samp_rate <= 1e11,
            "samp_rate must be above 0 and at most 1e11, not ",
            c.samp_rate);
    require(c.frequency >= 0 && c.frequency <= 1e13,
            "frequency must be from 0 to 1e13 Hz, not ",
            c.frequency);
    require(c.frame_len >= 1, "frame_len must be at least 1, not ", c.frame_len);
    require(c.n_paths >= 1 && c.n_paths <= path_limit,
            "n_paths must be from 1 to ",
            path_limit,
            ", not ",
            c.n_paths);
    require(c.max_delay >= 0 && c.max_delay <= tdl_fader::delay_limit,
            "max_delay must be from 0 to the limit of 0.01 s, not ",
            c.max_delay);
    require(c.max_delay * c.samp_rate <= 1e8,
            "max_delay is past the limit of 1e8 samples at this sample rate");
    require(c.correlation >= 0 && c.correlation <= 1,
            "correlation must be from 0 to 1, not ",
            c.correlation);
    for (const auto& spectrum :
         c.spectra.empty() ? doppler_spectrum::standard() : c.spectra) {
        d_shapes.emplace_back(spectrum);
    }
}

const char* path_engine::fault(const path* frame) const
{
    for (const path* p = frame; p < frame + d_config.n_paths; ++p) {
        if (p->id == 0) {
            continue;
        }
        if (!std::isfinite(p->delay + p->phase + p->gain.real() + p->gain.imag() +
                           p->diffuse.real() + p->diffuse.imag() + p->spread + p->skew)) {
            return "a path holds a value that is not finite";
        }
        if (p->delay < 0 || p->delay > d_config.max_delay) {
            return "a path's delay is outside 0 to max_delay";
        }
        if (p->spread < 0 || p->spread > 1e7 || std::abs(p->skew) > 1) {
            return "a path's spread is outside 0 to 10 MHz, or its skew outside -1 to 1";
        }
        if (p->spectrum >= d_shapes.size()) {
            return "a path's spectrum is not one of the fader's spectra";
        }
    }
    return nullptr;
}

uint64_t path_engine::fading_key(const path& p) const
{
    return derive_key(d_config.seed, p.fading ? p.fading : p.id);
}

} // namespace gr::agchannel::kernel
