// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/common/dft.h"
#include "sounding_loops.h"

#include <memory>

namespace gr::agchannel::kernel {

/*!
 * Correlation with a shaped m-sequence, at under half the cost of Fourier transforms.
 *
 * With its chips in the order of the shift register's states, an m-sequence's correlation
 * is a Walsh-Hadamard transform, which only adds. A short FIR filter matches the shaping.
 */
class hadamard_filter
{
public:
    /*!
     * Return one that applies \p filter, a spectrum over one period, to within -66 dB of
     * the peak; or nothing if \p chips are no m-sequence, or the filter would be too
     * long.
     */
    static std::unique_ptr<hadamard_filter> make(const std::vector<complex>& chips,
                                                 const std::vector<complex>& filter,
                                                 const std::vector<float>& pulse);

    const complex* apply(const planar& period);

private:
    hadamard_filter() = default;
    bool find_order(const std::vector<complex>& chips);

    int d_period = 0, d_sps = 0;
    std::vector<float> d_taps;
    std::vector<int> d_chip_of_state, d_state_of_lag;
    planar d_wrapped, d_shaped;
    volk::vector<complex> d_states, d_output;
};

} // namespace gr::agchannel::kernel
