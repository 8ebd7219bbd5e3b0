// SPDX-License-Identifier: GPL-3.0-or-later
#include "ring_filter.h"

#include "sounding_loops.h"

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

period_filter::period_filter(const std::vector<complex>& spectrum)
    : d_period(spectrum.size()),
      d_half(fast_size(d_period)),
      d_forward(d_half, true),
      d_inverse(d_half, false),
      d_even(d_half),
      d_odd(d_half),
      d_output(d_period + LOOP_PADDING)
{
    for (int n = 0; n < d_period; n++) {
        d_twiddle.emplace_back(std::polar(1.0, -M_PI * n / d_half));
    }
    set_filter(spectrum);
}

void period_filter::set_filter(const std::vector<complex>& spectrum)
{
    const auto bins = padded_filter(spectrum, d_period, 2 * d_half);
    for (int k = 0; k < d_half; k++) {
        d_even[k] = bins[2 * k];
        d_odd[k] = bins[2 * k + 1];
    }
}

const complex* period_filter::apply()
{
    const auto convolve = [&](const volk::vector<complex>& bins) {
        d_forward.execute();
        volk_32fc_x2_multiply_32fc(
            d_inverse.in.data(), d_forward.out.data(), bins.data(), d_half);
        d_inverse.execute();
        return d_inverse.out.data();
    };
    complex* output = d_output.data();
    std::copy_n(convolve(d_even), d_period, output);
    volk_32fc_x2_multiply_32fc(input(), input(), d_twiddle.data(), d_period);
    complex* odd = convolve(d_odd);
    volk_32fc_x2_multiply_conjugate_32fc(odd, odd, d_twiddle.data(), d_period);
    volk_32fc_x2_add_32fc(output, output, odd, d_period);
    return output;
}

} // namespace gr::agchannel::kernel
