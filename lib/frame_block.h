// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/fader/path_engine.h"

#include <gnuradio/block.h>
#include <gnuradio/io_signature.h>

#include <atomic>

namespace gr::agchannel {

//! Feeds a path engine from the scheduler's buffers, for the block class \p Interface.
template <typename Interface>
class frame_block : public Interface
{
public:
    frame_block(const std::string& name,
                std::unique_ptr<kernel::path_engine> engine,
                int n_paths)
        : gr::block(name,
                    io_signature::makev(
                        2, 2, { sizeof(gr_complex), int(n_paths * sizeof(path)) }),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_engine(std::move(engine)),
          d_n_paths(n_paths)
    {
        this->declare_sample_delay(0, d_engine->latency());
    }

    int latency() const override { return d_engine->latency(); }

    std::string error() const override
    {
        const char* fault = d_fault;
        return fault ? fault : "";
    }

    void forecast(int noutput_items, gr_vector_int& required) override
    {
        required[0] = noutput_items;
        required[1] = d_engine->needs_frame() && !d_fault;
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (const char* fault = d_fault) {
            this->d_logger->error("stopped at frame {}: {}", this->nitems_read(1), fault);
            return gr::block::WORK_DONE;
        }
        const auto in = static_cast<const gr_complex*>(input_items[0]);
        const auto frames = static_cast<const path*>(input_items[1]);
        const auto out = static_cast<gr_complex*>(output_items[0]);
        const int wanted = std::min(noutput_items, ninput_items[0]);
        int samples = 0, taken = 0;
        while (samples < wanted) {
            if (!d_engine->needs_frame()) {
                samples +=
                    d_engine->process(in + samples, out + samples, wanted - samples);
                continue;
            }
            const path* frame = frames + taken * d_n_paths;
            if (taken == ninput_items[1] || (d_fault = d_engine->fault(frame))) {
                break;
            }
            d_engine->push_frame(frame);
            ++taken;
        }
        this->consume(0, samples);
        this->consume(1, taken);
        return samples;
    }

private:
    const std::unique_ptr<kernel::path_engine> d_engine;
    const int d_n_paths;
    std::atomic<const char*> d_fault{ nullptr };
};

} // namespace gr::agchannel
