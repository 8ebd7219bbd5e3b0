// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/common/dft.h"

namespace gr::agchannel::kernel {

/*!
 * Circular convolution over one period, for a signal that may be shorter than the period.
 *
 * It pads to a power of two, since a DFT of 2046 points takes four times as long as one
 * of 4096. A shift of the padded spectrum tries a frequency offset with no new transform.
 */
class ring_filter
{
public:
    using taps = volk::vector<complex>;

    //! \p length is the most samples that an input will hold.
    ring_filter(int period, int length);

    //! Return a filter for apply(), from its spectrum over one period.
    taps prepare(const std::vector<complex>& spectrum);

    //! Where the next signal goes: \p length values, no more.
    complex* input() { return d_forward.in.data(); }

    //! Transform the input. Its spectrum has size() bins and lasts until the next call.
    const volk::vector<complex>& transform();

    //! Return one period of output for a spectrum, which is first moved down by \p bins.
    const complex*
    apply(const volk::vector<complex>& spectrum, const taps& filter, int bins = 0);

    int size() const { return d_size; }

private:
    const int d_period, d_length, d_size;
    dft d_forward, d_inverse;
};

/*!
 * The same for whole periods and one filter, a third faster. Half of the padded input is
 * zero and half of the output is not wanted, so the even and the odd bins are each found
 * by a DFT of half the size, which also fits the processor's first cache.
 */
class period_filter
{
public:
    explicit period_filter(const std::vector<complex>& spectrum);

    void set_filter(const std::vector<complex>& spectrum);

    //! Where the next period goes. apply() overwrites it.
    complex* input() { return d_forward.in.data(); }

    const complex* apply();

private:
    const int d_period, d_half;
    dft d_forward, d_inverse;
    volk::vector<complex> d_even, d_odd, d_twiddle, d_output;
};

} // namespace gr::agchannel::kernel
