# SPDX-License-Identifier: GPL-3.0-or-later
"""Python and hierarchical GNU Radio blocks. Users reach them as `gnuradio.agchannel.NAME`."""
