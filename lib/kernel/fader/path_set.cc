// SPDX-License-Identifier: GPL-3.0-or-later
#include "path_set.h"
#include "kernel/common/random.h"

#include <utility>

namespace gr::agchannel::kernel {

path_set::path_set(const fader_config& config)
    : d_config(config),
      d_filter(delay_filter::of(config.accuracy)),
      d_per_sample(1.0 / config.frame_len),
      d_tuning{ config.frequency },
      d_ray_of_slot(config.n_paths)
{
    for (const auto& spectrum :
         config.spectra.empty() ? doppler_spectrum::standard() : config.spectra) {
        d_shapes.push_back(doppler_shape::of(spectrum));
    }
}

void path_set::restart(const tuning& tuned)
{
    d_tuning = tuned;
    d_frames = 0;
    for (ray& r : d_rays) {
        r.in_use = r.listed = false;
    }
}

bool path_set::place(const path& p, size_t& index)
{
    const auto continues = [&](const ray& r) {
        return r.in_use && !r.listed && r.from.id == p.id;
    };
    if (index < d_rays.size() && continues(d_rays[index])) {
        return false;
    }
    auto found =
        d_frames ? std::find_if(d_rays.begin(), d_rays.end(), continues) : d_rays.end();
    if (found != d_rays.end()) {
        index = found - d_rays.begin();
        return false;
    }
    while (d_free < d_rays.size() && d_rays[d_free].in_use) {
        ++d_free;
    }
    d_rays.resize(std::max(d_rays.size(), d_free + 1));
    ray& r = d_rays[index = d_free];
    r.in_use = true;
    r.from = p;
    r.from.gain = r.from.diffuse = 0;
    r.course = {};
    r.process.reset(*d_shapes[p.spectrum],
                    derive_key(d_config.seed, p.fading ? p.fading : p.id),
                    d_config.branch,
                    d_config.correlation);
    return true;
}

path path_set::coasted(const ray& r) const
{
    path next = r.to;
    next.delay = std::clamp(2 * r.to.delay - r.from.delay, 0.0, d_config.max_delay);
    next.phase = 2 * r.to.phase - r.from.phase;
    next.gain = next.diffuse = 0;
    return next;
}

void path_set::push(const path* frame, const fading_clock* clocks)
{
    for (ray& r : d_rays) {
        r.in_use = std::exchange(r.listed, false);
        if (r.in_use) {
            r.from = std::exchange(r.to, coasted(r));
            r.course = r.course.after(d_frames > 1 ? frame_len() : 0);
            r.course.cycles_per_sample = r.from.spread / d_config.samp_rate;
            r.course.skew = r.from.skew;
        }
    }
    double sooner = d_tuning.advance;
    for (const path* p = frame; sooner && p < frame + d_config.n_paths; ++p) {
        sooner = p->id ? std::min(sooner, p->delay) : sooner;
    }
    d_free = 0;
    for (int slot = 0; slot < d_config.n_paths; ++slot) {
        if (frame[slot].id == 0) {
            continue;
        }
        path p = frame[slot];
        p.gain *= d_tuning.gain;
        p.diffuse *= d_tuning.gain;
        p.delay -= sooner;
        p.phase -= 2 * M_PI * d_tuning.frequency * sooner;
        const bool born = place(p, d_ray_of_slot[slot]);
        ray& r = d_rays[d_ray_of_slot[slot]];
        r.listed = true;
        r.to = p;
        r.course.cycles_per_sample =
            (double(r.from.spread) + r.to.spread) / (2 * d_config.samp_rate);
        r.course.skew = (double(r.from.skew) + r.to.skew) / 2;
        if (born && clocks) {
            // The clock holds at this frame, and the course at the one before.
            r.course.cycles = clocks[slot].cycles;
            r.course.turns = clocks[slot].turns;
            r.course = r.course.after(d_frames ? -double(frame_len()) : 0);
            r.course.cycles = std::max(r.course.cycles, 0.0);
        }
    }
    ++d_frames;
}

void path_set::gains(
    ray& r, double at, double step, size_t n, gr_complex* out, double common) const
{
    if (r.fades()) {
        r.process.values(r.course.after(at + offset()), step, n, out);
    } else {
        std::fill_n(out, n, 0.0f);
    }
    const double turn = (turning(r) - common) * step * d_per_sample;
    const gr_complex advance = phasor_of(turn);
    gr_complex phasor = phasor_of(phase(r, at, common));
    for (size_t i = 0; i < n; ++i, phasor *= advance) {
        const float part = progress(at + i * step);
        out[i] =
            phasor * (r.from.gain + (r.to.gain - r.from.gain) * part +
                      (r.from.diffuse + (r.to.diffuse - r.from.diffuse) * part) * out[i]);
    }
}

} // namespace gr::agchannel::kernel
