// SPDX-License-Identifier: GPL-3.0-or-later
// Prints the MS/s of the fader's kernel with no scheduler, for moving paths that all
// fade. Usage: bare_kernel PATHS [ACCURACY [INSTRUCTION_SET]]
#include "kernel/fader/stream_fader.h"
#include <gnuradio/agchannel/simd.h>

#include <ctime>
#include <iostream>

using namespace gr::agchannel;

int main(int argc, char** argv)
{
    constexpr double samp_rate = 50e6;
    constexpr int frame_len = 50'000;
    const int n_paths = argc > 1 ? std::stoi(argv[1]) : 3;
    detail::use_simd_target(argc > 3 ? argv[3] : "");
    kernel::stream_fader engine({ samp_rate,
                                  5.06e9,
                                  frame_len,
                                  n_paths,
                                  1e-4,
                                  0,
                                  { doppler_spectrum() },
                                  argc > 2 ? argv[2] : "standard" },
                                n_paths);

    std::vector<path> frame(n_paths);
    for (int k = 0; k < n_paths; ++k) {
        frame[k].id = k + 1;
        frame[k].delay =
            (1.3 + k * (n_paths == 3 ? 4.4 : 6.9)) / samp_rate; // as emulator.py
        frame[k].diffuse = 1;
        frame[k].spread = 500;
    }
    const std::vector<gr_complex> in(8192, 1.0f);
    std::vector<gr_complex> out(in.size());
    double best = 0;
    for (int round = 0; round < 5; ++round) {
        const auto start = std::clock();
        size_t samples = 0;
        while (samples < 20'000'000) {
            if (engine.needs_frame()) {
                engine.push_frame(frame.data());
                for (path& p : frame) {
                    p.delay += 3e-7 * frame_len / samp_rate; // 90 m/s
                }
            }
            samples += engine.process(in.data(), out.data(), in.size());
        }
        const double taken = double(std::clock() - start) / CLOCKS_PER_SEC;
        best = std::max(best, samples / taken / 1e6);
    }
    std::cout << best << '\n';
}
