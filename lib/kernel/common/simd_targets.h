// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The instruction sets that vector loops are compiled for. Include it before Highway.
// Vectors of unknown size cannot be kept in arrays; those processors use NEON or scalars.
#ifndef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#define HWY_COMPILE_ALL_ATTAINABLE
#endif
