// SPDX-License-Identifier: GPL-3.0-or-later
#include "every_target.h"
#include "kernel/common/interpolator.h"
#include "kernel/sounder/period_filter.h"
#include "kernel/sounder/sounding_loops.h"

using namespace gr::agchannel::kernel;
using namespace loops;

BOOST_AUTO_TEST_SUITE(sounder_loops)

namespace {

// The padding is random too, so that a loop which counts it is caught.
planar random_planar(int n)
{
    planar x(n);
    randomise(x.re);
    randomise(x.im);
    return x;
}

std::vector<complex> random_samples(int n)
{
    std::vector<complex> x(n + LOOP_PADDING);
    std::generate(x.begin(), x.end(), random_complex);
    return x;
}

template <class Check>
void at_every_length(Check check)
{
    on_every_target([&] {
        for (const int n : { 1, 15, 16, 17, 255, 700 }) {
            BOOST_TEST_CONTEXT("length " << n) { check(n); }
        }
    });
}

bool near(exact got, exact wanted)
{
    return std::abs(got - wanted) < 2e-5 * (10 + std::abs(wanted));
}

} // namespace

BOOST_AUTO_TEST_CASE(circular_convolution)
{
    // Every number of blocks, odd and even numbers of stages, and more than fits a cache.
    for (const int period :
         { 16, 31, 256, 257, 321, 385, 1023, 1100, 2046, 2500, 3000, 4094, 9001 }) {
        auto response = random_samples(period);
        response.resize(period);
        const planar in = random_planar(period);
        const int stride = 1 + period / 200 * 2; // a sample of the outputs, from the last
        std::vector<exact> wanted;
        for (int k = period - 1; k >= 0; k -= stride) {
            exact sum;
            for (int i = 0; i < period; i++) {
                sum += exact(response[i]) * exact(in[(k - i + period) % period]);
            }
            wanted.push_back(sum);
        }
        on_every_target([&] {
            planar out = in;
            period_filter::make(response)->apply(out, out);
            const double error = worst(
                wanted.size(),
                [&](int k) { return out[period - 1 - k * stride]; },
                [&](int k) { return wanted[k]; });
            BOOST_TEST(error < 2e-6 * std::sqrt(period),
                       "period " << period << ": " << error);
        });
    }
}

BOOST_AUTO_TEST_CASE(raw_samples)
{
    at_every_length([](int n) {
        const auto x = random_samples(n);
        const complex centre(0.1, -0.2);
        exact sum;
        double energy = 0;
        float peak = 0, most = 0;
        int beyond = 0;
        for (int k = 0; k < n; k++) {
            sum += x[k] - centre;
            energy += std::norm(x[k] - centre);
            peak = std::max({ peak, std::abs(x[k].real()), std::abs(x[k].imag()) });
            most = std::max(most, std::norm(x[k]));
            beyond += (std::abs(x[k].real()) >= 0.7f) + (std::abs(x[k].imag()) >= 0.7f);
        }
        const auto sums = sum_samples(x.data(), n, centre);
        BOOST_TEST(
            (near(sums.sum, sum) && near(sums.energy, energy) && sums.peak == peak));
        BOOST_TEST(count_beyond(x.data(), n, 0.7f) == beyond);
        std::vector<float> power(n + LOOP_PADDING);
        BOOST_TEST(near(powers(x.data(), n, power.data()), most));
        BOOST_TEST(worst(
                       n,
                       [&](int k) { return power[k]; },
                       [&](int k) { return std::norm(x[k]); }) < 1e-6);
    });
}

BOOST_AUTO_TEST_CASE(derotation_undoes_the_receivers_faults)
{
    at_every_length([](int n) {
        const impairment faults{ { 0.3, -0.1 }, { 0.05, 0.08 } };
        const auto y = random_samples(n);
        auto x = y;
        for (auto& value : x) {
            value += faults.image * std::conj(value) + faults.dc;
        }
        planar out(n + 3);
        oscillator kept;
        // The second frequency is near enough to keep the table; the third is not.
        for (const double step : { 0.0123, 0.0123 + 5e-10, 0.0123 + 1e-8 }) {
            derotate(x.data(), n, faults, 0.37, step, kept, out, 3);
            BOOST_TEST(worst(
                           n,
                           [&](int k) { return out[3 + k]; },
                           [&](int k) { return exact(y[k]) * turn(-0.37 - step * k); }) <
                       2e-6);
        }
    });
}

