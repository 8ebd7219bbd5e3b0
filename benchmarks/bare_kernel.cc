// SPDX-License-Identifier: GPL-3.0-or-later
// Prints the MS/s of the fader's kernel with no scheduler, for moving paths that all
// fade. Usage: bare_kernel PATHS [ACCURACY [INSTRUCTION_SET]]
#include "kernel/fader/tdl.h"
#include <gnuradio/agchannel/simd.h>

#include <chrono>
#include <iostream>

using namespace gr::agchannel;

int main(int argc, char** argv)
{
    constexpr double samp_rate = 50e6;
    constexpr int frame_len = 50'000;
    const int n_paths = argc > 1 ? std::stoi(argv[1]) : 3;
    detail::use_simd_target(argc > 3 ? argv[3] : "");
    kernel::tdl engine({ samp_rate,
                         5.06e9,
                         frame_len,
                         n_paths,
                         1e-4,
                         0,
                         { doppler_spectrum() },
                         argc > 2 ? argv[2] : "standard" });

    std::vector<path> frame(n_paths);
    for (int k = 0; k < n_paths; ++k) {
        frame[k].id = k + 1;
        frame[k].delay = 17e-6 + k * 0.113e-6;
        frame[k].diffuse = 1;
        frame[k].spread = 500;
    }
    const std::vector<gr_complex> in(8192, 1.0f);
    std::vector<gr_complex> out(in.size());
    double best = 0;
    for (int round = 0; round < 40; ++round) {
        const auto start = std::chrono::steady_clock::now();
        size_t samples = 0;
        while (samples < 1'000'000) {
            if (engine.needs_frame()) {
                engine.push_frame(frame.data());
                for (path& p : frame) {
                    p.delay += 3e-7 * frame_len / samp_rate; // 90 m/s
                }
            }
            samples += engine.process(in.data(), out.data(), in.size());
        }
        const std::chrono::duration<double> taken =
            std::chrono::steady_clock::now() - start;
        best = std::max(best, samples / taken.count() / 1e6);
    }
    std::cout << best << '\n';
}
