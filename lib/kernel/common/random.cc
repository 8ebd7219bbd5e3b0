// SPDX-License-Identifier: GPL-3.0-or-later
#include "random.h"

namespace gr::agchannel::kernel {

uint64_t derive_key(uint64_t key, uint64_t label)
{
    return random_bits(random_bits(key, 1), label + 1);
}

} // namespace gr::agchannel::kernel
