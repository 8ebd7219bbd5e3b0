// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/agchannel/api.h>
#include <gnuradio/gr_complex.h>

#include <string>
#include <vector>

namespace gr::agchannel {

/*!
 * \brief One period of a sounding signal, shared by pn_source and pn_correlator.
 *
 * Chips are shaped by an exact, periodic root-raised-cosine filter, so periods join
 * without a seam. One sample a chip is not shaped. The mean power is 1.
 */
class AGCHANNEL_API waveform
{
public:
    /*!
     * \brief A maximal-length sequence of 2^degree - 1 chips. Bit 0 is sent as +1.
     * \param degree 5 to 16
     * \param taps {a, b, ...} means s[n] = s[n-a] xor s[n-b] ...; empty picks a set.
     *        Taps that give no m-sequence are refused.
     * \param sps samples a chip, 1 to 16
     * \param rolloff 0 to 1
     */
    static waveform m_sequence(int degree = 10,
                               const std::vector<int>& taps = {},
                               int sps = 2,
                               double rolloff = 0.3);

    //! A Zadoff-Chu sequence; \p root must share no factor with \p length.
    static waveform
    zadoff_chu(int length = 1021, int root = 1, int sps = 2, double rolloff = 0.3);

    //! The user's own chips, shaped like the others.
    static waveform
    from_chips(const std::vector<gr_complex>& chips, int sps = 2, double rolloff = 0.3);

    //! The user's own samples. If they repeat exactly, one period is kept.
    static waveform from_samples(const std::vector<gr_complex>& samples);

    const std::vector<gr_complex>& samples() const { return d_samples; }

    //! The chips before shaping; none for from_samples().
    const std::vector<gr_complex>& chips() const { return d_chips; }

    //! Samples in a period.
    int period() const { return static_cast<int>(d_samples.size()); }

    //! Samples a chip; for from_samples(), estimated from the bandwidth.
    int sps() const { return d_sps; }

    //! The power spectrum without the code's own ripple, in DFT order.
    const std::vector<float>& envelope() const { return d_envelope; }

    const std::string& description() const { return d_description; }

private:
    waveform() = default;

    std::vector<gr_complex> d_samples, d_chips;
    std::vector<float> d_envelope;
    int d_sps = 1;
    std::string d_description;
};

} // namespace gr::agchannel
