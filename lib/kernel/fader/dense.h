// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/common/dft.h"
#include "path_engine.h"

#include <deque>

namespace gr::agchannel::kernel {

/*!
 * Overlap-save convolution with a response that moves.
 *
 * The rotation that the paths have in common is applied to the output exactly. What
 * remains changes slowly: each frame interval is cut into as many stretches as keep the
 * error of a straight line between their ends within the accuracy, a response is made at
 * each end, and the two outputs are cross-faded.
 */
class dense : public path_engine
{
public:
    explicit dense(const fader_config& config);

    size_t latency() const override { return d_block + d_filter.size() / 2; }
    bool needs_frame() const override
    {
        return path_engine::needs_frame() && d_read == d_ready;
    }
    size_t process(const gr_complex* in, gr_complex* out, size_t n) override;
    const char* fault(const path* frame) const override;

private:
    static constexpr size_t max_span =
        32000; // samples from the least delay to the greatest

    struct transform {
        explicit transform(size_t size)
            : forward(size, true), backward{ { int(size), false }, { int(size), false } }
        {
        }
        dft forward, backward[2]; // one for each end of a stretch
    };

    void start_interval() override;
    void plan_response();
    void plan_stretches();
    void make_response(size_t at, volk::vector<gr_complex>& spectrum);
    size_t convolve_block(gr_complex* out); // returns the count

    const size_t d_block; // the most samples convolved at once
    std::deque<transform> d_transforms;
    volk::vector<gr_complex> d_input; // a ring
    uint64_t d_written = 0;

    // For the present interval.
    transform* d_transform = nullptr;
    int64_t d_first_tap = 0; // its delay in samples
    size_t d_taps = 0;
    double d_common_turns = 0;
    size_t d_stretch = 0;

    volk::vector<gr_complex> d_from, d_to; // spectra at the present stretch's ends
    volk::vector<gr_complex> d_output;
    size_t d_read = 0, d_ready = 0;
};

} // namespace gr::agchannel::kernel
