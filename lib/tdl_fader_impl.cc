// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_block.h"
#include "kernel/tdl.h"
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
    const kernel::fader_config config{ samp_rate, frequency,  frame_len, n_paths,
                                       max_delay, seed,       spectra,   accuracy,
                                       branch,    correlation };
    return gnuradio::make_block_sptr<frame_block<tdl_fader>>(
        "tdl_fader", std::make_unique<kernel::tdl>(config), n_paths);
}

} // namespace gr::agchannel
