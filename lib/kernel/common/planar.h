// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <new>
#include <vector>

namespace gr::agchannel::kernel {

using complex = std::complex<float>;

//! The sounder's loops may read, and those that write may write, this far past the end.
constexpr int LOOP_PADDING = 256;

template <typename T>
struct cache_line_allocator {
    using value_type = T;
    cache_line_allocator() = default;
    template <typename U>
    cache_line_allocator(const cache_line_allocator<U>&)
    {
    }
    T* allocate(size_t n)
    {
        return static_cast<T*>(::operator new(n * sizeof(T), std::align_val_t(64)));
    }
    void deallocate(T* values, size_t)
    {
        ::operator delete(values, std::align_val_t(64));
    }
    bool operator==(const cache_line_allocator&) const { return true; }
    bool operator!=(const cache_line_allocator&) const { return false; }
};

using aligned_floats = std::vector<float, cache_line_allocator<float>>;

//! Complex samples with real and imaginary parts apart.
struct planar {
    explicit planar(size_t size = 0) : re(size + LOOP_PADDING), im(size + LOOP_PADDING) {}

    complex operator[](size_t k) const { return { re[k], im[k] }; }

    void set(size_t k, complex value)
    {
        re[k] = value.real();
        im[k] = value.imag();
    }

    aligned_floats re, im;
};

} // namespace gr::agchannel::kernel
