// SPDX-License-Identifier: GPL-3.0-or-later
#include "delay_filter.h"
#include "kernel/common/require.h"

#include <algorithm>
#include <cmath>

namespace gr::agchannel::kernel {
namespace {

//! The transform of Chebyshev's weight over the band. It levels the error, which even
//! weighting leaves 8 dB worse at the band's edges.
double band_correlation(double lag) { return ::j0(2 * M_PI * 0.4 * lag); }

} // namespace

const delay_filter& delay_filter::of(const std::string& accuracy)
{
    require(accuracy == "standard" || accuracy == "high",
            "accuracy must be 'standard' or 'high', not '",
            accuracy,
            "'");
    // Never freed: a flowgraph may still run while the program exits.
    static const auto *standard = new delay_filter(false), *high = new delay_filter(true);
    return accuracy == "high" ? *high : *standard;
}

delay_filter::delay_filter(bool high)
    : d_size(high ? max_taps : 20),
      d_tolerance(high ? 3e-5 : 2e-4),
      d_table((phases + 1) * d_size)
{
    // The normal equations share one matrix: factor it once (Cholesky).
    const int n = d_size;
    double factor[max_taps][max_taps];
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j <= i; ++j) {
            double sum = band_correlation(i - j);
            for (int k = 0; k < j; ++k) {
                sum -= factor[i][k] * factor[j][k];
            }
            factor[i][j] = i == j ? std::sqrt(sum) : sum / factor[j][j];
        }
    }
    for (size_t phase = 0; phase <= phases; ++phase) {
        double h[max_taps];
        for (int i = 0; i < n; ++i) {
            h[i] = band_correlation(n / 2 - i - double(phase) / phases);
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
        std::copy_n(h, n, &d_table[phase * n]);
    }
}

void delay_filter::taps(double fraction, float* out) const
{
    const size_t phase = std::min(size_t(fraction * phases), phases - 1);
    const float weight = fraction * phases - phase;
    const float* row = &d_table[phase * d_size];
    for (size_t i = 0; i < d_size; ++i) {
        out[i] = row[i] + weight * (row[i + d_size] - row[i]);
    }
}

} // namespace gr::agchannel::kernel
