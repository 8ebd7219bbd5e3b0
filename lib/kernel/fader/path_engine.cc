// SPDX-License-Identifier: GPL-3.0-or-later
#include "path_engine.h"
#include "kernel/common/random.h"
#include "kernel/common/require.h"
#include <gnuradio/agchannel/tdl_fader.h>

#include <algorithm>
#include <cmath>
#include <utility>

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
    d_rays.resize(2 * c.n_paths);
    d_ray_of_slot.resize(c.n_paths);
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

path_engine::ray& path_engine::ray_for(const path& p, size_t& hint)
{
    const auto continues = [&](const ray& r) {
        return r.in_use && !r.listed && r.from.id == p.id;
    };
    if (continues(d_rays[hint])) {
        return d_rays[hint];
    }
    auto found = std::find_if(d_rays.begin(), d_rays.end(), continues);
    if (found == d_rays.end()) {
        found =
            std::find_if(d_rays.begin(), d_rays.end(), [](auto& r) { return !r.in_use; });
        found->in_use = true;
        found->from = p;
        found->from.gain = found->from.diffuse = 0;
        found->course = {};
        found->process.reset(d_shapes[p.spectrum],
                             derive_key(d_config.seed, p.fading ? p.fading : p.id),
                             d_config.branch,
                             d_config.correlation);
    }
    hint = found - d_rays.begin();
    return *found;
}

path path_engine::coasted(const ray& r) const
{
    path next = r.to;
    next.delay = std::clamp(2 * r.to.delay - r.from.delay, 0.0, d_config.max_delay);
    next.phase = 2 * r.to.phase - r.from.phase;
    next.gain = next.diffuse = 0;
    return next;
}

void path_engine::push_frame(const path* frame)
{
    for (ray& r : d_rays) {
        r.in_use = std::exchange(r.listed, false);
        if (r.in_use) {
            r.from = std::exchange(r.to, coasted(r));
            r.course = r.course.after(d_done);
        }
    }
    for (int slot = 0; slot < d_config.n_paths; ++slot) {
        if (frame[slot].id != 0) {
            ray& r = ray_for(frame[slot], d_ray_of_slot[slot]);
            r.to = frame[slot];
            r.listed = true;
        }
    }
    for (ray& r : d_rays) {
        r.course.cycles_per_sample =
            0.5 * (r.from.spread + r.to.spread) / d_config.samp_rate;
        r.course.skew = 0.5 * (r.from.skew + r.to.skew);
    }
    ++d_frames;
    d_done = 0;
    if (d_frames >= 2) {
        start_interval();
    }
}

gr_complex path_engine::phasor(const ray& r, double progress, double common) const
{
    const double from = turns(r.from);
    const double now = from - std::floor(from) + (turns(r.to) - from - common) * progress;
    return std::polar(1.0f, float(2 * M_PI * (now - std::floor(now + 0.5))));
}

gr_complex path_engine::gain(ray& r, double at, double common) const
{
    const float part = at / frame_len();
    gr_complex amplitude = r.from.gain + (r.to.gain - r.from.gain) * part;
    if (r.fades()) {
        amplitude += (r.from.diffuse + (r.to.diffuse - r.from.diffuse) * part) *
                     r.process.value(r.course.after(at));
    }
    return amplitude * phasor(r, at / frame_len(), common);
}

} // namespace gr::agchannel::kernel
