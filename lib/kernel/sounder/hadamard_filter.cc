// SPDX-License-Identifier: GPL-3.0-or-later
#include "hadamard_filter.h"

#include <algorithm>
#include <bitset>
#include <cstring>

namespace gr::agchannel::kernel {

namespace {

constexpr int MAX_TAPS = 96;
constexpr float MAX_ERROR = 5e-4;
constexpr float OUTSIDE_WEIGHT = 0.003; // keeps the gain low outside the signal's band

//! to[n] = from[order[n]], for chips of \p sps samples.
void gather(const complex* from, const std::vector<int>& order, size_t sps, complex* to)
{
    const auto copy = [&](size_t bytes) {
        auto* out = reinterpret_cast<char*>(to);
        for (const int place : order) {
            std::memcpy(out, reinterpret_cast<const char*>(from) + place * bytes, bytes);
            out += bytes;
        }
    };
    // The usual size is spelled out, so that the compiler makes it one move.
    sps == 2 ? copy(2 * sizeof(complex)) : copy(sps * sizeof(complex));
}

//! Solve a symmetric positive definite system, given with its right side as a last
//! column.
std::vector<float> solve(std::vector<std::vector<double>> rows)
{
    const size_t size = rows.size();
    for (size_t i = 0; i < size; i++) {
        for (size_t j = 0; j < size; j++) {
            const double share = j == i ? 0 : rows[j][i] / rows[i][i];
            for (size_t k = i; k <= size; k++) {
                rows[j][k] -= share * rows[i][k];
            }
        }
    }
    std::vector<float> solution;
    for (size_t i = 0; i < size; i++) {
        solution.push_back(rows[i][size] / rows[i][i]);
    }
    return solution;
}

//! The shortest least-squares taps whose pulse is close to that of the spectrum \p
//! shaping.
std::vector<float> shortest_taps(const std::vector<complex>& shaping,
                                 const std::vector<float>& pulse)
{
    const int size = shaping.size();
    std::vector<complex> signal(size), weight(size), weighted(size);
    float most = 0;
    for (int k = 0; k < size; k++) {
        signal[k] = pulse[k] > 0 && shaping[k] != 0.0f ? pulse[k] / shaping[k] : 0;
        most = std::max(most, std::norm(signal[k]));
    }
    for (int k = 0; k < size; k++) {
        weight[k] = std::norm(signal[k]) / most + OUTSIDE_WEIGHT;
        weighted[k] = weight[k] * shaping[k];
    }
    const auto overlap = samples_of(weight), target = samples_of(weighted);
    for (int count = 32; count <= std::min(MAX_TAPS, size); count += 32) {
        std::vector<std::vector<double>> rows(count);
        for (int i = 0; i < count; i++) {
            for (int j = 0; j < count; j++) {
                rows[i].push_back(overlap[std::abs(i - j)].real());
            }
            rows[i].push_back(target[ring_index(count / 2 - i, size)].real());
        }
        const auto taps = solve(rows);
        std::vector<complex> made(size);
        for (int i = 0; i < count; i++) {
            made[ring_index(count / 2 - i, size)] = taps[i];
        }
        auto error = spectrum_of(made);
        for (int k = 0; k < size; k++) {
            error[k] = (error[k] - shaping[k]) * signal[k];
        }
        const auto sidelobes = samples_of(error);
        if (std::all_of(sidelobes.begin(), sidelobes.end(), [](complex value) {
                return std::abs(value) < MAX_ERROR;
            })) {
            return taps;
        }
    }
    return {};
}

} // namespace

std::unique_ptr<hadamard_filter> hadamard_filter::make(const std::vector<complex>& chips,
                                                       const std::vector<complex>& filter,
                                                       const std::vector<float>& pulse)
{
    std::unique_ptr<hadamard_filter> self(new hadamard_filter);
    if (!self->find_order(chips)) {
        return nullptr;
    }
    const int size = self->d_period = filter.size(), length = chips.size();
    const auto code = spectrum_of(chips);
    std::vector<complex> shaping(size);
    for (int k = 0; k < size; k++) {
        shaping[k] = filter[k] / std::conj(code[k % length]);
    }
    for (int k = 0; k < size; k += length) { // the code has no power in these bins
        shaping[k] = (shaping[ring_index(k - 1, size)] + shaping[k + 1]) / 2.0f;
    }
    self->d_taps = shortest_taps(shaping, pulse);
    if (self->d_taps.empty()) {
        return nullptr;
    }
    self->d_sps = size / length;
    self->d_wrapped = planar(size + MAX_TAPS);
    self->d_shaped = planar(size);
    self->d_states.resize(size + self->d_sps);
    self->d_output.resize(size + LOOP_PADDING);
    return self;
}

bool hadamard_filter::find_order(const std::vector<complex>& chips)
{
    const int length = chips.size(), degree = std::bitset<32>(length).count();
    const auto is_bit = [](complex chip) { return chip == 1.0f || chip == -1.0f; };
    if (length < 31 || length + 1 != 1 << degree ||
        !std::all_of(chips.begin(), chips.end(), is_bit)) {
        return false;
    }
    const auto bit = [&](int n) { return int(chips[ring_index(n, length)].real() < 0); };
    std::vector<int> chip_of_state(length + 1, -1), state_of_chip;
    for (int n = 0; n < length; n++) {
        int state = 0;
        for (int b = 0; b < degree; b++) {
            state |= bit(n + b) << b;
        }
        if (state == 0 || chip_of_state[state] >= 0) {
            return false;
        }
        state_of_chip.push_back(state);
        chip_of_state[state] = n;
    }
    // Each earlier bit is a parity of the state, whose mask the one-bit states reveal.
    for (int lag = 0; lag < length; lag++) {
        int mask = 0;
        for (int b = 0; b < degree; b++) {
            mask |= bit(chip_of_state[1 << b] - lag) << b;
        }
        d_state_of_lag.push_back(mask);
    }
    for (int n = 0; n < length; n++) { // if that holds for one step, it holds for all
        if (int(std::bitset<32>(state_of_chip[n] & d_state_of_lag[1]).count() % 2) !=
            bit(n - 1)) {
            return false;
        }
    }
    chip_of_state[0] = 0;
    d_chip_of_state = std::move(chip_of_state);
    return true;
}

const complex* hadamard_filter::apply(const planar& period)
{
    const int count = d_taps.size(), half = count / 2;
    const auto shape = [&](const std::vector<float>& in,
                           std::vector<float>& wrapped,
                           std::vector<float>& out) {
        std::copy_n(&in[d_period - half], half, wrapped.begin());
        std::copy_n(in.begin(), d_period, &wrapped[half]);
        std::copy_n(in.begin(), half, &wrapped[half + d_period]);
        real_fir(wrapped.data(), d_taps.data(), count, out.data(), d_period);
    };
    shape(period.re, d_wrapped.re, d_shaped.re);
    shape(period.im, d_wrapped.im, d_shaped.im);

    complex *states = d_states.data(), *output = d_output.data();
    interleave(d_shaped, output, d_period);
    gather(output, d_chip_of_state, d_sps, states);
    std::fill_n(states, d_sps, complex()); // the register is never all zeros
    walsh_hadamard(reinterpret_cast<float*>(states), d_chip_of_state.size(), 2 * d_sps);
    gather(states, d_state_of_lag, d_sps, output);
    return output;
}

} // namespace gr::agchannel::kernel
