// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/common/require.h"
#include "kernel/fader/diversity.h"
#include <gnuradio/agchannel/diversity_combiner.h>

#include <gnuradio/io_signature.h>

#include <atomic>

namespace gr::agchannel {
namespace {

using kernel::require;
using method = kernel::diversity::method;

class diversity_combiner_impl : public diversity_combiner
{
public:
    explicit diversity_combiner_impl(int n_branches)
        : gr::sync_block("diversity_combiner",
                         io_signature::make(n_branches, n_branches, sizeof(gr_complex)),
                         io_signature::make(1, 1, sizeof(gr_complex))),
          d_kernel(n_branches)
    {
        set_tag_propagation_policy(
            TPP_CUSTOM); // the branches usually repeat one another's
    }

    void set_method(const std::string& name) override
    {
        require(name == "selection" || name == "equal_gain" || name == "maximal_ratio",
                "method must be selection, equal_gain or maximal_ratio, not '",
                name,
                "'");
        d_method = name == "selection"    ? method::selection
                   : name == "equal_gain" ? method::equal_gain
                                          : method::maximal_ratio;
    }

    void set_window(double window) override
    {
        require(window >= 1 && window <= 1e9,
                "window must be 1 to 1e9 samples, not ",
                window);
        d_rate = 1 / window;
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        const auto out = static_cast<gr_complex*>(output_items[0]);
        d_kernel.process(input_items.data(), out, noutput_items, d_method, d_rate);
        get_tags_in_window(d_tags, 0, 0, noutput_items);
        for (const auto& tag : d_tags) {
            add_item_tag(0, tag);
        }
        return noutput_items;
    }

private:
    kernel::diversity d_kernel;
    std::atomic<method> d_method;
    std::atomic<float> d_rate;
    std::vector<tag_t> d_tags;
};

} // namespace

diversity_combiner::sptr
diversity_combiner::make(int n_branches, const std::string& method, double window)
{
    require(n_branches >= 2 && n_branches <= 16,
            "n_branches must be 2 to 16, not ",
            n_branches);
    const auto block = gnuradio::make_block_sptr<diversity_combiner_impl>(n_branches);
    block->set_method(method);
    block->set_window(window);
    return block;
}

} // namespace gr::agchannel
