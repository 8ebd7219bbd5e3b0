// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/agchannel/pairing.h>
#include <gnuradio/agchannel/pn_correlator.h>
#include <gnuradio/agchannel/pn_source.h>

namespace {

using namespace gr::agchannel;
using namespace py::literals;
using complex_array = py::array_t<gr_complex, py::array::c_style | py::array::forcecast>;

std::vector<gr_complex> values_of(const complex_array& array)
{
    return { array.data(), array.data() + array.size() };
}

template <typename T>
py::array_t<T> array_of(const std::vector<T>& values)
{
    return py::array_t<T>(values.size(), values.data());
}

void bind_waveform(py::module& m)
{
    py::class_<waveform>(
        m, "waveform", "One period of a sounding signal, of mean power 1.")
        .def_static(
            "m_sequence",
            &waveform::m_sequence,
            "degree"_a = 10,
            "taps"_a = std::vector<int>(),
            "sps"_a = 2,
            "rolloff"_a = 0.3,
            "Degree 5 to 16. Taps (a, b) mean s[n] = s[n-a] xor s[n-b]. The defaults are "
            "Sun's waveform: 10 MS/s in L-band, 100 MS/s in C-band.")
        .def_static(
            "zadoff_chu",
            &waveform::zadoff_chu,
            "length"_a = 1021,
            "root"_a = 1,
            "sps"_a = 2,
            "rolloff"_a = 0.3,
            "A Zadoff-Chu sequence; the root must share no factor with the length.")
        .def_static(
            "from_chips",
            [](const complex_array& chips, int sps, double rolloff) {
                return waveform::from_chips(values_of(chips), sps, rolloff);
            },
            "chips"_a,
            "sps"_a = 2,
            "rolloff"_a = 0.3,
            "Your own chips, shaped by a root-raised-cosine filter.")
        .def_static(
            "from_samples",
            [](const complex_array& samples) {
                return waveform::from_samples(values_of(samples));
            },
            "samples"_a,
            "Your own samples: one period, or several that are the same.")
        .def("samples", [](const waveform& self) { return array_of(self.samples()); })
        .def("period", &waveform::period, "Samples in a period.")
        .def("sps", &waveform::sps, "Samples a chip.")
        .def("description", &waveform::description)
        .def("__repr__", [](const waveform& self) {
            return "<waveform: " + self.description() + ">";
        });
}

void bind_correlator(py::module& m)
{
    using block = pn_correlator;
    py::class_<block, gr::block, gr::basic_block, block::sptr>(
        m,
        "pn_correlator",
        "Impulse responses from a received sounding signal, with carrier offset and "
        "clock "
        "drift taken out. Outputs: `taps` complex values for each channel, then an "
        "optional "
        "record (sounding.info_dtype). See docs/sounding.md.")
        .def(py::init(&block::make),
             "signal"_a,
             "samp_rate"_a,
             "frequency"_a = 0.0,
             "average"_a = 1,
             "channels"_a = 1,
             "taps"_a = 0,
             "lead"_a = -1,
             "tolerance"_a = 25.0,
             "track"_a = true,
             "host_clock"_a = false)
        .def("set_calibration",
             &block::set_calibration,
             "responses"_a,
             "lead"_a,
             "loss"_a,
             "regularisation"_a = 1e-4,
             py::call_guard<py::gil_scoped_release>(),
             "Take out each channel's response through a cable of `loss` dB; see "
             "sounding.calibrate.")
        .def("set_radio",
             &block::set_radio,
             "settings"_a,
             py::call_guard<py::gil_scoped_release>(),
             "Say which radio gives the samples, as radio_source's tag does.")
        .def("set_calibration_radio",
             &block::set_calibration_radio,
             "settings"_a,
             "The same for the calibration; see sounding.calibrate.",
             py::call_guard<py::gil_scoped_release>())
        .def("clipped", &block::clipped, "Responses made of clipped samples.")
        .def("setup", &block::setup, "A PMT dictionary; see sounding.Setup.from_pmt.")
        .def("channels", &block::channels)
        .def("taps", &block::taps)
        .def("lead", &block::lead, "The tap that holds the tracked path.")
        .def("locked", &block::locked)
        .def("samples_lost", &block::samples_lost)
        .def("gaps", &block::gaps, "How many gaps the rx_time tags have shown.")
        .def("untimed_gaps",
             &block::untimed_gaps,
             "Overflows that a SoapySDR radio reported with no time.")
        .def("backward_steps",
             &block::backward_steps,
             "How often rx_time has run backward.")
        .def("slips", &block::slips, "How often the code has jumped with no tag.")
        .def("dropped", &block::dropped, "Responses that a gap or a burst's edge broke.");
}

const binding sounder([](py::module& m) {
    bind_waveform(m);
    bind_correlator(m);

    py::class_<pn_source, gr::sync_block, gr::block, gr::basic_block, pn_source::sptr>(
        m,
        "pn_source",
        "Repeats a waveform at an rms amplitude; in bursts of `burst` periods with `gap` "
        "zeros between, if asked.")
        .def(py::init(&pn_source::make),
             "signal"_a,
             "amplitude"_a = 0.5f,
             "burst"_a = 0,
             "gap"_a = 0)
        .def("set_amplitude", &pn_source::set_amplitude, "amplitude"_a)
        .def("amplitude", &pn_source::amplitude);

    py::class_<pairing, gr::sync_block, gr::block, gr::basic_block, pairing::sptr>(
        m,
        "pairing",
        "Adds each `sps` samples of a response into a chip, and rotates the strongest "
        "chip to "
        "`place`, counted from 1.")
        .def(py::init(&pairing::make), "length"_a = 2046, "sps"_a = 2, "place"_a = 5);
});

} // namespace
