// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/agchannel/terrain.h>

#include <algorithm>
#include <cmath>

namespace gr::agchannel {

height_grid::height_grid(double spacing) : d_spacing(spacing), d_table(blocks * blocks)
{
    for (int u = 0; u < reach; ++u) {
        d_steps.push_back(spacing * u / (1 - double(u) / reach));
    }
}

void height_grid::add(int block, const float* nodes)
{
    const std::lock_guard lock(d_adding);
    if (!d_table.at(block)) {
        d_table[block] =
            d_storage.emplace_back(nodes, nodes + (cells + 1) * (cells + 1)).data();
    }
}

inline double height_grid::node(double metres) const
{
    return reach + metres / (d_spacing + std::abs(metres) / reach);
}

inline double height_grid::between_nodes(double u, double v, wanted& absent) const
{
    const unsigned column = std::min(unsigned(u), 2u * reach - 1);
    const unsigned row = std::min(unsigned(v), 2u * reach - 1);
    const int block = row / cells * blocks + column / cells;
    const float* low = d_table[block].load(std::memory_order_acquire);
    if (!low) {
        absent.insert(block);
        return 0;
    }
    low += row % cells * (cells + 1) + column % cells;
    const float* high = low + cells + 1;
    const double south = low[0] + (u - column) * (low[1] - low[0]);
    const double north = high[0] + (u - column) * (high[1] - high[0]);
    return south + (v - row) * (north - south);
}

double height_grid::height(double east, double north, wanted& absent) const
{
    return between_nodes(node(east), node(north), absent);
}

void height_grid::sample(const place& a,
                         const place& b,
                         ground_profile& out,
                         wanted& absent) const
{
    const double d = std::max(std::hypot(b[0] - a[0], b[1] - a[1]), 1e-3);
    const double east = (b[0] - a[0]) / d, north = (b[1] - a[1]) / d;
    auto &x = out.distance, &z = out.height;
    x.assign(d_steps.begin(), std::lower_bound(d_steps.begin(), d_steps.end(), d - 1e-6));
    x.push_back(d);
    z.resize(x.size());
    // The divisions have a loop of their own, which the compiler vectorises.
    constexpr size_t chunk = 64;
    double u[chunk], v[chunk];
    for (size_t first = 0; first < x.size(); first += chunk) {
        const size_t count = std::min(chunk, x.size() - first);
        for (size_t i = 0; i < count; ++i) {
            u[i] = node(a[0] + east * x[first + i]);
            v[i] = node(a[1] + north * x[first + i]);
        }
        for (size_t i = 0; i < count; ++i) {
            z[first + i] = between_nodes(u[i], v[i], absent);
        }
    }
    out.start = std::max(a[2], z.front() + 1e-3);
    out.end = std::max(b[2], z.back() + 1e-3);
}

} // namespace gr::agchannel
