// SPDX-License-Identifier: GPL-3.0-or-later
#include "tdl.h"
#include <gnuradio/agchannel/tdl_fader.h>

#include <cmath>

namespace gr::agchannel::kernel {
namespace {

bool fades(const path& p) { return p.diffuse != 0.0f; }
bool silent(const path& p) { return p.gain == 0.0f && !fades(p); }

} // namespace

tdl::tdl(const fader_config& config)
    : path_engine(config, tdl_fader::path_limit),
      d_line(config.max_delay * config.samp_rate + 1),
      d_rays(2 * config.n_paths)
{
}

tdl::ray& tdl::ray_for(const path& p)
{
    ray* spare = nullptr;
    for (ray& r : d_rays) {
        if (r.in_use && !r.listed && r.from.id == p.id) {
            return r;
        }
        spare = spare || r.in_use ? spare : &r;
    }
    spare->in_use = true;
    spare->from = p;
    spare->from.gain = spare->from.diffuse = 0;
    spare->course = {};
    spare->process.reset(
        d_shapes[p.spectrum], fading_key(p), d_config.branch, d_config.correlation);
    return *spare;
}

void tdl::push_frame(const path* frame)
{
    for (ray& r : d_rays) {
        r.in_use = r.listed;
        if (r.in_use) {
            // Unless it is listed again, a path coasts on while it ramps out.
            const path before = r.from;
            r.from = r.to;
            r.to.delay =
                std::clamp(2 * r.to.delay - before.delay, 0.0, d_config.max_delay);
            r.to.phase = 2 * r.to.phase - before.phase;
            r.to.gain = r.to.diffuse = 0;
            r.course = r.course.after(d_done);
            r.listed = false;
        }
    }
    for (const path* p = frame; p < frame + d_config.n_paths; ++p) {
        if (p->id != 0) {
            ray& r = ray_for(*p);
            r.to = *p;
            r.listed = true;
        }
    }
    for (ray& r : d_rays) {
        if (r.in_use) {
            prepare(r);
        }
    }
    ++d_frames;
    d_done = 0;
}

void tdl::prepare(ray& r)
{
    r.turn.set((turns(r.to) - turns(r.from)) / frame_len());
    r.course.cycles_per_sample = 0.5 * (r.from.spread + r.to.spread) / d_config.samp_rate;
    r.course.skew = 0.5 * (r.from.skew + r.to.skew);
    const double drift =
        std::abs(r.to.delay - r.from.delay) * d_config.samp_rate / frame_len();
    const double allowed = d_filter.tolerance() / drift;
    r.run = simd::tile;
    while (r.run > 1 && r.run > allowed) {
        r.run /= 2;
    }
}

void tdl::add(ray& r, size_t start, size_t n)
{
    const double per_sample = 1.0 / frame_len();
    const size_t tile_end = std::min(simd::tile, frame_len() - start);
    const uint64_t first = (d_frames - 2) * frame_len() + start;
    for (size_t at = 0; at < n; at += r.run) {
        const double middle = start + 0.5 * (at + std::min(at + r.run, tile_end) - 1);
        const double delay =
            d_config.samp_rate *
            (r.from.delay + (r.to.delay - r.from.delay) * middle * per_sample);
        const uint64_t whole = delay;
        float taps[delay_filter::max_taps];
        d_filter.taps(delay - whole, taps);
        const uint64_t oldest = first + at - whole - d_filter.size() / 2;
        const size_t count = std::min(r.run, n - at);
        simd::fir(d_line.re(oldest), taps, d_filter.size(), count, d_delayed.re + at);
        simd::fir(d_line.im(oldest), taps, d_filter.size(), count, d_delayed.im + at);
    }

    const double progress = start * per_sample, from = turns(r.from);
    const double now = from - std::floor(from) + (turns(r.to) - from) * progress;
    const auto phasor = std::polar(1.0f, float(2 * M_PI * (now - std::round(now))));
    const auto ramp = [&](gr_complex a, gr_complex b) -> simd::ramp {
        return { phasor * (a + (b - a) * float(progress)),
                 phasor * (b - a) * float(per_sample) };
    };
    const bool fading = fades(r.from) || fades(r.to);
    if (fading) {
        r.process.fill(r.course.after(start), n, d_fading);
    }
    simd::mix(d_delayed,
              ramp(r.from.gain, r.to.gain),
              ramp(r.from.diffuse, r.to.diffuse),
              fading ? &d_fading : nullptr,
              r.turn,
              n,
              d_sum);
}

size_t tdl::process(const gr_complex* in, gr_complex* out, size_t n)
{
    size_t count = 0;
    if (d_line.count() < latency()) {
        count = std::min<size_t>(n, latency() - d_line.count());
        d_line.write(in, count);
        std::fill_n(out, count, 0.0f);
    }
    while (count < n && !needs_frame()) {
        const size_t skip = d_done % simd::tile;
        const size_t fresh =
            std::min({ n - count, simd::tile - skip, frame_len() - d_done });
        d_line.write(in + count, fresh);
        std::fill_n(d_sum.re, skip + fresh + simd::slack, 0.0f);
        std::fill_n(d_sum.im, skip + fresh + simd::slack, 0.0f);
        for (ray& r : d_rays) {
            if (r.in_use && !(silent(r.from) && silent(r.to))) {
                add(r, d_done - skip, skip + fresh);
            }
        }
        volk_32f_x2_interleave_32fc(out + count, d_sum.re + skip, d_sum.im + skip, fresh);
        d_done += fresh;
        count += fresh;
    }
    return count;
}

} // namespace gr::agchannel::kernel
