// SPDX-License-Identifier: GPL-3.0-or-later
// The sounder's receiver under abuse, for the sanitizers: odd sizes, gaps and garbage.
#include "kernel/sounder/sounding_receiver.h"

#include <boost/test/unit_test.hpp>

#include <random>

using namespace gr::agchannel;

BOOST_AUTO_TEST_CASE(the_receiver_locks_again_after_anything)
{
    const waveform signals[] = {
        waveform::m_sequence(5, {}, 1),  waveform::m_sequence(6, {}, 3, 1.0),
        waveform::m_sequence(9, {}, 2),  waveform::m_sequence(7, {}, 16),
        waveform::m_sequence(13, {}, 2), waveform::zadoff_chu(64, 3, 2),
    };
    std::mt19937 random(1);
    std::normal_distribution<float> normal;
    const float garbage[] = { 0, 1e-30f, 1, 1e9f, 1e19f, 3e38f, INFINITY, NAN };
    for (const auto& signal : signals) {
        for (const int average : { 1, 3 }) {
            kernel::sounding_receiver receiver(signal,
                                               { 2, average, 1e6, 0.002, 5e-4, true });
            const int period = signal.period();
            const auto play = [&](int count,
                                  const std::function<gr_complex(int)>& sample) {
                std::vector<gr_complex> x(count);
                for (int n = 0; n < count; n++) {
                    x[n] = sample(n);
                }
                const gr_complex* in[] = { x.data(), x.data() };
                for (int used = 0; used < count || receiver.ready(false);) {
                    used += receiver.feed(
                        in, used, std::min<int>(count, used + 1 + random() % 5000));
                    if (receiver.ready(false) && receiver.step()) {
                        BOOST_REQUIRE(std::isfinite(receiver.latest().phase +
                                                    receiver.latest().delay +
                                                    receiver.response(1).noise()));
                    }
                }
                receiver.release();
            };
            const auto noise = [&] { return gr_complex(normal(random), normal(random)); };
            for (const float level : garbage) {
                const int shift = random() % period;
                play(random() % (3 * period), [&](int) { return level * noise(); });
                if (random() % 2) {
                    while (receiver.ready(true)) {
                        receiver.step();
                    }
                    receiver.skip(int64_t(1) << random() % 57);
                }
                play((period > 5000 ? 6 : 40) * period, [&](int n) {
                    return signal.samples()[(n + shift) % period] + 0.01f * noise();
                });
                BOOST_TEST(receiver.locked(), signal.description() << " after " << level);
            }
        }
    }
}
