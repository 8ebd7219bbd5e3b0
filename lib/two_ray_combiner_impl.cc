// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/common/require.h"
#include "kernel/fader/stream_fader.h"
#include <gnuradio/agchannel/tdl_fader.h>
#include <gnuradio/agchannel/two_ray.h>
#include <gnuradio/agchannel/two_ray_combiner.h>

#include <gnuradio/io_signature.h>

#include <mutex>

namespace gr::agchannel {
namespace {

using kernel::require;

constexpr double frame_rate = 4000; // follows a drone that passes a few metres away
constexpr double max_height = 100e3;
constexpr double max_distance = 2500e3; // with max_height, inside the fader's 10 ms

//! True for the first of the two words that a parameter takes.
bool is_first(const char* name,
              const std::string& word,
              const char* first,
              const char* second)
{
    require(word == first || word == second,
            name,
            " must be '",
            first,
            "' or '",
            second,
            "', not '",
            word,
            "'");
    return word == first;
}

int frame_len_for(double samp_rate)
{
    return samp_rate > frame_rate ? std::min(samp_rate / frame_rate, 1e9) : 1;
}

class two_ray_combiner_impl : public two_ray_combiner
{
public:
    two_ray_combiner_impl(
        double samp_rate, double frequency, bool vertical, double earth_k, bool locked)
        : gr::sync_block("two_ray_combiner",
                         io_signature::make(1, 1, sizeof(gr_complex)),
                         io_signature::make(1, 1, sizeof(gr_complex))),
          d_frequency(frequency),
          d_interval(frame_len_for(samp_rate) / samp_rate),
          d_earth_k(earth_k),
          d_vertical(vertical),
          d_locked(locked),
          d_fader({ samp_rate,
                    frequency,
                    frame_len_for(samp_rate),
                    2,
                    tdl_fader::delay_limit,
                    0,
                    { doppler_spectrum() } },
                  2)
    {
        require(frequency > 0, "frequency must be above 0");
        require(earth_k == 0 || earth_k >= 0.5,
                "earth_k must be 0 (automatic) or at least 0.5, not ",
                earth_k);
        declare_sample_delay(d_fader.latency());
    }

    void set_level(bool normalized)
    {
        d_unit_range =
            normalized ? rays().range : speed_of_light / (4 * M_PI * d_frequency);
        require(d_unit_range > 0, "the aircraft starts at the ground antenna itself");
    }

    void set_ground_height(double height) override
    {
        jump(d_ground_height, checked_height("ground_height", height));
    }

    void set_aircraft_height(double height) override
    {
        jump(d_aircraft_height, checked_height("aircraft_height", height));
    }

    void set_distance(double distance) override
    {
        require(distance >= 0 && distance <= max_distance,
                "distance must be from 0 to 2500 km, not ",
                distance);
        jump(d_distance, distance);
    }

    void set_speed(double speed) override
    {
        require(std::abs(speed) <= 1e4, "speed must be within 10 km/s, not ", speed);
        const std::lock_guard lock(d_mutex);
        d_speed = speed;
    }

    void set_surface(double permittivity, double conductivity, double wind) override
    {
        require(permittivity >= 1 && std::isfinite(permittivity),
                "permittivity must be at least 1, not ",
                permittivity);
        require(conductivity >= 0 && std::isfinite(conductivity),
                "conductivity must be 0 or more, not ",
                conductivity);
        require(wind >= 0 && wind <= 100, "wind must be from 0 to 100 m/s, not ", wind);
        const std::lock_guard lock(d_mutex);
        d_surface = { permittivity, conductivity, wave_height(wind) };
    }

    double distance() const override
    {
        const std::lock_guard lock(d_mutex);
        return std::abs(d_distance);
    }

    int latency() const override { return d_fader.latency(); }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        const auto in = static_cast<const gr_complex*>(input_items[0]);
        const auto out = static_cast<gr_complex*>(output_items[0]);
        for (int done = 0; done < noutput_items;) {
            while (d_fader.needs_frame()) {
                push_frame();
            }
            done += d_fader.process(in + done, out + done, noutput_items - done);
        }
        return noutput_items;
    }

private:
    static double checked_height(const char* name, double height)
    {
        require(height > 0 && height <= max_height,
                name,
                " must be above the surface and at most 100 km, not ",
                height);
        return height;
    }

    //! New identities make the kernel cross-fade, where a glide would be a Doppler spike.
    void jump(double& member, double value)
    {
        const std::lock_guard lock(d_mutex);
        d_first_id += member == value ? 0 : 2;
        member = value;
    }

    two_rays rays() const
    {
        const double mean_height = (d_ground_height + d_aircraft_height) / 2;
        return solve_two_ray(d_frequency,
                             std::abs(d_distance),
                             d_ground_height,
                             d_aircraft_height,
                             d_surface,
                             d_earth_k > 0 ? d_earth_k : refraction_factor(mean_height),
                             d_vertical);
    }

    void push_frame()
    {
        const std::lock_guard lock(d_mutex);
        const two_rays now = rays();
        const double nearest =
            speed_of_light / d_frequency; // no gain from the near field
        const double level = d_unit_range / std::max(now.range, nearest);
        path frame[2] = {};
        frame[0].id = d_first_id;
        frame[0].delay = d_locked ? 0 : now.range / speed_of_light;
        frame[0].gain = level * now.direct;
        frame[1].id = d_first_id + 1;
        frame[1].delay = frame[0].delay + now.excess / speed_of_light;
        frame[1].gain = level * (d_vertical ? now.vertical : now.horizontal);
        d_fader.push_frame(frame);
        d_distance =
            std::clamp(d_distance + d_speed * d_interval, -max_distance, max_distance);
    }

    const double d_frequency, d_interval, d_earth_k;
    const bool d_vertical, d_locked;
    double d_unit_range = 1; // where free space has a gain of 1
    kernel::stream_fader d_fader;

    mutable std::mutex d_mutex;
    double d_ground_height = 0, d_aircraft_height = 0, d_speed = 0;
    double d_distance = 0; // negative once the aircraft has passed overhead
    surface d_surface{};
    uint64_t d_first_id = 1;
};

} // namespace

two_ray_combiner::sptr two_ray_combiner::make(double samp_rate,
                                              double frequency,
                                              double ground_height,
                                              double aircraft_height,
                                              double distance,
                                              double speed,
                                              double permittivity,
                                              double conductivity,
                                              double wind,
                                              const std::string& polarization,
                                              double earth_k,
                                              const std::string& level,
                                              const std::string& timing)
{
    const auto block = gnuradio::make_block_sptr<two_ray_combiner_impl>(
        samp_rate,
        frequency,
        is_first("polarization", polarization, "vertical", "horizontal"),
        earth_k,
        is_first("timing", timing, "locked", "true_delay"));
    block->set_ground_height(ground_height);
    block->set_aircraft_height(aircraft_height);
    block->set_distance(distance);
    block->set_speed(speed);
    block->set_surface(permittivity, conductivity, wind);
    block->set_level(is_first("level", level, "normalized", "absolute"));
    return block;
}

} // namespace gr::agchannel
