// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"
#include "frame_block.h"

#include <gnuradio/agchannel/dense_fader.h>
#include <gnuradio/agchannel/diversity_combiner.h>
#include <gnuradio/agchannel/doppler_filter.h>
#include <gnuradio/agchannel/noise_adder.h>
#include <gnuradio/agchannel/simd.h>
#include <gnuradio/agchannel/tdl_fader.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

using namespace gr::agchannel;
using namespace pybind11::literals;

namespace {

void bind_spectrum(py::module& m)
{
    py::class_<doppler_spectrum>(
        m,
        "doppler_spectrum",
        "The shape of a Doppler spectrum: jakes, restricted_jakes (from `lower` to "
        "`upper`,\n"
        "in spreads), flat, gaussian or butterworth (of `order`). A name stands for one.")
        .def(py::init<const std::string&, double, double, int>(),
             "shape"_a = "jakes",
             "lower"_a = -0.5,
             "upper"_a = 0.5,
             "order"_a = 10)
        .def_readonly("shape", &doppler_spectrum::shape)
        .def_readonly("lower", &doppler_spectrum::lower)
        .def_readonly("upper", &doppler_spectrum::upper)
        .def_readonly("order", &doppler_spectrum::order);
    py::implicitly_convertible<py::str, doppler_spectrum>();
}

template <typename Fader>
void bind_fader(py::module& m, const char* name, const char* doc)
{
    py::class_<Fader, gr::block, gr::basic_block, std::shared_ptr<Fader>>(m, name, doc)
        .def(py::init(&Fader::make),
             "samp_rate"_a,
             "frequency"_a,
             "frame_len"_a,
             "n_paths"_a,
             "max_delay"_a = tdl_fader::delay_limit,
             "seed"_a = 0,
             "spectra"_a = std::vector<doppler_spectrum>(),
             "accuracy"_a = "standard",
             "branch"_a = 0,
             "correlation"_a = 1.0)
        .def(
            "latency", &Fader::latency, "Samples by which the output trails the channel.")
        .def("error", &Fader::error, "Why the block ended early; empty if it did not.");
}

void bind_doppler_filter(py::module& m)
{
    using block = doppler_filter;
    // A name is converted here, so that a wrong one raises its own message.
    const auto make = [](double samp_rate,
                         double spread,
                         const std::variant<std::string, doppler_spectrum>& spectrum,
                         std::optional<double> k_factor,
                         double los_doppler,
                         uint64_t seed) {
        return block::make(
            samp_rate,
            spread,
            std::visit([](auto s) { return doppler_spectrum(s); }, spectrum),
            k_factor.value_or(block::rayleigh),
            los_doppler,
            seed);
    };
    py::class_<block, gr::sync_block, gr::block, gr::basic_block, block::sptr>(
        m,
        "doppler_filter",
        "Multiplies its input by unit-power fading; with no input, gives the fading "
        "itself.\n"
        "`spread` and `los_doppler` are in Hz and `k_factor` in dB (None for Rayleigh).")
        .def(py::init(make),
             "samp_rate"_a,
             "spread"_a,
             "spectrum"_a = "jakes",
             "k_factor"_a = py::none(),
             "los_doppler"_a = 0.0,
             "seed"_a = 0)
        .def("set_spread", &block::set_spread, "spread"_a)
        .def(
            "set_k_factor",
            [](block& self, std::optional<double> k_factor) {
                self.set_k_factor(k_factor.value_or(block::rayleigh));
            },
            "k_factor"_a)
        .def("set_los_doppler", &block::set_los_doppler, "los_doppler"_a)
        .def("spread", &block::spread)
        .def("k_factor", &block::k_factor)
        .def("los_doppler", &block::los_doppler);
}

//! Counts the frames that the faders on one output of a block take from now on.
class fader_watch
{
public:
    fader_watch(gr::basic_block& source, int port)
    {
        const auto buffer = dynamic_cast<gr::block&>(source).detail()->output(port);
        for (size_t i = 0; i < buffer->nreaders(); ++i) {
            if (auto fader =
                    std::dynamic_pointer_cast<frame_reader>(buffer->reader(i)->link())) {
                d_faders.emplace_back(fader, fader->frames_taken);
            }
        }
    }

    //! By the slowest; nothing if no fader reads there.
    std::optional<uint64_t> taken() const
    {
        std::optional<uint64_t> least;
        for (const auto& [fader, before] : d_faders) {
            least = std::min(least.value_or(-1), fader->frames_taken - before);
        }
        return least;
    }

private:
    std::vector<std::pair<std::shared_ptr<frame_reader>, uint64_t>> d_faders;
};

const binding faders([](py::module& m) {
    bind_spectrum(m);
    bind_fader<tdl_fader>(
        m,
        "tdl_fader",
        "Applies frames of up to 64 paths (input 1, from `path_source` or an array of\n"
        "`path_dtype`) to a signal (input 0). Frame k holds at sample k * frame_len.");
    bind_fader<dense_fader>(
        m, "dense_fader", "`tdl_fader` for up to 4096 paths, by fast convolution.");
    py::class_<fader_watch>(m, "FaderWatch")
        .def(py::init<gr::basic_block&, int>())
        .def("taken", &fader_watch::taken);
    bind_doppler_filter(m);
    using combiner = diversity_combiner;
    py::class_<combiner, gr::sync_block, gr::block, gr::basic_block, combiner::sptr>(
        m,
        "diversity_combiner",
        "Combines antennas by selection, equal_gain or maximal_ratio, with weights\n"
        "estimated from the signals over `window` samples.")
        .def(py::init(&combiner::make),
             "n_branches"_a = 2,
             "method"_a = "maximal_ratio",
             "window"_a = 256)
        .def("set_method", &combiner::set_method, "method"_a)
        .def("set_window", &combiner::set_window, "window"_a);
    py::class_<noise_adder,
               gr::sync_block,
               gr::block,
               gr::basic_block,
               noise_adder::sptr>(
        m, "noise_adder", "Adds seeded white complex Gaussian noise of a mean power.")
        .def(py::init(&noise_adder::make), "power"_a, "seed"_a = 0, "branch"_a = 0)
        .def("set_power", &noise_adder::set_power, "power"_a)
        .def("power", &noise_adder::power);
    m.def("_simd_targets", &detail::simd_targets);
    m.def("_use_simd_target", &detail::use_simd_target);
});

} // namespace
