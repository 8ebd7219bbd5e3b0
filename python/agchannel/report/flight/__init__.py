# SPDX-License-Identifier: GPL-3.0-or-later
"""The report on a flight's link: one page, and the track as KML."""
