// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/sync_block.h>

#include <algorithm>

namespace {

/*!
 * A copy that makes the block before it allocate a buffer of `items`. Private to
 * `channel`.
 *
 * A block cannot set its supplier's buffer size, but GNU Radio gives a decimator's
 * supplier room for twice the decimation. This block claims to be one except while it
 * runs. The fader cannot do the same, as its supply of frames would grow too.
 */
class inlet : public gr::sync_block
{
public:
    explicit inlet(uint64_t items)
        : gr::sync_block("inlet",
                         gr::io_signature::make(1, 1, sizeof(gr_complex)),
                         gr::io_signature::make(1, 1, sizeof(gr_complex))),
          d_items(items)
    {
        inlet::stop();
    }

    bool start() override
    {
        set_relative_rate(1, 1);
        return true;
    }

    bool stop() override
    {
        set_relative_rate(2, d_items);
        return true;
    }

    int work(int n, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        std::copy_n(
            static_cast<const gr_complex*>(in[0]), n, static_cast<gr_complex*>(out[0]));
        return n;
    }

private:
    const uint64_t d_items;
};

const binding bind_inlet([](py::module& m) {
    py::class_<inlet, gr::sync_block, gr::block, gr::basic_block, std::shared_ptr<inlet>>(
        m, "_inlet")
        .def(py::init(
            [](uint64_t items) { return gnuradio::make_block_sptr<inlet>(items); }));
});

} // namespace
