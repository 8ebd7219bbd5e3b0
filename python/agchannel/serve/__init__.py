# SPDX-License-Identifier: GPL-3.0-or-later
"""A scenario's nodes on sockets, for radio programs that are not GNU Radio."""
