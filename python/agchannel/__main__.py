# SPDX-License-Identifier: GPL-3.0-or-later
"""`python -m gnuradio.agchannel` is the agchannel command."""

import sys

from .cli import main

sys.exit(main())
