// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <volk/volk_alloc.hh>

#include <complex>
#include <vector>

struct fftwf_plan_s;

namespace gr::agchannel::kernel {

using complex = std::complex<float>;

/*!
 * An unscaled DFT of any size from `in` to `out`, which leaves `in` as it was.
 *
 * gr::fft times trial plans, which takes minutes at the odd and large sizes of long
 * sequences, and makes rounding differ from run to run. This one does not.
 */
class dft
{
public:
    dft(int size, bool forward);
    ~dft();
    dft(const dft&) = delete;
    dft& operator=(const dft&) = delete;

    void execute();

    volk::vector<complex> in, out;

private:
    fftwf_plan_s* d_plan;
};

std::vector<complex> spectrum_of(const std::vector<complex>& samples);

//! The inverse of spectrum_of().
std::vector<complex> samples_of(const std::vector<complex>& spectrum);

//! The frequency of a bin in cycles a sample, from -0.5 to below 0.5.
inline double bin_frequency(int bin, int size)
{
    return static_cast<double>(2 * bin < size ? bin : bin - size) / size;
}

//! The remainder that is never negative.
inline int ring_index(int64_t index, int size)
{
    const int rest = static_cast<int>(index % size);
    return rest < 0 ? rest + size : rest;
}

} // namespace gr::agchannel::kernel