BOOST_AUTO_TEST_CASE(interpolation_delays_a_tone)
{
    for (const auto& design : { std::pair(16, 0.34), { 32, 0.42 }, { 64, 0.46 } }) {
        const int count = design.first;
        const double band = design.second;
        float taps[64];
        interpolator(count, band).taps(0.437, taps);
        at_every_length([&](int n) {
            for (const double frequency : { 0.0, -0.11, band }) {
                planar in(n + count + 5), out(n + 2);
                for (size_t k = 0; k < in.re.size(); k++) {
                    in.set(k, complex(turn(frequency * k)));
                }
                real_fir(in, 5, taps, count, out, 2, n);
                const auto got = [&](int k) { return out[2 + k]; };
                BOOST_TEST(worst(n, got, [&](int k) {
                               exact sum;
                               for (int i = 0; i < count; i++) {
                                   sum += double(taps[i]) * exact(in[5 + k + i]);
                               }
                               return sum;
                           }) < 2e-6);
                BOOST_TEST(worst(n, got, [&](int k) {
                               return turn(frequency * (5 + k + count / 2 - 0.437));
                           }) < 2e-4);
            }
        });
    }
}

BOOST_AUTO_TEST_CASE(dot_products)
{
    at_every_length([](int n) {
        const planar x = random_planar(3 * n), code = random_planar(3 * n),
                     slope = random_planar(3 * n);
        const int edges[] = { 0, n, 3 * n };
        dot_sums sums;
        dots(x, code, slope, edges, 2, sums);
        exact sloped[2];
        for (int part = 0; part < MAX_PARTS; part++) {
            exact prompt, energy;
            for (int k = edges[std::min(part, 2)]; k < edges[std::min(part + 1, 2)];
                 k++) {
                prompt += x[k] * std::conj(code[k]);
                sloped[part] += x[k] * std::conj(slope[k]);
                energy += std::norm(x[k]);
            }
            BOOST_TEST((near(complex(sums.re[part], sums.im[part]), prompt) &&
                        near(sums.energy[part], energy)));
        }
        BOOST_TEST((near(sums.slope, sloped[0] + sloped[1]) &&
                    near(sums.moment, (sloped[1] - sloped[0]) / 2.0)));
    });
}

BOOST_AUTO_TEST_CASE(sums_and_copies)
{
    at_every_length([](int n) {
        const planar x = random_planar(n + 3), before = random_planar(n);
        const complex scale(0.4, -2);
        planar sum = before, mean = before;
        add_to(x, scale, sum, n);
        BOOST_TEST(worst(
                       n,
                       [&](int k) { return sum[k]; },
                       [&](int k) { return before[k] + scale * x[k]; }) < 1e-6);
        blend(x.re.data(), 3, 0.25, mean.re.data(), n);
        BOOST_TEST(worst(
                       n,
                       [&](int k) { return mean.re[k]; },
                       [&](int k) { return 0.75 * (before.re[k] + x.re[k]); }) < 1e-6);
        std::vector<complex> out(n + 1, 9);
        interleave(x, 3, n, scale, 0.5, out.data());
        BOOST_TEST(worst(
                       n + 1,
                       [&](int k) { return out[k]; },
                       [&](int k) { return k < n ? (x[3 + k] - scale) / 2.0f : 9; }) <
                   1e-6);
    });
}

BOOST_AUTO_TEST_CASE(quiet_and_loud_taps)
{
    at_every_length([](int n) {
        const planar x = random_planar(n), pattern = random_planar(n);
        const complex centre(0.1, -0.2);
        const float limit = 0.6;
        exact sum, product;
        double quiet = 0, count = 0, loud = 0, most = 0, under = 0, all = 0;
        for (int k = 0; k < n; k++) {
            const exact z = x[k] - centre;
            most = std::max(most, std::norm(z));
            all += std::norm(pattern[k]);
            if (std::norm(z) > limit) {
                loud += std::norm(z);
                continue;
            }
            sum += z;
            quiet += std::norm(z);
            count++;
            product += z * std::conj(exact(pattern[k]));
            under += std::norm(pattern[k]);
        }
        const auto a = sum_quiet(x, n, centre, limit);
        BOOST_TEST((near(a.sum, sum) && near(a.energy, quiet) && a.count == count));
        std::vector<float> power(n + LOOP_PADDING);
        const auto b = sum_loud(x, n, centre, limit, power.data());
        BOOST_TEST((near(b.loud_energy, loud) && near(b.energy, quiet + loud) &&
                    near(b.most, most)));
        BOOST_TEST(worst(
                       n,
                       [&](int k) { return power[k]; },
                       [&](int k) { return std::norm(x[k] - centre); }) < 1e-6);
        const auto c = sum_pattern(x, n, centre, limit, pattern);
        BOOST_TEST((near(c.product, product) && near(c.quiet_energy, under) &&
                    near(c.energy, all)));
    });
}

BOOST_AUTO_TEST_SUITE_END()
