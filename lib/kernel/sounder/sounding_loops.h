// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/common/planar.h"

#include <array>

// The correlator's inner loops, vectorised for the processor found at run time.
namespace gr::agchannel::kernel {

//! What a receiver adds to a signal y: it gives y + image conj(y) + dc.
struct impairment {
    complex dc, image;
};

struct sample_sums {
    complex sum;  //!< of x - centre
    float energy; //!< of |x - centre|^2
    float peak;   //!< the largest real or imaginary part of x, of either sign
};

//! The phasors with which derotate() starts each piece, kept for the next call.
struct oscillator {
    static constexpr int PIECE = 256;
    double step = NAN;           //!< cycles a sample
    std::complex<double> stride; //!< the turn from one piece to the next
    planar phasors{ PIECE };
};

constexpr int MAX_PARTS = 16;

//! Sums over the parts of a period.
struct dot_sums {
    using each_part = std::array<float, MAX_PARTS>;
    each_part re, im; //!< of x conj(code)
    each_part energy; //!< of |x|^2
    complex slope;    //!< of x conj(slope), over all the parts
    complex moment;   //!< the same, each times its distance in parts from the middle
};

struct quiet_sums {
    complex sum;
    float energy, count;
};

struct loud_sums {
    float loud_energy, energy, most;
};

struct pattern_sums {
    complex product;    //!< of (x - centre) conj(pattern), over the quiet values
    float quiet_energy; //!< of the pattern there
    float energy;       //!< of all the pattern
};

sample_sums sum_samples(const complex* x, int n, const complex& centre);

//! How many real and imaginary parts are at least \p level, of either sign.
int count_beyond(const complex* x, int n, float level);

//! out[at + k] = y[k] exp(-j 2 pi (phase + k step)), where y is \p in without \p faults.
void derotate(const complex* in,
              int n,
              const impairment& faults,
              double phase,
              double step,
              oscillator& kept,
              planar& out,
              int at);

//! out[at + k] = sum over i of taps[i] in[from + k + i], for 16, 32 or 64 taps.
void real_fir(
    const planar& in, int from, const float* taps, int count, planar& out, int at, int n);

//! Sums over x[k], code[k] and slope[k], from each of the edges to the next.
//! Parts beyond \p parts are 0.
void dots(const planar& x,
          const planar& code,
          const planar& slope,
          const int* edges,
          int parts,
          dot_sums& sums);

//! sum += scale x
void add_to(const planar& x, complex scale, planar& sum, int n);

//! mean += share (scale x - mean)
void blend(const float* x, float scale, float share, float* mean, int n);

//! out[k] = (x[from + k] - centre) scale. Writes no more than n.
void interleave(
    const planar& x, int from, int n, const complex& centre, float scale, complex* out);

//! Writes power = |x|^2, and returns the most.
float powers(const complex* x, int n, float* power);

//! Sums of x - centre over the quiet values, whose |x - centre|^2 is at most \p limit.
quiet_sums sum_quiet(const planar& x, int n, const complex& centre, float limit);

//! Writes power = |x - centre|^2, and sums all of it and what is above \p limit.
loud_sums
sum_loud(const planar& x, int n, const complex& centre, float limit, float* power);

//! Quiet values are as for sum_quiet().
pattern_sums sum_pattern(
    const planar& x, int n, const complex& centre, float limit, const planar& pattern);

} // namespace gr::agchannel::kernel
