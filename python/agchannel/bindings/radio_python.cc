// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/block.h>
#include <gnuradio/io_signature.h>

#include <algorithm>

namespace {

/*!
 * A copy beside a radio's driver, private to `radio_source` and `radio_sink`. It begins
 * with `zeros` zeros, and with a `radio` tag if it has settings.
 */
class radio_port : public gr::block
{
public:
    radio_port(pmt::pmt_t settings, int64_t zeros)
        : gr::block("radio_port",
                    gr::io_signature::make(1, 1, sizeof(gr_complex)),
                    gr::io_signature::make(1, 1, sizeof(gr_complex))),
          d_settings(std::move(settings)),
          d_zeros(zeros)
    {
        declare_sample_delay(zeros);
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& outputs) override
    {
        auto* out = static_cast<gr_complex*>(outputs[0]);
        if (!pmt::is_null(d_settings)) {
            add_item_tag(0, nitems_written(0), pmt::intern("radio"), d_settings);
            d_settings = pmt::PMT_NIL;
        }
        const int zeros = std::min<int64_t>(room, d_zeros),
                  n = std::min(room - zeros, available[0]);
        d_zeros -= zeros;
        std::copy_n(static_cast<const gr_complex*>(in[0]), n, std::fill_n(out, zeros, 0));
        consume_each(n);
        return zeros + n;
    }

private:
    pmt::pmt_t d_settings;
    int64_t d_zeros;
};

const binding bind_radio_port([](py::module& m) {
    py::class_<radio_port, gr::block, gr::basic_block, std::shared_ptr<radio_port>>(
        m, "_radio_port")
        .def(py::init([](pmt::pmt_t settings, int64_t zeros) {
            return gnuradio::make_block_sptr<radio_port>(settings, zeros);
        }));
});

} // namespace
