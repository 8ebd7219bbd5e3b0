// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR driver, `driver=agtest`, that stands in for a radio. It runs in real time.
//
//   signal=FILE    receive this cf32 period over and over
//   ppm=20         how much faster its sender's oscillator runs, in carrier and clock
//   noise=0.01     rms
//   overflow=N     lose `lose` samples after every N
//   record=FILE    write what is transmitted
//
// Channel 1 receives half of channel 0's amplitude, with noise of its own.

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <chrono>
#include <complex>
#include <fstream>
#include <random>
#include <thread>

namespace {

using sample = std::complex<float>;
using SoapySDR::Kwargs;
using SoapySDR::RangeList;
using SoapySDR::Stream;

class test_radio : public SoapySDR::Device
{
public:
    explicit test_radio(Kwargs args)
        : d_ppm(std::atof(args["ppm"].c_str())),
          d_noise(std::atof(args["noise"].c_str())),
          d_every(std::atoll(args["overflow"].c_str())),
          d_lose(std::atoll(args["lose"].c_str())),
          d_record(args["record"], std::ios::binary)
    {
        std::ifstream file(args["signal"], std::ios::binary);
        std::vector<sample> period;
        for (sample x; file.read(reinterpret_cast<char*>(&x), sizeof x);) {
            period.push_back(x);
        }
        // Oversample once by a windowed sinc; reading then takes a straight line.
        const long size = period.size();
        for (long k = 0; k < size * FINE; k++) {
            sample sum;
            for (long i = -11; i <= 12; i++) {
                const double x = M_PI * (double(k % FINE) / FINE - i);
                const double window =
                    0.42 + 0.5 * std::cos(x / 12) + 0.08 * std::cos(x / 6);
                sum += period[(k / FINE + i + size) % size] *
                       float(x ? window * std::sin(x) / x : 1);
            }
            d_fine.push_back(sum);
        }
    }

    size_t getNumChannels(int) const override { return 2; }
    std::vector<std::string> getStreamFormats(int, size_t) const override
    {
        return { SOAPY_SDR_CF32 };
    }
    std::vector<std::string> listAntennas(int, size_t) const override
    {
        return { "RX", "TX" };
    }
    SoapySDR::Range getGainRange(int, size_t) const override { return { 0, 60 }; }
    RangeList getSampleRateRange(int, size_t) const override { return { { 1e3, 20e6 } }; }
    void setSampleRate(int, size_t, double rate) override
    {
        d_rate = 1e3 * std::round(rate / 1e3);
    }
    double getSampleRate(int, size_t) const override { return d_rate; }
    void setFrequency(int, size_t, double hertz, const Kwargs&) override
    {
        d_frequency = hertz;
    }
    double getFrequency(int, size_t) const override { return d_frequency; }
    bool hasHardwareTime(const std::string&) const override { return true; }
    size_t getStreamMTU(Stream*) const override { return 8192; }

    Stream* setupStream(int,
                        const std::string&,
                        const std::vector<size_t>& channels,
                        const Kwargs&) override
    {
        d_channels = channels.size();
        return reinterpret_cast<Stream*>(this);
    }

    int activateStream(Stream*, int, long long, size_t) override
    {
        d_started = std::chrono::steady_clock::now();
        return 0;
    }

    int deactivateStream(Stream*, int, long long) override { return 0; }

    int readStream(Stream*,
                   void* const* buffers,
                   size_t wanted,
                   int& flags,
                   long long& time,
                   long) override
    {
        if (d_every && d_since_overflow == d_every) {
            d_since_overflow = 0;
            d_count += d_lose;
            return SOAPY_SDR_OVERFLOW;
        }
        const size_t n =
            d_every ? std::min<size_t>(wanted, d_every - d_since_overflow) : wanted;
        for (size_t k = 0; k < n; k++) {
            const sample x = arriving(d_count + k);
            for (size_t c = 0; c < d_channels; c++) {
                const sample noise(d_normal(d_random), d_normal(d_random));
                static_cast<sample*>(buffers[c])[k] =
                    x / (c + 1.0f) + noise * float(d_noise / M_SQRT2);
            }
        }
        flags = SOAPY_SDR_HAS_TIME;
        time = std::llround(d_count * 1e9 / d_rate);
        d_since_overflow += n;
        return pass(n);
    }

    int writeStream(
        Stream*, const void* const* buffers, size_t n, int&, long long, long) override
    {
        d_record.write(static_cast<const char*>(buffers[0]), n * sizeof(sample)).flush();
        return pass(n);
    }

private:
    static constexpr int FINE = 32;

    sample arriving(double n) const
    {
        if (d_fine.empty()) {
            return 0;
        }
        const double place = n * (1 + d_ppm * 1e-6) * FINE;
        const auto k = static_cast<size_t>(place);
        const sample a = d_fine[k % d_fine.size()], b = d_fine[(k + 1) % d_fine.size()];
        const double cycles = d_ppm * 1e-6 * d_frequency / d_rate * n;
        return (a + (b - a) * float(place - k)) *
               std::polar(1.0f, float(2 * M_PI * (cycles - std::floor(cycles))));
    }

    int pass(size_t n)
    {
        d_count += n;
        std::this_thread::sleep_until(d_started +
                                      std::chrono::duration<double>(d_count / d_rate));
        return n;
    }

    const double d_ppm, d_noise;
    const size_t d_every, d_lose;
    std::ofstream d_record;
    std::vector<sample> d_fine;
    double d_rate = 1e6, d_frequency = 0;
    size_t d_channels = 1, d_count = 0, d_since_overflow = 0;
    std::chrono::steady_clock::time_point d_started;
    std::minstd_rand d_random;
    std::normal_distribution<float> d_normal;
};

const SoapySDR::Registry registration(
    "agtest",
    [](const Kwargs& args) { return SoapySDR::KwargsList{ args }; },
    [](const Kwargs& args) -> SoapySDR::Device* { return new test_radio(args); },
    SOAPY_SDR_ABI_VERSION);

} // namespace
