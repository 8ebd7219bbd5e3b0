// SPDX-License-Identifier: GPL-3.0-or-later
// The kernels with no scheduler, so that the sanitizers see every buffer's true size.
#define BOOST_TEST_MODULE agchannel
#include "kernel/fader/stream_fader.h"
#include <gnuradio/agchannel/simd.h>

#include <boost/test/unit_test.hpp>

#include <functional>
#include <random>

using namespace gr::agchannel;

namespace {

using signal_t = std::vector<gr_complex>;

//! Filters in pieces of random length, each in a buffer of its own.
signal_t filter(kernel::stream_fader& engine,
                const signal_t& in,
                const std::function<std::vector<path>(int)>& frame,
                unsigned seed)
{
    std::mt19937 random(seed);
    signal_t out;
    for (int frames = 0; out.size() < in.size();) {
        if (engine.needs_frame()) {
            const auto next = frame(frames++);
            BOOST_REQUIRE(!engine.fault(next.data()));
            engine.push_frame(next.data());
            continue;
        }
        const size_t n = std::min<size_t>(1 + random() % 900, in.size() - out.size());
        const signal_t piece(&in[out.size()], &in[out.size()] + n);
        signal_t result(n);
        result.resize(engine.process(piece.data(), result.data(), n));
        out.insert(out.end(), result.begin(), result.end());
    }
    return out;
}

double error_of_a_moving_path()
{
    constexpr double rate = 1e7, carrier = 2e9, tone = 0.38 * rate;
    const auto delay = [](double t) { return 3.05e-6 + 1e-6 * t; };
    kernel::stream_fader engine(
        { rate, carrier, 1234, 1, 1e-5, 0, { doppler_spectrum() } }, 1);
    signal_t in(12000);
    for (size_t n = 0; n < in.size(); ++n) {
        in[n] = std::polar(1.0, 2 * M_PI * tone * n / rate);
    }
    const auto frame = [&](int k) {
        return std::vector<path>{ { 1, delay(k * 1234 / rate), 0, 1, 0, 0, 0, 0, 0, 0 } };
    };
    const signal_t out = filter(engine, in, frame, 1);
    double worst = 0;
    for (size_t n = 100; n + engine.latency() < out.size(); ++n) {
        const double t = n / rate;
        const auto exact =
            std::polar(1.0, 2 * M_PI * (tone * t - (tone + carrier) * delay(t)));
        worst = std::max(
            worst, std::abs(std::complex<double>(out[n + engine.latency()]) - exact));
    }
    return worst;
}

//! Paths that come, go and jump between the least and the greatest delay.
void check_wild_frames(int frame_len, const char* accuracy)
{
    const kernel::fader_config config{
        1e5,      1e9, frame_len, 5, 1e-2, 3, { doppler_spectrum("gaussian") },
        accuracy, 1,   0.5
    };
    const auto frame = [](int k) {
        std::mt19937 random(k);
        std::vector<path> paths(5);
        for (path& p : paths) {
            const double delays[] = { 0, 1e-2, 1e-5 * (random() % 1000), 0.5e-5 };
            p = { random() % 7,
                  delays[random() % 4],
                  1.0 * random(),
                  1,
                  float(random() % 2),
                  0,
                  float(random() % 3 * 900),
                  float(random() % 3) - 1,
                  0,
                  0 };
        }
        return paths;
    };
    const signal_t in(3000, 1);
    kernel::stream_fader first(config, 5), second(config, 5);
    const signal_t out = filter(first, in, frame, 1);
    BOOST_TEST(out == filter(second, in, frame, 2));
    BOOST_TEST(
        std::all_of(out.begin(), out.end(), [](auto y) { return std::abs(y) < 50; }));
}

} // namespace

BOOST_AUTO_TEST_CASE(every_instruction_set_matches_theory)
{
    for (const auto& target : detail::simd_targets()) {
        detail::use_simd_target(target);
        BOOST_TEST(error_of_a_moving_path() < 1e-3, target);
    }
    detail::use_simd_target("");
}

BOOST_AUTO_TEST_CASE(wild_frames_stay_in_bounds_for_any_buffer_size)
{
    for (const int frame_len : { 1, 7, 513 }) {
        for (const char* accuracy : { "standard", "high" }) {
            check_wild_frames(frame_len, accuracy);
        }
    }
}

BOOST_AUTO_TEST_CASE(each_route_is_taken_and_gives_the_same_on_every_instruction_set)
{
    struct route {
        int paths;
        double spacing, spread; // samples and Hz
        size_t kernel::fader::census::*taken;
    };
    const route routes[] = { { 4, 200.3, 100, &kernel::fader::census::single },
                             { 23, 1.01, 5, &kernel::fader::census::summed },   // held
                             { 23, 1.01, 900, &kernel::fader::census::summed }, // sloped
                             { 200, 1.5, 100, &kernel::fader::census::fast } };
    std::mt19937 random(1);
    signal_t in(9000);
    std::generate(
        in.begin(), in.end(), [&] { return std::polar(1.0f, float(random() % 7)); });
    for (const route& tried : routes) {
        const auto frame = [&](int) {
            std::vector<path> paths;
            for (uint64_t k = 1; k <= uint64_t(tried.paths); ++k) {
                paths.push_back({ k,
                                  k * tried.spacing / 2e7,
                                  0,
                                  0,
                                  1,
                                  0,
                                  float(tried.spread),
                                  0,
                                  0,
                                  0 });
            }
            return paths;
        };
        signal_t first;
        for (const auto& target : detail::simd_targets()) {
            detail::use_simd_target(target);
            kernel::stream_fader fader({ 2e7, 2e9, 4096, tried.paths, 1e-4 },
                                       tried.paths);
            const signal_t out = filter(fader, in, frame, first.size());
            BOOST_TEST((fader.filters().routes().*tried.taken) == size_t(tried.paths));
            first = first.empty() ? out : first;
            float worst = 0;
            for (size_t n = 0; n < out.size(); ++n) {
                worst = std::max(worst, std::abs(out[n] - first[n]));
            }
            BOOST_TEST(worst < 1e-5 * std::sqrt(tried.paths), target);
        }
    }
    detail::use_simd_target("");
}
