// SPDX-License-Identifier: GPL-3.0-or-later
#include "every_target.h"
#include "kernel/common/random.h"
#include "kernel/fader/cross_fader.h"

using namespace gr::agchannel::kernel::simd;
using namespace loops;

BOOST_AUTO_TEST_SUITE(fader_loops)

namespace {

planes random_planes()
{
    planes x;
    randomise(x.re);
    randomise(x.im);
    return x;
}

exact at(const planes& x, size_t i) { return { x.re[i], x.im[i] }; }

exact at(const ramp& line, size_t i)
{
    return exact(line.start) + exact(line.step) * double(i);
}

exact at(const curve& line, size_t i)
{
    const double u = line.x + double(i) * line.dx;
    return exact(line.c[0]) +
           u * (exact(line.c[1]) + u * (exact(line.c[2]) + u * exact(line.c[3])));
}

template <class Check>
void at_every_length(Check check)
{
    on_every_target([&] {
        for (const size_t n : { 1, 7, 8, 33, 200, 448 }) {
            BOOST_TEST_CONTEXT("length " << n) { check(n); }
        }
    });
}

} // namespace

BOOST_AUTO_TEST_CASE(delay_filters_and_their_gains)
{
    at_every_length([](size_t n) {
        const curve gain{
            { random_complex(), random_complex(), random_complex(), random_complex() },
            0.1f,
            0.002f
        };
        planes line;
        cubic(gain, n, line, slack);
        BOOST_TEST(worst(
                       n,
                       [&](size_t i) { return at(line, slack + i); },
                       [&](size_t i) { return at(gain, i); }) < 2e-6);
        for (const size_t count : { 20, 28 }) {
            const planes in = random_planes(), before = random_planes();
            std::vector<float> taps(count);
            randomise(taps);
            const auto delayed = [&](size_t i) {
                exact sum;
                for (size_t j = 0; j < count; j++) {
                    sum += double(taps[j]) * at(in, 1 + i + j);
                }
                return sum;
            };
            planes out, sum = before;
            fir(in.re + 1, taps.data(), count, n, out.re);
            BOOST_TEST(worst(
                           n,
                           [&](size_t i) { return out.re[i]; },
                           [&](size_t i) { return delayed(i).real(); }) < 5e-6);
            fir_mix(in.re + 1, in.im + 1, taps.data(), count, gain, n, sum, slack);
            BOOST_TEST(worst(
                           n,
                           [&](size_t i) { return at(sum, slack + i); },
                           [&](size_t i) {
                               return at(before, slack + i) + at(gain, i) * delayed(i);
                           }) < 2e-5);
        }
    });
}

BOOST_AUTO_TEST_CASE(mixing)
{
    at_every_length([](size_t n) {
        const planes in = random_planes(), fading = random_planes(),
                     before = random_planes();
        const ramp gain{ random_complex(), random_complex() / 500.0f },
            diffuse{ random_complex(), random_complex() / 500.0f };
        phasors steps;
        steps.set(0.0123);
        for (const double fades : { 0, 1 }) {
            planes sum = before;
            mix(in, gain, diffuse, fades ? &fading : nullptr, steps, n, sum);
            BOOST_TEST(worst(
                           n,
                           [&](size_t i) { return at(sum, i); },
                           [&](size_t i) {
                               return at(before, i) +
                                      (at(gain, i) +
                                       fades * at(diffuse, i) * at(fading, i)) *
                                          turn(0.0123 * i) * at(in, i);
                           }) < 1e-4);
        }
    });
}

BOOST_AUTO_TEST_CASE(fast_convolution_that_cross_fades)
{
    using namespace gr::agchannel::kernel;
    constexpr size_t count = 37, stride = 48;
    std::vector<float> terms[2] = { std::vector<float>(6 * stride),
                                    std::vector<float>(6 * stride) };
    std::vector<std::complex<float>> in(4200), out(in);
    std::generate(in.begin(), in.end(), random_complex);
    randomise(terms[0]);
    randomise(terms[1]);
    const moving_taps taps[] = { { terms[0].data(), stride, count, 0, 0 },
                                 { terms[1].data(), stride, count, 0, 0 } };
    rotation steps;
    steps.set(-0.004);
    on_every_target([&] {
        delay_line line(in.size());
        line.write(0, in.data(), in.size());
        for (const size_t size : { 128, 256, 2048, 4096 }) {
            const auto fader = cross_fader::make(size);
            const size_t n = size == 256 ? 3 : size - count + 1;
            fader->push(taps[0]);
            fader->push(taps[1]);
            fader->render({ &line, 5, count, n, 0.1f, 2e-4f, 0.3, &steps, false },
                          out.data());
            const auto wanted = [&](size_t i) {
                exact sum = 0;
                for (size_t j = 0; j < count; ++j) {
                    sum += exact(in[5 + i + j]) *
                           (exact(taps[0][j]) +
                            (0.1 + 2e-4 * i) * exact(taps[1][j] - taps[0][j]));
                }
                return turn(0.3 - 0.004 * i) * sum;
            };
            BOOST_TEST(worst(
                           n, [&](size_t i) { return out[i]; }, wanted) < 1e-4);
        }
    });
}

