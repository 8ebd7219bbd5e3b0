// SPDX-License-Identifier: GPL-3.0-or-later
#include "path_filter.h"

namespace gr::agchannel::kernel {
namespace {

size_t run_of(const path_set& paths, const ray& r)
{
    size_t run = simd::tile;
    while (run > 1 &&
           run * paths.slip(r) > paths.filter().tolerance() * paths.frame_len()) {
        run /= 2;
    }
    return run;
}

size_t span_of(const path_set& paths, const ray& r, size_t run)
{
    // A cubic through four even points of an arc of a radians misses it by a^4 / 1944.
    const double arc = std::sqrt(std::sqrt(1944 * paths.filter().tolerance() / 4));
    const double pace = std::abs(paths.turning(r)) / paths.frame_len() +
                        (r.fades() ? r.process.pace(r.course) : 0);
    const size_t tiles = std::min(arc / (2 * M_PI * pace) / simd::tile, 64.0);
    return run >= simd::slack ? tiles * simd::tile : 0;
}

} // namespace

path_filter::path_filter(const path_set& paths, ray& source)
    : d_paths(paths),
      d_ray(source),
      d_run(run_of(paths, source)),
      d_span(span_of(paths, source, d_run))
{
    if (!d_span) {
        d_turn.set(paths.turning(source) / paths.frame_len());
    }
}

double path_filter::cost(const path_set& paths, const ray& source)
{
    const size_t run = run_of(paths, source);
    return paths.filter().size() * (span_of(paths, source, run) ? 0.055 : 0.075) +
           20.0 / run + 200.0 / paths.frame_len();
}

void path_filter::add(tile_job& job) { d_span ? add_smooth(job) : add_rough(job); }

uint64_t path_filter::aim(const tile_job& job, size_t at, float* taps) const
{
    const size_t first = job.start + at,
                 end = std::min(first + d_run, d_paths.frame_len());
    const double delay = d_paths.delay(d_ray, 0.5 * (first + end - 1));
    const uint64_t whole = delay;
    d_paths.filter().taps(delay - whole, taps);
    return job.origin + first - whole - d_paths.filter().size() / 2;
}

void path_filter::add_smooth(tile_job& job)
{
    const size_t into = job.start % d_span, first = job.start - into;
    const double third = std::min(d_span, d_paths.frame_len() - first) / 3.0;
    if (d_cubic_start != first) {
        gr_complex points[4];
        d_paths.gains(d_ray, first, third, 4, points);
        d_cubic = simd::curve::through(points);
        d_cubic_start = first;
    }
    for (size_t at = job.from / d_run * d_run; at < job.to; at += d_run) {
        float taps[delay_filter::max_taps];
        const uint64_t oldest = aim(job, at, taps);
        simd::fir_mix(job.line->re(oldest),
                      job.line->im(oldest),
                      taps,
                      d_paths.filter().size(),
                      { d_cubic, float((into + at) / third - 1), float(1 / third) },
                      std::min(d_run, job.to - at),
                      job.sum,
                      at);
    }
}

void path_filter::add_rough(tile_job& job)
{
    const size_t n_taps = d_paths.filter().size();
    for (size_t at = job.from / d_run * d_run; at < job.to; at += d_run) {
        float taps[delay_filter::max_taps];
        const uint64_t oldest = aim(job, at, taps);
        const size_t count = std::min(d_run, job.to - at);
        simd::fir(job.line->re(oldest), taps, n_taps, count, job.delayed.re + at);
        simd::fir(job.line->im(oldest), taps, n_taps, count, job.delayed.im + at);
    }

    const double start = job.start + d_paths.offset();
    const gr_complex turned = phasor_of(d_paths.phase(d_ray, job.start));
    const auto ramp = [&](gr_complex a, gr_complex b) -> simd::ramp {
        const gr_complex step = (b - a) / float(d_paths.frame_len());
        return { turned * (a + step * float(start)), turned * step };
    };
    if (d_ray.fades()) {
        d_ray.process.fill(d_ray.course.after(start), job.to, job.faded);
    }
    simd::mix(job.delayed,
              ramp(d_ray.from.gain, d_ray.to.gain),
              ramp(d_ray.from.diffuse, d_ray.to.diffuse),
              d_ray.fades() ? &job.faded : nullptr,
              d_turn,
              job.to,
              job.sum);
}

} // namespace gr::agchannel::kernel
