// SPDX-License-Identifier: GPL-3.0-or-later
// Every block in a running flowgraph, while another thread calls its setters and getters.
#include <gnuradio/agchannel/dense_fader.h>
#include <gnuradio/agchannel/diversity_combiner.h>
#include <gnuradio/agchannel/doppler_filter.h>
#include <gnuradio/agchannel/noise_adder.h>
#include <gnuradio/agchannel/pairing.h>
#include <gnuradio/agchannel/pn_correlator.h>
#include <gnuradio/agchannel/pn_source.h>
#include <gnuradio/agchannel/two_ray_combiner.h>
#include <gnuradio/blocks/head.h>
#include <gnuradio/blocks/null_sink.h>
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/top_block.h>

#include <boost/test/unit_test.hpp>

#include <atomic>
#include <thread>

using namespace gr::agchannel;

namespace {

constexpr double rate = 1e6, carrier = 968e6;

void chain(const gr::top_block_sptr& graph,
           const std::vector<gr::basic_block_sptr>& blocks)
{
    for (size_t i = 1; i < blocks.size(); ++i) {
        graph->connect(blocks[i - 1], 0, blocks[i], 0);
    }
}

//! Runs to the end, while another thread calls \p meddle over and over.
void run_while(const gr::top_block_sptr& graph, const std::function<void(int)>& meddle)
{
    std::atomic<bool> done{ false };
    int calls = 0;
    std::thread other([&] {
        for (; !done || calls < 10;
             std::this_thread::sleep_for(std::chrono::microseconds(200))) {
            meddle(calls++);
        }
    });
    graph->run();
    done = true;
    other.join();
}

void drain(const gr::top_block_sptr& graph, const gr::basic_block_sptr& block, int port)
{
    const int size = block->output_signature()->sizeof_stream_item(port);
    graph->connect(block, port, gr::blocks::null_sink::make(size), 0);
}

gr::basic_block_sptr steady_frames()
{
    const path direct{ 1, 2.5e-6, 0, 1, 0.1f, 0, 20, 0, 0, 0 };
    const auto bytes = reinterpret_cast<const uint8_t*>(&direct);
    return gr::blocks::vector_source_b::make(
        { bytes, bytes + sizeof direct }, true, sizeof direct);
}

} // namespace

BOOST_AUTO_TEST_CASE(the_emulators_setters_are_safe_during_a_run)
{
    const auto graph = gr::make_top_block("emulator");
    const auto rays = two_ray_combiner::make(rate, carrier, 20, 800, 5000, 90);
    const auto fading = doppler_filter::make(rate, 100);
    const auto sparse = tdl_fader::make(rate, carrier, 1000, 1);
    const auto dense = dense_fader::make(rate, carrier, 1000, 1);
    const auto noise = noise_adder::make(0.01);
    const auto combiner = diversity_combiner::make(2);
    const auto sink = gr::blocks::vector_sink_c::make();
    std::vector<gr_complex> x(400'000, 1);
    x[1000] = NAN;
    x[2000] = INFINITY;
    chain(graph,
          { gr::blocks::vector_source_c::make(x),
            rays,
            fading,
            sparse,
            dense,
            noise,
            combiner,
            sink });
    graph->connect(steady_frames(), 0, sparse, 1);
    graph->connect(steady_frames(), 0, dense, 1);
    graph->connect(dense, 0, combiner, 1);

    run_while(graph, [&](int n) {
        rays->set_distance(rays->distance() + 1);
        rays->set_speed(n % 50);
        rays->set_ground_height(10 + n % 3);
        rays->set_aircraft_height(700 + n % 5);
        rays->set_surface(81, 5, n % 10);
        fading->set_spread(n % 200);
        fading->set_k_factor(fading->spread() / 10);
        fading->set_los_doppler(n % 100);
        noise->set_power(noise->power() * 0.999);
        combiner->set_method(n % 2 ? "selection" : "equal_gain");
        combiner->set_window(1 + n % 500);
        BOOST_REQUIRE(sparse->error().empty() && dense->error().empty());
    });
    const auto y = sink->data();
    BOOST_REQUIRE(y.size() == x.size());
    BOOST_TEST(std::all_of(
        y.begin() + 10'000, y.end(), [](auto v) { return std::abs(v) < 20; }));
}

BOOST_AUTO_TEST_CASE(the_sounder_locks_while_its_setters_are_called)
{
    for (const int average : { 1, 4 }) {
        const auto graph = gr::make_top_block("sounder");
        const auto signal = waveform::m_sequence(8);
        const auto source = pn_source::make(signal);
        const auto correlator =
            pn_correlator::make(signal, rate, carrier, average, 1, 64);
        const auto chips = pairing::make(64);
        chain(graph,
              { source,
                gr::blocks::head::make(sizeof(gr_complex), 400'000),
                two_ray_combiner::make(rate, carrier, 20, 800, 5000, 90),
                noise_adder::make(0.01),
                correlator,
                chips });
        drain(graph, chips, 0);
        drain(graph, correlator, 1);
        std::vector<gr_complex> cable(64);
        cable[correlator->lead()] = 1;

        run_while(graph, [&](int n) {
            source->set_amplitude(source->amplitude() * 1.00001f);
            if (n % 20 == 0) {
                correlator->set_calibration({ cable }, correlator->lead(), 0);
            }
            correlator->setup();
            correlator->locked();
            BOOST_REQUIRE(correlator->samples_lost() + correlator->gaps() == 0);
        });
        BOOST_TEST(correlator->locked());
    }
}
