// SPDX-License-Identifier: GPL-3.0-or-later
#include "ring_filter.h"

#include <volk/volk.h>

#include <algorithm>

namespace gr::agchannel::kernel {

namespace {

int fast_size(int least)
{
    int size = 16;
    while (size < least) {
        size *= 2;
    }
    return size / 8 * 5 >= least ? size / 8 * 5 : size;
}

//! The spectrum of a periodic filter, cut to what an input of \p length reaches.
std::vector<complex>
padded_filter(const std::vector<complex>& spectrum, int length, int size)
{
    const auto one_period = samples_of(spectrum);
    const int period = spectrum.size();
    std::vector<complex> extended(size);
    for (int n = 1 - length; n < period; n++) {
        extended[ring_index(n, size)] = one_period[ring_index(n, period)] / float(size);
    }
    return spectrum_of(extended);
}

} // namespace

ring_filter::ring_filter(int period, int length)
    : d_period(period),
      d_length(length),
      d_size(fast_size(period + length - 1)),
      d_forward(d_size, true),
      d_inverse(d_size, false)
{
}

ring_filter::taps ring_filter::prepare(const std::vector<complex>& spectrum)
{
    const auto result = padded_filter(spectrum, d_length, d_size);
    return { result.begin(), result.end() };
}

const volk::vector<complex>& ring_filter::transform()
{
    d_forward.execute();
    return d_forward.out;
}

const complex*
ring_filter::apply(const volk::vector<complex>& spectrum, const taps& filter, int bins)
{
    const int shift = ring_index(bins, d_size), rest = d_size - shift;
    complex* product = d_inverse.in.data();
    volk_32fc_x2_multiply_32fc(product, &spectrum[shift], filter.data(), rest);
    if (shift) {
        volk_32fc_x2_multiply_32fc(product + rest, spectrum.data(), &filter[rest], shift);
    }
    d_inverse.execute();
    return d_inverse.out.data(); // at least 15 values follow the period, for the loops
}

} // namespace gr::agchannel::kernel
