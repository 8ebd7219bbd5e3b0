// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR driver, `driver=agtest`, that stands in for a radio. It runs in real time.
//
//   profile=NAME   behave like a hackrf, pluto, lime, bladerf or rtlsdr; see profiles.h.
//                  Each dB of gain over 30 then raises the signal and the noise.
//   signal=FILE    receive this cf32 period over and over
//   ppm=20         how much faster its sender's oscillator runs, in carrier and clock
//   noise=0.01     rms
//   dc=0.1         the offset, of full scale, in place of the profile's
//   overflow=N     lose `lose` samples after every N
//   record=FILE    write what is transmitted
//   log=FILE       write a line for each stream's settings, overflow and underflow
//   lock=0.5       seconds until an outside reference locks
//   pps=0          no pulse arrives
//
// With no profile it has outside references, and is never late. Channel 1 receives half
// of channel 0's amplitude, with noise of its own.

#include "profiles.h"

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
using names = std::vector<std::string>;
using SoapySDR::Kwargs;
using SoapySDR::Stream;
using std::string;

template <class Clock = std::chrono::steady_clock>
double now()
{
    return std::chrono::duration<double>(Clock::now().time_since_epoch()).count();
}

void sleep_until(double time)
{
    std::this_thread::sleep_for(std::chrono::duration<double>(time - now()));
}

double nearest_below(const RangeList& ranges, double value)
{
    double best = ranges.empty() ? value : ranges[0].minimum();
    for (const auto& range : ranges) {
        best = value < range.minimum() ? best : std::min(value, range.maximum());
    }
    return best;
}

class test_radio : public SoapySDR::Device
{
public:
    explicit test_radio(Kwargs args)
        : d_plain(args["profile"].empty()),
          d_ppm(std::atof(args["ppm"].c_str())),
          d_lock(std::atof(args["lock"].c_str())),
          d_pulses(args["pps"] != "0"),
          d_every(std::atoll(args["overflow"].c_str())),
          d_lose(std::atoll(args["lose"].c_str())),
          d_record(args["record"], std::ios::binary),
          d_log(args["log"], std::ios::app)
    {
        if (!profiles().count(args["profile"])) {
            throw std::runtime_error("no profile " + args["profile"]);
        }
        d_is = profiles()[args["profile"]];
        d_is.dc = args.count("dc") ? std::stof(args["dc"]) : d_is.dc;
        for (const int direction : { SOAPY_SDR_TX, SOAPY_SDR_RX }) {
            d_state[direction].antenna = offers(direction).antenna;
        }
        std::normal_distribution<float> normal;
        for (auto& value : d_noise) {
            value = sample(normal(d_random), normal(d_random)) *
                    float(std::atof(args["noise"].c_str()) / M_SQRT2);
        }
        load(args["signal"]);
    }

    size_t getNumChannels(int way) const override { return offers(way).channels; }
    names getStreamFormats(int, size_t) const override { return { SOAPY_SDR_CF32 }; }
    size_t getStreamMTU(Stream*) const override { return d_is.mtu; }

    names listAntennas(int way, size_t) const override { return offers(way).antennas; }
    string getAntenna(int way, size_t) const override { return d_state[way].antenna; }
    void setAntenna(int way, size_t, const string& name) override
    {
        d_state[way].antenna = name;
    }

    Range getGainRange(int way, size_t) const override { return offers(way).gains; }
    double getGain(int way, size_t) const override { return d_state[way].gain; }
    void setGain(int way, size_t, double gain) override
    {
        d_state[way].gain = std::trunc(gain);
    }

    RangeList getSampleRateRange(int, size_t) const override { return d_is.rates; }
    double getSampleRate(int, size_t) const override { return d_rate; }
    void setSampleRate(int, size_t, double rate) override
    {
        d_rate = d_plain ? 1e3 * std::round(rate / 1e3) : std::trunc(rate);
    }

    RangeList getBandwidthRange(int way, size_t) const override
    {
        return offers(way).bandwidths;
    }
    double getBandwidth(int way, size_t) const override { return d_state[way].bandwidth; }
    void setBandwidth(int way, size_t, double hertz) override
    {
        d_state[way].bandwidth = nearest_below(offers(way).bandwidths, hertz);
    }

