// SPDX-License-Identifier: GPL-3.0-or-later
// The kernels behind the terrain package, each for N paths at once and without the GIL.
#include "binding.h"

#include <gnuradio/agchannel/terrain.h>
#include <gnuradio/agchannel/town.h>

#include <algorithm>
#include <cmath>

using namespace gr::agchannel;

namespace {

template <class T>
using array = py::array_t<T, py::array::c_style | py::array::forcecast>;
constexpr size_t block_nodes = height_grid::cells + 1;

//! The rows of an (N, 3) array.
const place* places(const array<double>& rows, py::ssize_t count)
{
    const auto finite = [](double x) { return std::isfinite(x); };
    if (rows.size() != 3 * count ||
        !std::all_of(rows.data(), rows.data() + rows.size(), finite)) {
        throw py::value_error("expected a row of three finite numbers for each path");
    }
    return reinterpret_cast<const place*>(rows.data());
}

//! Makes \p count rows of \p width results with `fill(row, its first result)`.
template <class T, class Fill>
py::array_t<T> each(py::ssize_t count, Fill fill, py::ssize_t width = 1)
{
    py::array_t<T> results(count * width);
    T* const out = results.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        for (py::ssize_t i = 0; i < count; ++i) {
            fill(i, out[i * width]);
        }
    }
    return results;
}

void bind_diffraction(py::module& m)
{
    m.def("_delta_bullington",
          [](std::vector<double> distance,
             std::vector<double> height,
             std::vector<double> covered,
             const std::array<double, 2>& ends,
             double wavelength,
             double radius,
             const std::array<double, 2>& ground,
             bool vertical,
             double sea) {
              const earth_path path{
                  wavelength, radius, { ground[0], ground[1], 0 }, vertical, sea
              };
              return bullington({ distance, covered, ends[0], ends[1] }, path).loss +
                     fit_smooth_earth({ distance, height, ends[0], ends[1] }, path)
                         .extra_loss;
          });
}

// The methods that need heights return their result and the blocks that were absent.
void bind_grid(py::module& m)
{
    PYBIND11_NUMPY_DTYPE(terrain_path,
                         loss,
                         clearance,
                         angle,
                         start,
                         end,
                         gap,
                         mirror,
                         beyond,
                         plane_start,
                         plane_end,
                         cross_slope,
                         sea);
    py::class_<height_grid>(m, "_height_grid")
        .def(py::init<double>())
        .def_readonly_static("reach", &height_grid::reach)
        .def_readonly_static("cells", &height_grid::cells)
        .def_readonly_static("blocks", &height_grid::blocks)
        .def_readonly_static("no_data", &height_grid::no_data)
        .def("add",
             [](height_grid& grid, int block, const array<float>& nodes) {
                 if (nodes.size() != block_nodes * block_nodes) {
                     throw py::value_error("a block has another number of nodes");
                 }
                 grid.add(block, nodes.data());
             })
        .def("nodes",
             [](const height_grid& grid, int block) {
                 return py::array_t<float>(block_nodes * block_nodes, grid.nodes(block));
             })
        .def("heights",
             [](const height_grid& grid, const array<double>& points) {
                 height_grid::wanted absent;
                 const place* p = places(points, points.shape(0));
                 const auto found =
                     each<double>(points.shape(0), [&](auto i, double& out) {
                         out = grid.height(p[i][0], p[i][1], absent);
                     });
                 return std::pair(found, absent);
             })
        .def("profile",
             [](const height_grid& grid, const array<double>& a, const array<double>& b) {
                 height_grid::wanted absent;
                 ground_profile profile;
                 grid.sample(*places(a, 1), *places(b, 1), profile, absent);
                 return std::pair(std::pair(profile.distance, profile.height), absent);
             })
        .def("trace",
             [](const height_grid& grid,
                const array<double>& starts,
                const array<double>& ends,
                double wavelength,
                const array<double>& radii,
                const std::array<double, 2>& ground,
                bool vertical) {
                 height_grid::wanted absent;
                 const py::ssize_t count = radii.size();
                 const place *a = places(starts, count), *b = places(ends, count);
                 const double* radius = radii.data();
                 const auto found = each<terrain_path>(count, [&](auto i, auto& out) {
                     const earth_path path{
                         wavelength, radius[i], { ground[0], ground[1], 0 }, vertical
                     };
                     out = trace_terrain(grid, a[i], b[i], path, absent);
                 });
                 return std::pair(found, absent);
             });
}

void bind_town(py::module& m)
{
    PYBIND11_NUMPY_DTYPE(screening, loss, clearance, distance);
    PYBIND11_NUMPY_DTYPE(wall_echo, wall, share, east, north, up);
    py::class_<town>(m, "_town")
        .def(py::init([](const array<double>& rows) {
            const auto* first = reinterpret_cast<const wall*>(rows.data());
            return town({ first, first + rows.size() / 5 });
        }))
        .def_readonly_static("longest_detour", &town::longest_detour)
        .def("screen",
             [](const town& self,
                const array<double>& starts,
                const array<double>& ends,
                double wavelength,
                const array<double>& bounces) {
                 const py::ssize_t count = bounces.size() / 2;
                 const place *a = places(starts, count), *b = places(ends, count);
                 const double* by = bounces.data();
                 return each<screening>(count, [&](auto i, auto& out) {
                     out = self.screen(a[i], b[i], wavelength, by[2 * i], by[2 * i + 1]);
                 });
             })
        .def("echoes",
             [](const town& self,
                const array<double>& starts,
                const array<double>& ends,
                double wavelength,
                size_t slots) {
                 const py::ssize_t count = starts.shape(0);
                 const place *a = places(starts, count), *b = places(ends, count);
                 const auto fill = [&](auto i, auto& out) {
                     self.echoes(a[i], b[i], wavelength, &out, slots);
                 };
                 return each<wall_echo>(count, fill, slots);
             });
}

const binding terrain([](py::module& m) {
    bind_diffraction(m);
    bind_grid(m);
    bind_town(m);
});

} // namespace
