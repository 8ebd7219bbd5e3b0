// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/agchannel/pn_correlator.h>

#include "kernel/common/require.h"
#include "kernel/sounder/sounding_receiver.h"
#include "kernel/sounder/stream_clock.h"
#include "vector_buffer.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>

#include <atomic>
#include <chrono>
#include <mutex>
#include <optional>
#include <utility>

namespace gr::agchannel {

using kernel::require;

namespace {

constexpr double DOPPLER_PPM = 2; // 600 m/s
constexpr double UNKNOWN_FREQUENCY = 6e9;

int info_bytes(int channels)
{
    return (pn_correlator::POWER + 2 * channels) * sizeof(double);
}

io_signature::sptr output_signature_for(int channels, int taps)
{
    std::vector<int> sizes(channels, taps * sizeof(gr_complex));
    sizes.push_back(info_bytes(channels));
    return io_signature::makev(channels, channels + 1, sizes);
}

class pn_correlator_impl : public pn_correlator
{
public:
    pn_correlator_impl(const waveform& signal,
                       const kernel::sounding_receiver::settings& options,
                       double frequency,
                       int taps,
                       int lead,
                       bool host_clock)
        : gr::block(
              "pn_correlator",
              io_signature::make(options.channels, options.channels, sizeof(gr_complex)),
              output_signature_for(options.channels, taps)),
          d_signal(signal),
          d_options(options),
          d_frequency(frequency),
          d_taps(taps),
          d_lead(lead),
          d_receiver(signal, options, boost::this_thread::interruption_point),
          d_clock(options.samp_rate, host_clock),
          d_inputs(options.channels)
    {
        set_tag_propagation_policy(TPP_DONT);
        // The scheduler sizes the buffer before this block by the rate.
        set_relative_rate(1,
                          std::clamp(int64_t(signal.period()) * options.average,
                                     int64_t(1) << 15,
                                     int64_t(1) << 18));
        for (int port = 0; port <= options.channels; port++) {
            set_min_output_buffer(
                port, vector_buffer_items(output_signature()->sizeof_stream_item(port)));
        }
    }

    void set_calibration(const std::vector<std::vector<gr_complex>>& responses,
                         int lead,
                         double loss,
                         double regularisation) override
    {
        require(responses.empty() || int(responses.size()) == channels(),
                "the calibration has ",
                responses.size(),
                " channels, not ",
                channels());
        require(
            std::abs(loss) <= 200, "the cable's loss must be within 200 dB, not ", loss);
        require(regularisation > 0 && regularisation <= 1,
                "the regularisation must be above 0 and at most 1, not ",
                regularisation);
        const auto& reference = d_receiver.reference();
        std::vector filters(channels(), reference.filter);
        for (size_t c = 0; c < responses.size(); c++) {
            const int size = responses[c].size();
            require(lead >= 0 && lead < size && size <= reference.period,
                    "a calibration must be no longer than a period, and hold its lead");
            std::vector<gr_complex> cable(reference.period);
            for (int tap = 0; tap < size; tap++) {
                require(std::isfinite(std::norm(responses[c][tap])),
                        "the calibration holds NaN");
                cable[kernel::ring_index(tap - lead, reference.period)] =
                    responses[c][tap];
            }
            require(std::norm(cable[0]) > 0, "the calibration has no path at its lead");
            filters[c] = reference.calibrated_filter(cable, loss, regularisation);
        }
        const std::lock_guard lock(d_mutex);
        for (int c = 0; c < channels(); c++) {
            d_receiver.set_filter(c, filters[c]);
        }
        d_calibrated = !responses.empty();
        d_announced = false;
        describe(d_calibration_radio, pmt::PMT_NIL);
    }

    void set_radio(pmt::pmt_t settings) override
    {
        const std::lock_guard lock(d_mutex);
        take_radio(settings);
    }

    void set_calibration_radio(pmt::pmt_t settings) override
    {
        const std::lock_guard lock(d_mutex);
        describe(d_calibration_radio, settings);
    }

