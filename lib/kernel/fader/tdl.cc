// SPDX-License-Identifier: GPL-3.0-or-later
#include "tdl.h"
#include <gnuradio/agchannel/tdl_fader.h>

#include <cmath>

namespace gr::agchannel::kernel {

tdl::tdl(const fader_config& config)
    : path_engine(config, tdl_fader::path_limit),
      d_line(config.max_delay * config.samp_rate + 1)
{
    d_plans.reserve(d_rays.size());
}

void tdl::start_interval()
{
    d_plans.clear();
    for (ray& r : d_rays) {
        if (r.audible()) {
            plan& p = d_plans.emplace_back(plan{ &r, {}, simd::tile, 0, {} });
            const double step = (turns(r.to) - turns(r.from)) / frame_len();
            p.turn.set(step);
            const double drift =
                std::abs(r.to.delay - r.from.delay) * d_config.samp_rate / frame_len();
            while (p.run > 1 && p.run * drift > d_filter.tolerance()) {
                p.run /= 2;
            }
            // A cubic through four even points of an arc of a radians misses it by a^4 /
            // 1944.
            const double arc = std::sqrt(std::sqrt(1944 * d_filter.tolerance() / 4));
            const double pace =
                std::abs(step) + (r.fades() ? r.process.pace(r.course) : 0);
            const size_t tiles = std::min(arc / (2 * M_PI * pace) / simd::tile, 64.0);
            p.span = p.run >= simd::slack ? tiles * simd::tile : 0;
        }
    }
}

uint64_t tdl::aim(const plan& p, size_t start, size_t at, float* taps) const
{
    const size_t end = std::min(start + at + p.run, frame_len());
    const double middle = 0.5 * (start + at + end - 1);
    const double delay = d_config.samp_rate * p.source->delay(middle / frame_len());
    const uint64_t whole = delay;
    d_filter.taps(delay - whole, taps);
    return interval_start() + start + at - whole - d_filter.size() / 2;
}

void tdl::add_smooth(plan& p, size_t start, size_t n)
{
    const size_t into = start % p.span;
    const double third = std::min(p.span, frame_len() - (start - into)) / 3.0;
    if (into == 0) {
        gr_complex points[4];
        for (int i = 0; i < 4; ++i) {
            points[i] = gain(*p.source, start + i * third);
        }
        p.cubic = simd::curve::through(points);
    }
    for (size_t at = 0; at < n; at += p.run) {
        float taps[delay_filter::max_taps];
        const uint64_t oldest = aim(p, start, at, taps);
        const simd::curve gain{ p.cubic,
                                float((into + at) / third - 1),
                                float(1 / third) };
        simd::fir_mix(d_line.re(oldest),
                      d_line.im(oldest),
                      taps,
                      d_filter.size(),
                      gain,
                      std::min(p.run, n - at),
                      d_sum,
                      at);
    }
}

void tdl::add(const plan& p, size_t start, size_t n)
{
    ray& r = *p.source;
    for (size_t at = 0; at < n; at += p.run) {
        float taps[delay_filter::max_taps];
        const uint64_t oldest = aim(p, start, at, taps);
        const size_t count = std::min(p.run, n - at);
        simd::fir(d_line.re(oldest), taps, d_filter.size(), count, d_delayed.re + at);
        simd::fir(d_line.im(oldest), taps, d_filter.size(), count, d_delayed.im + at);
    }

    const double per_sample = 1.0 / frame_len();
    const gr_complex turned = phasor(r, start * per_sample);
    const auto ramp = [&](gr_complex a, gr_complex b) -> simd::ramp {
        const gr_complex step = (b - a) * float(per_sample);
        return { turned * (a + step * float(start)), turned * step };
    };
    if (r.fades()) {
        r.process.fill(r.course.after(start), n, d_fading);
    }
    simd::mix(d_delayed,
              ramp(r.from.gain, r.to.gain),
              ramp(r.from.diffuse, r.to.diffuse),
              r.fades() ? &d_fading : nullptr,
              p.turn,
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
        for (plan& p : d_plans) {
            p.span ? add_smooth(p, d_done - skip, skip + fresh)
                   : add(p, d_done - skip, skip + fresh);
        }
        volk_32f_x2_interleave_32fc(out + count, d_sum.re + skip, d_sum.im + skip, fresh);
        d_done += fresh;
        count += fresh;
    }
    return count;
}

} // namespace gr::agchannel::kernel
