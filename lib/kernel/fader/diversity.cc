// SPDX-License-Identifier: GPL-3.0-or-later
#include "diversity.h"

#include <cmath>

namespace gr::agchannel::kernel {

void diversity::process(
    const void* const* in, std::complex<float>* out, size_t n, method how, float rate)
{
    const size_t count = d_branches.size();
    for (size_t i = 0; i < n; ++i) {
        const auto x = [&](size_t k) {
            return std::complex<double>(
                static_cast<const std::complex<float>*>(in[k])[i]);
        };
        size_t best = 0;
        double norm = 0;
        for (size_t k = 0; k < count; ++k) {
            best = d_branches[k].power > d_branches[best].power ? k : best;
            norm += std::norm(d_branches[k].estimate);
        }
        // At the start, and whenever the estimate has lost the signal, follow one branch.
        std::complex<double> matched = x(best), equal = matched;
        if (norm > 1e-6 * d_branches[best].power * d_branches[best].power + 1e-200) {
            matched = equal = 0;
            for (size_t k = 0; k < count; ++k) {
                const auto turned = std::conj(d_branches[k].estimate) * x(k);
                matched += turned;
                if (how == method::equal_gain) {
                    equal +=
                        turned /
                        std::sqrt(count * std::norm(d_branches[k].estimate) + 1e-300);
                }
            }
            matched /= std::sqrt(norm);
        }
        out[i] = how == method::selection    ? x(best)
                 : how == method::equal_gain ? equal
                                             : matched;

        for (size_t k = 0; k < count; ++k) {
            const auto product = x(k) * std::conj(matched);
            if (std::isfinite(product.real() + product.imag())) {
                branch& b = d_branches[k];
                b.estimate += double(rate) * (product - b.estimate);
                b.power += rate * (std::norm(x(k)) - b.power);
            }
        }
    }
}

} // namespace gr::agchannel::kernel
