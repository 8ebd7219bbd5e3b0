// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/agchannel/two_ray.h>
#include <gnuradio/agchannel/two_ray_combiner.h>

using namespace gr::agchannel;
using namespace pybind11::literals;

namespace {

// The formulas, vectorised; propagation/reflection.py is their public face.
void bind_formulas(py::module& m)
{
    PYBIND11_NUMPY_DTYPE(two_rays,
                         range,
                         excess,
                         grazing,
                         elevation,
                         arc,
                         reflection_arc,
                         direct,
                         diffraction_weight,
                         vertical,
                         horizontal);
    using array = py::array_t<double, py::array::c_style | py::array::forcecast>;
    m.def("_two_ray",
          [](const array& frequency,
             const array& distance,
             const array& ground_height,
             const array& aircraft_height,
             const array& k,
             const std::array<double, 3>& ground,
             bool vertical) {
              py::array_t<two_rays> rays(distance.size());
              for (py::ssize_t i = 0; i < rays.size(); ++i) {
                  rays.mutable_at(i) = solve_two_ray(frequency.at(i),
                                                     distance.at(i),
                                                     ground_height.at(i),
                                                     aircraft_height.at(i),
                                                     { ground[0], ground[1], ground[2] },
                                                     k.at(i),
                                                     vertical);
              }
              return rays;
          });
    m.def("_fresnel",
          py::vectorize([](double frequency,
                           double grazing,
                           double permittivity,
                           double conductivity,
                           bool vertical) {
              return fresnel(
                  frequency, grazing, { permittivity, conductivity, 0 }, vertical);
          }));
    m.def("_wave_height", py::vectorize(wave_height));
    m.def("_refraction_factor", py::vectorize(refraction_factor));
}

const binding two_ray([](py::module& m) {
    bind_formulas(m);
    using block = two_ray_combiner;
    py::class_<block, gr::sync_block, gr::block, gr::basic_block, block::sptr>(
        m,
        "two_ray_combiner",
        "The direct ray plus the surface reflection of an aircraft on a radial line, in "
        "SI\n"
        "units. `earth_k` is 0 to take it from the mean height, or inf for the flat "
        "earth.")
        .def(py::init(&block::make),
             "samp_rate"_a,
             "frequency"_a,
             "ground_height"_a,
             "aircraft_height"_a,
             "distance"_a,
             "speed"_a = 0.0,
             "permittivity"_a = 81.0,
             "conductivity"_a = 5.0,
             "wind"_a = 0.0,
             "polarization"_a = "vertical",
             "earth_k"_a = 0.0,
             "level"_a = "normalized",
             "timing"_a = "true_delay")
        .def("set_ground_height", &block::set_ground_height, "ground_height"_a)
        .def("set_aircraft_height", &block::set_aircraft_height, "aircraft_height"_a)
        .def("set_distance", &block::set_distance, "distance"_a)
        .def("set_speed", &block::set_speed, "speed"_a)
        .def("set_surface",
             &block::set_surface,
             "permittivity"_a,
             "conductivity"_a,
             "wind"_a)
        .def("distance", &block::distance, "The present distance along the surface.")
        .def("latency",
             &block::latency,
             "Samples by which the output trails the channel.");
});

} // namespace