    pmt::pmt_t setup() const override
    {
        const auto& spectrum = d_receiver.reference().pulse;
        const int period = spectrum.size(),
                  points = std::min(period, 512 * d_signal.sps());
        std::vector<float> pulse;
        for (int k = 0; k < points; k++) {
            const double bin = double(k) * period / points, share = bin - std::floor(bin);
            pulse.push_back((1 - share) * spectrum[int(bin)] +
                            share * spectrum[(int(bin) + 1) % period]);
        }
        const std::lock_guard lock(d_radio_mutex);
        const std::pair<const char*, pmt::pmt_t> entries[] = {
            { "samp_rate", pmt::from_double(d_options.samp_rate) },
            { "frequency", pmt::from_double(d_frequency) },
            { "channels", pmt::from_long(channels()) },
            { "taps", pmt::from_long(d_taps) },
            { "lead", pmt::from_long(d_lead) },
            { "average", pmt::from_long(d_options.average) },
            { "period", pmt::from_long(period) },
            { "sps", pmt::from_long(d_signal.sps()) },
            { "waveform", pmt::intern(d_signal.description()) },
            { "tracking", pmt::from_bool(d_options.track) },
            { "calibrated", pmt::from_bool(d_calibrated) },
            { "pulse", pmt::init_f32vector(pulse.size(), pulse) },
            { "radio", d_radio },
            { "calibration_radio", d_calibration_radio },
        };
        auto dictionary = pmt::make_dict();
        for (const auto& [key, value] : entries) {
            dictionary = pmt::dict_add(dictionary, pmt::intern(key), value);
        }
        return dictionary;
    }

    int channels() const override { return d_options.channels; }
    int taps() const override { return d_taps; }
    int lead() const override { return d_lead; }
    bool locked() const override { return d_locked; }
    uint64_t samples_lost() const override { return d_lost; }
    uint64_t gaps() const override { return d_gaps; }
    uint64_t untimed_gaps() const override { return d_untimed; }
    uint64_t backward_steps() const override { return d_backward; }
    uint64_t slips() const override { return d_slips; }
    uint64_t dropped() const override { return d_dropped; }
    uint64_t clipped() const override { return d_clipped; }

    // One item is left unread until the stream ends. That earns a last call, in which the
    // final period is finished without the samples that would have followed it.
    void forecast(int, gr_vector_int& needed) override
    {
        std::fill(needed.begin(), needed.end(), ended() ? 1 : 2);
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const std::lock_guard lock(d_mutex);
        const int count = *std::min_element(available.begin(), available.end());
        const bool last = ends_after(count);
        const int end = last ? count : count - 1;
        for (int c = 0; c < channels(); c++) {
            d_inputs[c] = static_cast<const gr_complex*>(inputs[c]);
        }
        get_tags_in_window(d_tags, 0, 0, end, d_radio_key);
        for (const auto& tag : d_tags) {
            take_radio(tag.value);
        }
        get_tags_in_window(d_tags, 0, 0, end, d_time_key);
        std::stable_sort(d_tags.begin(), d_tags.end(), [](auto& a, auto& b) {
            return a.offset < b.offset;
        });
        const std::chrono::duration<double> now =
            std::chrono::system_clock::now().time_since_epoch();
        d_clock.arrived(d_items + count, now.count());

        // The inputs are read in place; a search may end this call with an exception.
        const struct borrowing {
            kernel::sounding_receiver& receiver;
            ~borrowing() { receiver.release(); }
        } inputs_in_use{ d_receiver };
        int used = 0, made = 0;
        for (auto tag = d_tags.begin(); made < room;) {
            const int stop =
                tag == d_tags.end() ? end : int(tag->offset - nitems_read(0));
            used += d_receiver.feed(d_inputs.data(), used, stop);
            const bool at_tag = used == stop && tag != d_tags.end();
            const bool breaks = at_tag ? gap_at(*tag, used) != 0 : used == end && last;
            if (d_receiver.ready(breaks)) {
                if (d_receiver.step()) {
                    write(outputs, made++);
                }
            } else if (at_tag) {
                take_time(*tag++, used);
            } else if (used == end) {
                break;
            }
        }
        if (!d_clock.tagged() && !pmt::is_null(d_radio)) {
            get_tags_in_window(d_tags, 0, 0, used, d_rate_key);
            d_untimed += std::count_if(
                d_tags.begin(), d_tags.end(), [](auto& tag) { return tag.offset > 0; });
        }
        d_items += used;
        d_locked = d_receiver.locked();
        d_slips = d_receiver.slips();
        d_dropped = d_receiver.dropped();
        consume_each(used);
        return made;
    }

private:
    void describe(pmt::pmt_t& which, const pmt::pmt_t& settings)
    {
        const std::lock_guard lock(d_radio_mutex);
        d_announced = d_announced && pmt::equal(which, settings);
        which = settings;
    }

