// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <vector>

namespace gr::agchannel::kernel {

//! Blind combining: a running power iteration finds the branches' common signal.
class diversity
{
public:
    enum class method { selection, equal_gain, maximal_ratio };

    explicit diversity(size_t n_branches) : d_branches(n_branches) {}

    //! \p in points to each branch's samples; \p rate is the inverse of the window.
    void process(const void* const* in,
                 std::complex<float>* out,
                 size_t n,
                 method how,
                 float rate);

private:
    struct branch {
        // Double precision, as the squares of these span more than a float's range.
        std::complex<double>
            estimate; // the mean of the input times the output's conjugate
        double power = 0;
    };

    std::vector<branch> d_branches;
};

} // namespace gr::agchannel::kernel
