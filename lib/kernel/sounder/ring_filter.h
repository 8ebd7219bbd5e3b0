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

} // namespace gr::agchannel::kernel