    names listFrequencies(int, size_t) const override
    {
        return d_is.digital_tuner ? names{ "RF", "BB" } : names{ "RF" };
    }
    RangeList getFrequencyRange(int, size_t, const string& name) const override
    {
        return name == "RF" ? d_is.frequencies : RangeList{ { -15e6, 15e6 } };
    }
    RangeList getFrequencyRange(int, size_t) const override { return d_is.frequencies; }
    double getFrequency(int way, size_t, const string& name) const override
    {
        return name == "RF" ? d_state[way].oscillator : d_state[way].shift;
    }
    void setFrequency(
        int way, size_t channel, const string& name, double hertz, const Kwargs&) override
    {
        (name == "RF" ? d_state[way].oscillator : d_state[way].shift) =
            d_is.echoes ? hertz
                        : nearest_below(getFrequencyRange(way, channel, name), hertz);
    }
    void setFrequency(int way, size_t channel, double hertz, const Kwargs& args) override
    {
        Device::setFrequency(way, channel, hertz, d_plain ? args : Kwargs()); // as Lime's
    }

    names listClockSources() const override
    {
        return d_plain ? names{ "internal", "external", "gpsdo" } : names{};
    }
    names listTimeSources() const override { return listClockSources(); }
    void setClockSource(const string&) override { d_locks_at = now() + d_lock; }
    names listSensors() const override
    {
        return d_plain ? names{ "ref_locked", "gps_locked", "gps_time" } : names{};
    }
    SoapySDR::ArgInfo getSensorInfo(const string& name) const override
    {
        SoapySDR::ArgInfo info;
        info.key = name;
        info.value = readSensor(name); // as SoapyUHD does
        info.type = name == "gps_time" ? info.INT : info.BOOL;
        return info;
    }
    string readSensor(const string& name) const override
    {
        if (name == "gps_time") { // an hour ahead, to tell it from the computer's
            return std::to_string(static_cast<long long>(utc()) + 3600);
        }
        return now() >= d_locks_at ? "true" : "false";
    }

    bool hasHardwareTime(const string& what) const override
    {
        return d_is.stamps && (what.empty() || d_plain);
    }
    long long getHardwareTime(const string& what) const override
    {
        const double at = what != "PPS" ? utc() : d_pulses ? std::floor(utc()) : 0;
        return std::llround((at + (at >= d_time_from ? d_time_shift : 0)) * 1e6) * 1000;
    }
    void setHardwareTime(long long time, const string& what) override
    {
        d_time_from = what == "PPS" ? std::ceil(utc()) : utc();
        d_time_shift = time / 1e9 - d_time_from;
    }

    SoapySDR::ArgInfoList getStreamArgsInfo(int, size_t) const override
    {
        SoapySDR::ArgInfo buffers;
        buffers.key = "buffers";
        return SoapySDR::ArgInfoList(d_is.takes_buffers, buffers);
    }

    Stream* setupStream(int way,
                        const string&,
                        const std::vector<size_t>& channels,
                        const Kwargs& args) override
    {
        auto& state = d_state[way];
        state.channels = channels.size();
        state.room = d_is.mtu * (args.count("buffers") ? std::stoul(args.at("buffers"))
                                                       : d_is.buffers);
        d_log << "stream gain=" << state.gain << " antenna=" << state.antenna
              << " bandwidth=" << std::llround(state.bandwidth)
              << " oscillator=" << std::llround(state.oscillator) << std::endl;
        return reinterpret_cast<Stream*>(&state);
    }

    int activateStream(Stream* stream, int, long long, size_t) override
    {
        auto& state = *reinterpret_cast<direction*>(stream);
        state.started = now() - state.count / d_rate;
        d_first_stamp = std::isinf(d_time_from) ? 0 : getHardwareTime("");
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
        auto& state = d_state[SOAPY_SDR_RX];
        const double began = now(),
                     behind = (began - state.started) * d_rate - state.count;
        const bool late = state.room && behind > state.room;
        if (late || (d_every && d_since_overflow == d_every)) {
            d_since_overflow = 0;
            state.count += late ? size_t(behind) : d_lose;
            d_log << "overflow" << std::endl;
            if (d_is.reports_overflow) {
                return SOAPY_SDR_OVERFLOW;
            }
        }
        size_t n = std::min(wanted, d_is.mtu);
        n = d_every ? std::min(n, d_every - d_since_overflow) : n;
        for (size_t c = 0; c < state.channels; c++) {
            receive(static_cast<sample*>(buffers[c]), n, 1 / (c + 1.0f));
        }
        flags = d_is.stamps ? SOAPY_SDR_HAS_TIME : 0;
        if (d_is.stamps) {
            time = d_first_stamp + std::llround(state.count * 1e9 / d_rate);
        }
        d_since_overflow += n;
        state.count += n;
        sleep_until(std::max(state.started + state.count / d_rate,
                             d_is.link ? began + n / d_is.link : 0));
        return n;
    }

