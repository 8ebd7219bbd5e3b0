// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <vector>

// The correlator's inner loops, vectorised for the processor found at run time. They may
// read, and those that write may write, up to LOOP_PADDING values past the end.
namespace gr::agchannel::kernel {

constexpr int LOOP_PADDING = 256;

//! Complex samples with real and imaginary parts apart.
struct planar {
    explicit planar(size_t size = 0) : re(size + LOOP_PADDING), im(size + LOOP_PADDING) {}
    std::vector<float> re, im;
};

struct dot_sums {
    std::complex<float> prompt; //!< of x conj(code)
    std::complex<float> slope;  //!< of x conj(slope)
    float energy;               //!< of |x|^2
};

struct quiet_sums {
    std::complex<float> sum;
    float energy, count;
};

struct loud_sums {
    float loud_energy, energy, most;
};

//! out[at + k] = in[k] exp(-j 2 pi (phase + k step))
void derotate(
    const std::complex<float>* in, int n, double phase, double step, planar& out, int at);

//! out[k] = sum over i of taps[i] in[k + i]; \p count is a multiple of 16.
void real_fir(const float* in, const float* taps, int count, float* out, int n);

//! Sums over x[from + k], code[at + k] and slope[at + k], for k below n.
dot_sums
dots(const planar& x, int from, const planar& code, const planar& slope, int at, int n);

//! Transform each column of a matrix in place; \p rows is a power of two.
void walsh_hadamard(float* x, int rows, int width);

void add_to(const planar& x, planar& sum, int n);

//! Writes no more than n.
void interleave(const planar& x, std::complex<float>* out, int n);

//! out = (x - centre) scale. Writes no more than n.
void centre_and_scale(const std::complex<float>* x,
                      int n,
                      std::complex<float> centre,
                      float scale,
                      std::complex<float>* out);

//! Sums of x - centre over the values whose |x - centre|^2 is at most \p limit.
quiet_sums
sum_quiet(const std::complex<float>* x, int n, std::complex<float> centre, float limit);

//! Writes power = |x - centre|^2, and sums all of it and what is above \p limit.
loud_sums sum_loud(const std::complex<float>* x,
                   int n,
                   std::complex<float> centre,
                   float limit,
                   float* power);

} // namespace gr::agchannel::kernel
