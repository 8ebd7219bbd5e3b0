// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/agchannel/pairing.h>

#include "kernel/common/require.h"
#include "vector_buffer.h"

#include <gnuradio/io_signature.h>

namespace gr::agchannel {

namespace {

class pairing_impl : public pairing
{
public:
    pairing_impl(int chips, int sps, int place)
        : gr::sync_block("pairing",
                         io_signature::make(1, 1, chips * sps * sizeof(gr_complex)),
                         io_signature::make(1, 1, chips * sizeof(gr_complex))),
          d_chips(chips),
          d_sps(sps),
          d_place(place - 1)
    {
        set_min_output_buffer(0, vector_buffer_items(chips * sizeof(gr_complex)));
    }

    int work(int count,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        const auto* in = static_cast<const gr_complex*>(inputs[0]);
        auto* out = static_cast<gr_complex*>(outputs[0]);
        for (int item = 0; item < count; item++, out += d_chips) {
            int strongest = 0;
            float most = 0;
            for (int chip = 0; chip < d_chips; chip++, in += d_sps) {
                out[chip] = std::accumulate(in, in + d_sps, gr_complex());
                if (std::norm(out[chip]) > most) {
                    most = std::norm(out[chip]);
                    strongest = chip;
                }
            }
            std::rotate(
                out, out + (strongest - d_place + d_chips) % d_chips, out + d_chips);
        }
        return count;
    }

private:
    const int d_chips, d_sps, d_place;
};

} // namespace

pairing::sptr pairing::make(int length, int sps, int place)
{
    kernel::require(sps >= 1 && length >= sps && length <= 1 << 20 && length % sps == 0,
                    "the length must be a multiple of the samples a chip, ",
                    sps,
                    ", and at most 1048576, not ",
                    length);
    kernel::require(place >= 1 && place <= length / sps,
                    "the strongest chip's place must be 1 to ",
                    length / sps,
                    ", not ",
                    place);
    return gnuradio::make_block_sptr<pairing_impl>(length / sps, sps, place);
}

} // namespace gr::agchannel
