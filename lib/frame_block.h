// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/fader/stream_fader.h"

#include <gnuradio/block.h>
#include <gnuradio/io_signature.h>

#include <atomic>

namespace gr::agchannel {

//! Lets a source of frames see how many were used: a restart empties the buffer between.
struct AGCHANNEL_API frame_reader {
    virtual ~frame_reader() = default;
    std::atomic<uint64_t> frames_taken{ 0 };
};

//! Feeds a fader from the scheduler's buffers, for the block class \p Interface.
template <typename Interface>
class frame_block : public Interface, public frame_reader
{
public:
    frame_block(const std::string& name, const kernel::fader_config& config)
        : gr::block(
              name,
              io_signature::makev(
                  2,
                  2,
                  { sizeof(gr_complex),
                    int(config.checked(Interface::path_limit).n_paths * sizeof(path)) }),
              io_signature::make(1, 1, sizeof(gr_complex))),
          d_fader(config, Interface::path_limit),
          d_n_paths(config.n_paths)
    {
        this->declare_sample_delay(0, d_fader.latency());
    }

    int latency() const override { return d_fader.latency(); }

    std::string error() const override
    {
        const char* fault = d_fault;
        return fault ? fault : "";
    }

    void forecast(int noutput_items, gr_vector_int& required) override
    {
        required[0] = noutput_items;
        required[1] = d_fader.needs_frame() && !d_fault;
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
            if (!d_fader.needs_frame()) {
                samples += d_fader.process(in + samples, out + samples, wanted - samples);
                continue;
            }
            const path* frame = frames + taken * d_n_paths;
            if (taken == ninput_items[1] || (d_fault = d_fader.fault(frame))) {
                break;
            }
            d_fader.push_frame(frame);
            ++taken;
        }
        this->consume(0, samples);
        this->consume(1, taken);
        frames_taken += taken;
        return samples;
    }

private:
    kernel::stream_fader d_fader;
    const int d_n_paths;
    std::atomic<const char*> d_fault{ nullptr };
};

} // namespace gr::agchannel
