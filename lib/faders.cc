// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_block.h"
#include <gnuradio/agchannel/dense_fader.h>
#include <gnuradio/agchannel/tdl_fader.h>

namespace gr::agchannel {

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
    return gnuradio::make_block_sptr<frame_block<tdl_fader>>(
        "tdl_fader",
        kernel::fader_config{ samp_rate,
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
    return gnuradio::make_block_sptr<frame_block<dense_fader>>(
        "dense_fader",
        kernel::fader_config{ samp_rate,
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
