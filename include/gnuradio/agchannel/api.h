// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

#ifdef gnuradio_agchannel_EXPORTS
#define AGCHANNEL_API __GR_ATTR_EXPORT
#else
#define AGCHANNEL_API __GR_ATTR_IMPORT
#endif
