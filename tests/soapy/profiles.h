// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <SoapySDR/Types.hpp>

#include <map>

using SoapySDR::Range;
using SoapySDR::RangeList;

//! What differs between a radio's receiver and its transmitter.
struct side {
    size_t channels;
    std::vector<std::string> antennas;
    std::string antenna; //!< at the start
    Range gains;
    RangeList bandwidths;
};

/*!
 * A radio as its SoapySDR driver presents it. Ranges, names, bits, time stamps and how
 * overflows are reported follow SoapyHackRF, SoapyPlutoSDR, LimeSuite's SoapyLMS7,
 * SoapyBladeRF with libbladeRF, and SoapyRTLSDR. The DC offsets, the images, the Pluto's
 * link and the Pluto's and Lime's buffers are assumed.
 */
struct profile {
    side receiver, transmitter;
    RangeList frequencies, rates;
    int bits = 0; //!< 0 neither rounds nor clips
    float dc = 0, image = 0;
    bool stamps = true, reports_overflow = true;
    bool digital_tuner = false;
    bool echoes = false;            //!< reports a frequency that it cannot do
    size_t mtu = 8192, buffers = 0; //!< 0 buffers never overflow
    bool takes_buffers = false;     //!< as a stream argument
    double link = 0;                //!< the most samples a second that reach the computer
};

inline RangeList steps(std::initializer_list<double> millions)
{
    RangeList list;
    for (const double value : millions) {
        list.emplace_back(value * 1e6, value * 1e6);
    }
    return list;
}

inline std::map<std::string, profile> profiles()
{
    std::map<std::string, profile> all;

    auto& plain = all[""];
    plain.receiver = { 2, { "RX", "TX" }, "RX", { 0, 60 }, {} };
    plain.transmitter = { 2, { "RX", "TX" }, "TX", { 0, 60 }, {} };
    plain.frequencies = { { 0, 100e9 } };
    plain.rates = { { 1e3, 20e6 } };
    plain.digital_tuner = true;

    auto& hackrf = all["hackrf"];
    const auto filters =
        steps({ 1.75, 2.5, 3.5, 5, 5.5, 6, 7, 8, 9, 10, 12, 14, 15, 20, 24, 28 });
    hackrf.receiver = { 1, { "TX/RX" }, "TX/RX", { 0, 116 }, filters };
    hackrf.transmitter = { 1, { "TX/RX" }, "TX/RX", { 0, 61 }, filters };
    hackrf.frequencies = { { 0, 7.25e9 } };
    hackrf.rates =
        steps({ 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20 });
    hackrf.bits = 8;
    hackrf.dc = 0.08;
    hackrf.image = 0.03;
    hackrf.stamps = false;
    hackrf.echoes = hackrf.takes_buffers = true;
    hackrf.mtu = 131072;
    hackrf.buffers = 15;

    auto& pluto = all["pluto"];
    const auto listed = steps({ 0.2, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10 });
    pluto.receiver = { 1, { "A_BALANCED" }, "A_BALANCED", { 0, 73 }, listed };
    pluto.transmitter = { 1, { "A" }, "A", { 0, 89 }, listed };
    pluto.frequencies = { { 70e6, 6e9 } };
    pluto.rates = { { 25e6 / 384, 61.44e6 } };
    pluto.bits = 12;
    pluto.dc = 0.002;
    pluto.stamps = pluto.reports_overflow = false;
    pluto.mtu = 65536;
    pluto.buffers = 4;
    pluto.link = 6e6;

    auto& lime = all["lime"];
    lime.receiver = { 2,
                      { "NONE", "LNAH", "LNAL", "LNAW", "LB1", "LB2" },
                      "LNAL",
                      { -12, 61 },
                      { { 1.4e6, 130e6 } } };
    lime.transmitter = { 2,
                         { "NONE", "BAND1", "BAND2" },
                         "BAND1",
                         { -12, 64 },
                         { { 5e6, 40e6 }, { 50e6, 130e6 } } };
    lime.frequencies = { { 0, 3.8e9 } };
    lime.rates = { { 1e5, 61.44e6 } };
    lime.bits = 12;
    lime.dc = lime.image = 0.01;
    lime.reports_overflow = false;
    lime.digital_tuner = true;
    lime.mtu = 1020;
    lime.buffers = 1024;

    auto& bladerf = all["bladerf"];
    bladerf.receiver = { 2, { "RX" }, "RX", { -15, 60 }, { { 200e3, 56e6 } } };
    bladerf.transmitter = { 2, { "TX" }, "TX", { -23.75, 66 }, { { 200e3, 56e6 } } };
    bladerf.frequencies = { { 70e6, 6e9 } };
    bladerf.rates = { { 520834, 61.44e6 } };
    bladerf.bits = 12;
    bladerf.dc = 0.005;
    bladerf.takes_buffers = true;
    bladerf.mtu = 4096;
    bladerf.buffers = 32;

    auto& rtlsdr = all["rtlsdr"];
    rtlsdr.receiver = { 1, { "RX" }, "RX", { 0, 49.6 }, { { 0, 8e6 } } };
    rtlsdr.frequencies = { { 24e6, 1764e6 } };
    rtlsdr.rates = { { 225001, 300e3 }, { 900001, 3.2e6 } };
    rtlsdr.bits = 8;
    rtlsdr.dc = 0.01;
    rtlsdr.stamps = false;
    rtlsdr.mtu = 131072;
    rtlsdr.buffers = 15;
    return all;
}