    int writeStream(
        Stream*, const void* const* buffers, size_t n, int&, long long, long) override
    {
        auto& state = d_state[SOAPY_SDR_TX];
        const bool dry = state.room && now() > state.started + state.count / d_rate;
        if (dry && state.count) {
            d_log << "underflow after " << state.count << std::endl;
        }
        state.started = dry ? now() - state.count / d_rate : state.started;
        n = std::min(n, d_is.mtu);
        d_record.write(static_cast<const char*>(buffers[0]), n * sizeof(sample)).flush();
        state.count += n;
        sleep_until(state.started + (double(state.count) - state.room) / d_rate);
        return n;
    }

private:
    static constexpr int FINE = 32;

    struct direction {
        string antenna;
        double gain = 30, bandwidth = 0, oscillator = 0, shift = 0, started = 0;
        size_t channels = 1, count = 0, room = 0;
    };

    static double utc() { return now<std::chrono::system_clock>(); }

    const side& offers(int way) const
    {
        return way == SOAPY_SDR_RX ? d_is.receiver : d_is.transmitter;
    }

    //! Oversample once by a windowed sinc; reading then takes a straight line.
    void load(const string& name)
    {
        std::ifstream file(name, std::ios::binary);
        std::vector<sample> period;
        for (sample x; file.read(reinterpret_cast<char*>(&x), sizeof x);) {
            period.push_back(x);
        }
        period.resize(std::max<size_t>(period.size(), 12));
        const long size = period.size();
        float taps[FINE][24];
        for (int k = 0; k < FINE * 24; k++) {
            const double x = M_PI * (double(k / 24) / FINE - (k % 24 - 11));
            const double window = 0.42 + 0.5 * std::cos(x / 12) + 0.08 * std::cos(x / 6);
            taps[k / 24][k % 24] = x ? window * std::sin(x) / x : 1;
        }
        for (long k = 0; k <= size * FINE; k++) {
            sample sum;
            for (int i = 0; i < 24; i++) {
                sum += period[(k / FINE + i - 11 + size) % size] * taps[k % FINE][i];
            }
            d_fine.push_back(sum);
        }
    }

    void receive(sample* out, size_t n, float level)
    {
        const auto& state = d_state[SOAPY_SDR_RX];
        // The sender is on the nearest whole MHz, if the receiver is tuned a little off.
        const double tuned = state.oscillator + state.shift;
        const double carrier = d_is.digital_tuner ? tuned : 1e6 * std::round(tuned / 1e6);
        const double cycles = (carrier * (1 + d_ppm * 1e-6) - tuned) / d_rate;
        const double step = (1 + d_ppm * 1e-6) * FINE, size = d_fine.size() - 1;
        const auto turn = std::polar(1.0, 2 * M_PI * cycles);
        auto phasor =
            std::polar<double>(level, 2 * M_PI * std::fmod(cycles * state.count, 1));
        double place = std::fmod(state.count * step, size);
        const float gain = d_plain ? 1 : std::pow(10, (state.gain - 30) / 20);
        const bool spurs = std::abs(state.shift) < d_rate / 2; // or they are filtered out
        const sample dc = spurs ? d_is.dc * sample(0.8, -0.6) : 0;
        const float image = spurs ? d_is.image : 0, full = (1 << d_is.bits) / 2;
        const auto convert = [=](float x) {
            return full ? std::clamp(std::rint(x * full), -full, full - 1) / full : x;
        };
        for (size_t k = 0, noise = 0; k < n; k++, phasor *= turn) {
            const auto at = static_cast<size_t>(place);
            const sample a = d_fine[at], b = d_fine[at + 1];
            noise = k % 64 ? noise + 1 : d_random() % (d_noise.size() - 64);
            sample x =
                ((a + (b - a) * float(place - at)) * sample(phasor) + d_noise[noise]) *
                gain;
            x += image * std::conj(x) + dc;
            out[k] = { convert(x.real()), convert(x.imag()) };
            place += place + step < size ? step : step - size;
        }
    }

    const bool d_plain;
    const double d_ppm, d_lock;
    const bool d_pulses;
    const size_t d_every, d_lose;
    std::ofstream d_record, d_log;
    profile d_is;
    direction d_state[2];
    std::vector<sample> d_fine, d_noise = std::vector<sample>(1 << 18);
    double d_rate = 1e6, d_locks_at = 0, d_time_from = INFINITY, d_time_shift = 0;
    long long d_first_stamp = 0;
    size_t d_since_overflow = 0;
    std::minstd_rand d_random;
};

const SoapySDR::Registry registration(
    "agtest",
    [](const Kwargs& args) { return SoapySDR::KwargsList{ args }; },
    [](const Kwargs& args) -> SoapySDR::Device* { return new test_radio(args); },
    SOAPY_SDR_ABI_VERSION);

} // namespace