    void take_radio(const pmt::pmt_t& settings)
    {
        if (!pmt::is_dict(settings)) {
            return; // another block's tag of that name
        }
        const auto offset =
            pmt::dict_ref(settings, pmt::intern("carrier_offset"), pmt::PMT_NIL);
        const double centre =
            pmt::is_real(offset) ? pmt::to_double(offset) / d_options.samp_rate : 0;
        d_receiver.set_centre(std::abs(centre) <= 0.5 ? centre : 0);
        describe(d_radio, settings);
    }

    bool ended() const
    {
        for (int c = 0; c < channels(); c++) {
            if (const auto reader = detail()->input(c); reader->done()) {
                return true;
            }
        }
        return false;
    }

    bool ends_after(int count) const
    {
        for (int c = 0; c < channels(); c++) {
            const auto reader = detail()->input(c);
            const gr::thread::scoped_lock guard(*reader->mutex());
            if (reader->done() && reader->items_available() == count) {
                return true;
            }
        }
        return false;
    }

    static std::optional<std::pair<uint64_t, double>> time_of(const tag_t& tag)
    {
        try {
            const double fraction = pmt::to_double(pmt::tuple_ref(tag.value, 1));
            if (std::isfinite(fraction)) {
                return std::pair(pmt::to_uint64(pmt::tuple_ref(tag.value, 0)), fraction);
            }
        } catch (const pmt::exception&) {
        }
        return std::nullopt;
    }

    int64_t gap_at(const tag_t& tag, int offset) const
    {
        const auto time = time_of(tag);
        return time ? d_clock.gap_before(d_items + offset, time->first, time->second) : 0;
    }

    void take_time(const tag_t& tag, int offset)
    {
        const auto time = time_of(tag);
        if (!time) {
            d_logger->warn(
                "ignoring an rx_time tag that is not (whole seconds, fraction)");
            return;
        }
        const int64_t gap = gap_at(tag, offset);
        d_clock.set(d_items + offset, time->first, time->second);
        if (gap) {
            d_receiver.skip(std::max<int64_t>(gap, 0));
            (gap > 0 ? d_gaps : d_backward)++;
            d_lost = d_clock.lost();
        }
        if (gap < 0) {
            d_logger->warn("rx_time runs backward by {:g} s at sample {:d}",
                           -gap / d_options.samp_rate,
                           tag.offset);
        }
    }

