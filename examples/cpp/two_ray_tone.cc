// SPDX-License-Identifier: GPL-3.0-or-later
// Sends a carrier to an aircraft that flies away at 90 m/s, and prints its Doppler shift.
#include <gnuradio/agchannel/two_ray_combiner.h>
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/top_block.h>

#include <iostream>

int main()
{
    constexpr double samp_rate = 100e3;
    const auto graph = gr::make_top_block("two_ray_tone");
    const auto tone =
        gr::blocks::vector_source_c::make(std::vector<gr_complex>(10000, 1));
    const auto channel =
        gr::agchannel::two_ray_combiner::make(samp_rate, 968e6, 20, 800, 20e3, 90);
    const auto sink = gr::blocks::vector_sink_c::make();
    graph->connect(tone, 0, channel, 0);
    graph->connect(channel, 0, sink, 0);
    graph->run();

    const auto y = sink->data();
    const double turn = std::arg(y[9001] * std::conj(y[9000]));
    std::cout << "Doppler: " << std::lround(turn * samp_rate / (2 * M_PI)) << " Hz\n";
}