BOOST_AUTO_TEST_CASE(summed_taps_that_move)
{
    rotation steps;
    steps.set(0.003);
    const planes in = random_planes(), before = random_planes();
    for (const size_t count : { 1, 20, 33, 50, 256 }) {
        std::vector<float> terms(6 * max_summed_taps);
        randomise(terms);
        const moving_taps taps{ terms.data(), max_summed_taps, count, -0.4f, 0.002f };
        const auto wanted = [&](size_t i, bool sloped) {
            const double x = taps.x + double(i / block * block) * taps.dx,
                         along = sloped * (i % block - (block - 1) / 2.0) * taps.dx;
            exact sum;
            for (size_t j = 0; j < count; j++) {
                const auto term = [&](size_t k) {
                    return exact(terms[2 * k * taps.stride + j],
                                 terms[(2 * k + 1) * taps.stride + j]);
                };
                sum += (term(0) + x * (term(1) + x * term(2)) +
                        along * (term(1) + 2 * x * term(2))) *
                       at(in, i - block + j);
            }
            return sum * turn(0.3 + 0.003 * i);
        };
        on_every_target([&] {
            for (const bool sloped : { false, true }) {
                for (const bool add : { false, true }) {
                    planes sum = before;
                    convolve({ in.re,
                               in.im,
                               taps,
                               sloped,
                               add,
                               std::complex<float>(turn(0.3)),
                               &steps,
                               1,
                               4 },
                             sum);
                    BOOST_TEST(worst(
                                   tile,
                                   [&](size_t i) { return at(sum, i); },
                                   [&](size_t i) {
                                       return i < block || i >= 4 * block
                                                  ? at(before, i)
                                                  : double(add) * at(before, i) +
                                                        wanted(i, sloped);
                                   }) < 1e-4);
                }
            }
        });
    }
}

BOOST_AUTO_TEST_CASE(dot_products)
{
    on_every_target([] {
        for (const size_t n : { 16, 48, 256 }) {
            const planes in = random_planes();
            std::vector<float> taps(8 * n);
            randomise(taps);
            std::complex<float> out[4];
            four_dots(in.re + 1, in.im + 1, taps.data(), n, out);
            BOOST_TEST(worst(
                           4,
                           [&](size_t k) { return out[k]; },
                           [&](size_t k) {
                               exact sum;
                               for (size_t i = 0; i < n; i++) {
                                   sum +=
                                       at(in, 1 + i) * exact(taps[2 * k * n + i],
                                                             taps[(2 * k + 1) * n + i]);
                               }
                               return sum;
                           }) < 5e-5);
        }
    });
}

BOOST_AUTO_TEST_CASE(splitting_and_joining)
{
    at_every_length([](size_t n) {
        std::vector<std::complex<float>> in(n), out(n + 1, 9);
        std::generate(in.begin(), in.end(), random_complex);
        planes x;
        split(in.data(), n, x.re, x.im);
        BOOST_TEST(worst(
                       n + 1,
                       [&](size_t i) { return at(x, i); },
                       [&](size_t i) { return i < n ? in[i] : 0; }) == 0);
        join(x.re, x.im, n, false, out.data());
        join(x.re, x.im, n, true, out.data());
        BOOST_TEST(worst(
                       n + 1,
                       [&](size_t i) { return out[i]; },
                       [&](size_t i) { return i < n ? 2.0f * in[i] : 9; }) == 0);
    });
}

BOOST_AUTO_TEST_CASE(paths_add_up_to_one_set_of_taps)
{
    for (const size_t size : { 20, 28 }) {
        constexpr size_t stride = 40;
        std::vector<float> table(3 * size);
        randomise(table);
        on_every_target([&] {
            std::vector<float> sum(2 * stride);
            const weighted_taps paths[] = { { &table[0], 0.25f, 1, -2, &sum[0] },
                                            { &table[size], 0.9f, 0.5f, 3, &sum[7] } };
            add_taps(paths, 2, size, stride);
            std::vector<exact> wanted(stride);
            for (const auto& p : paths) {
                for (size_t i = 0; i < size; i++) {
                    wanted[p.sum - sum.data() + i] +=
                        exact(p.re, p.im) *
                        ((1.0 - p.share) * p.row[i] + p.share * p.row[size + i]);
                }
            }
            BOOST_TEST(worst(
                           stride,
                           [&](size_t i) { return exact(sum[i], sum[stride + i]); },
                           [&](size_t i) { return wanted[i]; }) < 1e-5);
        });
    }
}

BOOST_AUTO_TEST_CASE(noise_is_box_and_mullers)
{
    namespace kernel = gr::agchannel::kernel;
    at_every_length([](size_t length) {
        const size_t n = 3 * length;
        std::vector<std::complex<float>> out(n + 1, 9);
        noise(7, 1000, 2, n, out.data());
        BOOST_TEST(worst(
                       n + 1,
                       [&](size_t i) { return out[i]; },
                       [&](size_t i) {
                           const uint64_t bits = kernel::random_bits(7, 1000 + i);
                           return i < n ? 2 *
                                              std::sqrt(-std::log(
                                                  double(kernel::uniform(bits >> 32)))) *
                                              turn(kernel::uniform(bits))
                                        : 9;
                       }) < 2e-5);
    });
}

BOOST_AUTO_TEST_SUITE_END()
