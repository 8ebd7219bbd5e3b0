// SPDX-License-Identifier: GPL-3.0-or-later
#include "dense.h"
#include <gnuradio/agchannel/dense_fader.h>

#include <volk/volk.h>

#include <cmath>

namespace gr::agchannel::kernel {
namespace {

size_t power_of_two(size_t least)
{
    size_t size = 64;
    while (size < least) {
        size *= 2;
    }
    return size;
}

double power(const path& p) { return std::norm(p.gain) + std::norm(p.diffuse); }

} // namespace

dense::dense(const fader_config& config)
    : path_engine(config, dense_fader::path_limit),
      d_block(std::min<size_t>(frame_len(), 8192)),
      d_input(power_of_two(config.max_delay * config.samp_rate + 2 * latency() + 64)),
      d_output(d_block + simd::slack)
{
    const size_t longest =
        std::min<double>(config.max_delay * config.samp_rate, max_span);
    const size_t largest = power_of_two(longest + 3 * d_filter.size() + d_block);
    for (size_t size = 64; size <= largest; size *= 2) {
        d_transforms.emplace_back(size);
    }
    d_from.resize(d_transforms.back().forward.in.size());
    d_to.resize(d_from.size());
}

const char* dense::fault(const path* frame) const
{
    if (const char* reason = path_engine::fault(frame)) {
        return reason;
    }
    // This frame, the last one, and where the last one's paths coast to.
    double least = d_config.max_delay, most = 0;
    const auto include = [&](double delay) {
        least = std::min(least, delay);
        most = std::max(most, delay);
    };
    for (const path* p = frame; p < frame + d_config.n_paths; ++p) {
        p->id ? include(p->delay) : void();
    }
    for (const ray& r : d_rays) {
        if (r.listed) {
            include(r.to.delay);
            include(coasted(r).delay);
        }
    }
    return (most - least) * d_config.samp_rate > max_span
               ? "the delays span more than the limit of 32000 samples"
               : nullptr;
}

void dense::start_interval()
{
    const auto layout = std::pair(d_transform, d_first_tap);
    const gr_complex turned(
        std::polar(1.0, 2 * M_PI * std::remainder(d_common_turns, 1.0)));
    plan_response();
    plan_stretches();
    // The last interval ended with this one's first response, but for the common
    // rotation.
    if (interval_start() > 0 && layout == std::pair(d_transform, d_first_tap)) {
        for (size_t i = 0; i < d_transform->forward.in.size(); ++i) {
            d_to[i] *= turned;
        }
    } else {
        make_response(0, d_to);
    }
}

void dense::plan_response()
{
    double least = d_config.max_delay, most = 0;
    for (const ray& r : d_rays) {
        if (r.audible()) {
            least = std::min({ least, r.from.delay, r.to.delay });
            most = std::max({ most, r.from.delay, r.to.delay });
        }
    }
    const int64_t first = std::min(least, most) * d_config.samp_rate;
    d_first_tap = first - (d_filter.size() / 2 - 1);
    d_taps = int64_t(most * d_config.samp_rate) - first + d_filter.size();
}

void dense::plan_stretches()
{
    double total = 1e-300, turned = 0;
    for (const ray& r : d_rays) {
        if (r.audible()) {
            const double weight = power(r.from) + power(r.to);
            total += weight;
            turned += weight * (turns(r.to) - turns(r.from));
        }
    }
    d_common_turns = turned / total;

    // A chord across an angle a misses the arc by a^2 / 8; a ramp adds its change times a
    // / 4.
    double error = 0;
    for (const ray& r : d_rays) {
        if (r.audible()) {
            const double slip = std::abs(r.to.delay - r.from.delay) * d_config.samp_rate;
            const double angle =
                2 * M_PI *
                (std::abs(turns(r.to) - turns(r.from) - d_common_turns) + 0.4 * slip);
            const double faded = angle + 2 * M_PI * r.course.cycles_per_sample *
                                             frame_len() * (1 + std::abs(r.course.skew));
            const auto missed = [](gr_complex from, gr_complex to, double a) {
                return (std::norm(from) + std::norm(to)) * std::pow(a * a / 8, 2) +
                       2 * std::norm(to - from) * a * a / 16;
            };
            error += missed(r.from.gain, r.to.gain, angle) +
                     missed(r.from.diffuse, r.to.diffuse, faded);
        }
    }
    const double allowed = 2 * d_filter.tolerance(); // as an amplitude
    const double needed = std::max(std::sqrt(std::sqrt(error / total) / allowed), 1.0);
    const double longest = std::max(std::floor(frame_len() / needed), 1.0);
    d_stretch = std::ceil(frame_len() / std::ceil(frame_len() / longest)); // evened out

    double cheapest = INFINITY;
    for (transform& candidate : d_transforms) {
        const size_t size = candidate.forward.in.size();
        if (size > d_taps + simd::max_lanes) {
            const double fits = std::min(d_block, size - d_taps - simd::max_lanes);
            const double blocks = std::ceil(d_stretch / fits);
            // Beyond the L1 cache, a point costs more than its logarithm says.
            const double cost =
                (3 * blocks + 1) * size * std::log2(size) * (size > 2048 ? 1.5 : 1);
            d_transform = cost < cheapest ? &candidate : d_transform;
            cheapest = std::min(cheapest, cost);
        }
    }
}

void dense::make_response(size_t at, volk::vector<gr_complex>& spectrum)
{
    dft& forward = d_transform->forward;
    std::fill(forward.in.begin(), forward.in.end(), 0.0f);
    const double progress = double(at) / frame_len();
    for (ray& r : d_rays) {
        if (!r.audible()) {
            continue;
        }
        const gr_complex weight = gain(r, at, d_common_turns) / float(forward.in.size());
        const double delay = std::clamp(r.delay(progress),
                                        std::min(r.from.delay, r.to.delay),
                                        std::max(r.from.delay, r.to.delay)) *
                             d_config.samp_rate;
        const int64_t whole = delay;
        float taps[delay_filter::max_taps];
        d_filter.taps(1 - (delay - whole), taps); // the mirror image runs newest first
        gr_complex* response =
            &forward.in[whole - (d_filter.size() / 2 - 1) - d_first_tap];
        for (size_t i = 0; i < d_filter.size(); ++i) {
            response[i] += weight * taps[i];
        }
    }
    forward.execute();
    std::copy(forward.out.begin(), forward.out.end(), spectrum.begin());
}

size_t dense::convolve_block(gr_complex* out)
{
    const size_t into = d_done % d_stretch, start = d_done - into;
    const size_t length = std::min(d_stretch, frame_len() - start);
    if (into == 0) {
        d_from.swap(d_to);
        make_response(start + length, d_to);
    }
    auto& [forward, backward] = *d_transform;
    const size_t size = forward.in.size();
    const size_t n =
        std::min({ length - into, d_block, size - d_taps - simd::max_lanes });

    const size_t wanted = d_taps - 1 + n;
    const size_t oldest =
        (interval_start() + d_done - d_first_tap - (d_taps - 1)) % d_input.size();
    const size_t run = std::min(wanted, d_input.size() - oldest);
    std::copy_n(&d_input[oldest], run, forward.in.data());
    std::copy_n(d_input.data(), wanted - run, forward.in.data() + run);
    std::fill(forward.in.begin() + wanted, forward.in.end(), 0.0f);
    forward.execute();

    const double step = d_common_turns / frame_len();
    const auto turn =
        std::polar(1.0f, float(2 * M_PI * std::remainder(step * d_done, 1.0)));
    for (const int end : { 0, 1 }) {
        volk_32fc_x2_multiply_32fc(backward[end].in.data(),
                                   forward.out.data(),
                                   (end ? d_to : d_from).data(),
                                   size);
        backward[end].execute();
    }
    simd::phasors turning;
    turning.set(step);
    simd::cross_fade(&backward[0].out[d_taps - 1],
                     &backward[1].out[d_taps - 1],
                     float(into) / length,
                     1.0f / length,
                     turn,
                     turning,
                     n,
                     out);
    d_done += n;
    return n;
}

size_t dense::process(const gr_complex* in, gr_complex* out, size_t n)
{
    size_t count = 0;
    while (count < n && !needs_frame()) {
        size_t run = n - count;
        if (d_written < latency()) {
            run = std::min<size_t>(run, latency() - d_written);
            std::fill_n(out + count, run, 0.0f);
        } else if (d_read == d_ready && run >= d_output.size()) {
            run = convolve_block(out + count);
        } else {
            if (d_read == d_ready) {
                d_ready = convolve_block(d_output.data());
                d_read = 0;
            }
            run = std::min(run, d_ready - d_read);
            std::copy_n(&d_output[d_read], run, out + count);
            d_read += run;
        }
        const size_t at = d_written % d_input.size(),
                     fits = std::min(run, d_input.size() - at);
        std::copy_n(in + count, fits, &d_input[at]);
        std::copy_n(in + count + fits, run - fits, d_input.data());
        d_written += run;
        count += run;
    }
    return count;
}

} // namespace gr::agchannel::kernel
