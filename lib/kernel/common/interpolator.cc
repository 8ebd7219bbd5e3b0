// SPDX-License-Identifier: GPL-3.0-or-later
#include "interpolator.h"

#include <algorithm>
#include <cmath>

namespace gr::agchannel::kernel {

interpolator::interpolator(size_t size, double band) : d_size(size)
{
    // The transform of Chebyshev's weight over the band. It levels the error, which even
    // weighting leaves 8 dB worse at the band's edges.
    const auto correlation = [=](double lag) { return ::j0(2 * M_PI * band * lag); };

    // The normal equations share one matrix: factor it once (Cholesky).
    const int n = size;
    std::vector factor(n, std::vector<double>(n));
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j <= i; ++j) {
            double sum = correlation(i - j);
            for (int k = 0; k < j; ++k) {
                sum -= factor[i][k] * factor[j][k];
            }
            factor[i][j] = i == j ? std::sqrt(sum) : sum / factor[j][j];
        }
    }
    std::vector<double> h(n);
    for (size_t phase = 0; phase <= phases; ++phase) {
        for (int i = 0; i < n; ++i) {
            h[i] = correlation(n / 2 - i - double(phase) / phases);
            for (int k = 0; k < i; ++k) {
                h[i] -= factor[i][k] * h[k];
            }
            h[i] /= factor[i][i];
        }
        for (int i = n - 1; i >= 0; --i) {
            for (int k = i + 1; k < n; ++k) {
                h[i] -= factor[k][i] * h[k];
            }
            h[i] /= factor[i][i];
        }
        d_table.insert(d_table.end(), h.begin(), h.end());
    }
}

void interpolator::taps(double fraction, float* __restrict out) const
{
    const auto [row, share] = rows(fraction);
    for (size_t i = 0; i < d_size; ++i) {
        out[i] = row[i] + share * (row[i + d_size] - row[i]);
    }
}

} // namespace gr::agchannel::kernel