    void write(gr_vector_void_star& outputs, int item)
    {
        for (size_t port = 0; port < outputs.size() && !d_announced; port++) {
            add_item_tag(
                port, nitems_written(port) + item, pmt::intern("sounding"), setup());
        }
        d_announced = true;
        const auto& report = d_receiver.latest();
        d_clipped += report.clipped;
        if (std::exchange(d_clipping, report.clipped) != report.clipped) {
            add_item_tag(0,
                         nitems_written(0) + item,
                         d_clipped_key,
                         pmt::from_bool(report.clipped));
        }
        const int tracked = d_receiver.tracked_tap();
        const int first = kernel::ring_index(tracked - d_lead, d_signal.period());
        for (int c = 0; c < channels(); c++) {
            auto* out = static_cast<gr_complex*>(outputs[c]) + size_t(item) * d_taps;
            d_receiver.response(c).copy(first, d_taps, out);
        }
        if (int(outputs.size()) == channels()) {
            return;
        }
        auto* info = static_cast<double*>(outputs.back()) +
                     size_t(item) * (POWER + 2 * channels());
        info[TIME] = report.time / d_options.samp_rate;
        info[CLOCK] = d_clock.at(report.time);
        info[FREQUENCY] = report.frequency * d_options.samp_rate;
        info[PHASE] = report.phase;
        info[DELAY] = report.delay / d_options.samp_rate;
        info[LOCK] = report.lock;
        info[SEGMENT] = d_receiver.segment();
        info[LOST] = d_clock.lost();
        for (int c = 0; c < channels(); c++) {
            const auto& response = d_receiver.response(c);
            info[POWER + 2 * c] = std::max(response.path_power() * report.lock,
                                           response.tap_power(tracked));
            info[NOISE + 2 * c] = response.noise();
        }
    }

    const waveform d_signal;
    const kernel::sounding_receiver::settings d_options;
    const double d_frequency;
    const int d_taps, d_lead;
    const pmt::pmt_t d_time_key = pmt::intern("rx_time"),
                     d_rate_key = pmt::intern("rx_rate"),
                     d_radio_key = pmt::intern("radio"),
                     d_clipped_key = pmt::intern("clipped");

    mutable std::mutex d_radio_mutex; // setup() is called with and without d_mutex
    pmt::pmt_t d_radio = pmt::PMT_NIL, d_calibration_radio = pmt::PMT_NIL;

    std::mutex d_mutex;
    kernel::sounding_receiver d_receiver;
    kernel::stream_clock d_clock;
    std::vector<const gr_complex*> d_inputs;
    std::vector<tag_t> d_tags;
    bool d_announced = false, d_clipping = false;
    uint64_t d_items = 0; // unlike nitems_read(), this lasts through a restart

    std::atomic<bool> d_locked = false, d_calibrated = false;
    std::atomic<uint64_t> d_lost = 0, d_gaps = 0, d_backward = 0, d_slips = 0,
                          d_dropped = 0, d_clipped = 0, d_untimed = 0;
};

} // namespace

pn_correlator::sptr pn_correlator::make(const waveform& signal,
                                        double samp_rate,
                                        double frequency,
                                        int average,
                                        int channels,
                                        int taps,
                                        int lead,
                                        double tolerance,
                                        bool track,
                                        bool host_clock)
{
    require(samp_rate >= 1 && samp_rate <= 1e12,
            "the sample rate must be 1 to 1e12, not ",
            samp_rate);
    require(frequency >= 0 && frequency <= 1e13,
            "the frequency must be 0 to 1e13, not ",
            frequency);
    require(average >= 1 && average <= 100000,
            "the average must be 1 to 100000 periods, not ",
            average);
    require(channels >= 1 && channels <= 16,
            "there must be 1 to 16 channels, not ",
            channels);
    require(taps >= 0 && taps <= signal.period(),
            "the window must be at most a period, ",
            signal.period(),
            " taps, not ",
            taps);
    taps = taps ? taps : std::min(signal.period(), 4096);
    require(lead >= -1 && lead < taps,
            "the lead must be below the window's ",
            taps,
            " taps, not ",
            lead);
    require(tolerance >= 0 && tolerance <= 250,
            "the tolerance must be 0 to 250 ppm, not ",
            tolerance);

    const double apart = (2 * tolerance + DOPPLER_PPM) * 1e-6;
    const double max_offset =
        apart * (frequency ? frequency : UNKNOWN_FREQUENCY) / samp_rate;
    const kernel::sounding_receiver::settings options{ channels,   average, samp_rate,
                                                       max_offset, apart,   track };
    return gnuradio::make_block_sptr<pn_correlator_impl>(
        signal, options, frequency, taps, lead < 0 ? taps / 8 : lead, host_clock);
}

} // namespace gr::agchannel
