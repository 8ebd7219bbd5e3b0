// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_block.h"
#include "kernel/fader/dense.h"
#include "kernel/fader/tdl.h"
#include <gnuradio/agchannel/dense_fader.h>
#include <gnuradio/agchannel/tdl_fader.h>

namespace gr::agchannel {
namespace {

template <typename Interface, typename Engine>
typename Interface::sptr make_fader(const char* name, const kernel::fader_config& config)
{
    return gnuradio::make_block_sptr<frame_block<Interface>>(
        name, std::make_unique<Engine>(config), config.n_paths);
}

} // namespace

tdl_fader::sptr tdl_fader::make(double samp_rate,
                                double frequency,
                                int frame_len,
                                int n_paths,
                                double max_delay,
                                uint64_t seed,
                                const std::vector<doppler_spectrum>& spectra,
                                const std::string& accuracy,
                                unsigned branch,
                                double correlation)
{
    return make_fader<tdl_fader, kernel::tdl>("tdl_fader",
                                              { samp_rate,
                                                frequency,
                                                frame_len,
                                                n_paths,
                                                max_delay,
                                                seed,
                                                spectra,
                                                accuracy,
                                                branch,
                                                correlation });
}

dense_fader::sptr dense_fader::make(double samp_rate,
                                    double frequency,
                                    int frame_len,
                                    int n_paths,
                                    double max_delay,
                                    uint64_t seed,
                                    const std::vector<doppler_spectrum>& spectra,
                                    const std::string& accuracy,
                                    unsigned branch,
                                    double correlation)
{
    return make_fader<dense_fader, kernel::dense>("dense_fader",
                                                  { samp_rate,
                                                    frequency,
                                                    frame_len,
                                                    n_paths,
                                                    max_delay,
                                                    seed,
                                                    spectra,
                                                    accuracy,
                                                    branch,
                                                    correlation });
}

} // namespace gr::agchannel
