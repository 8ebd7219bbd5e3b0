# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures, pages and windows. Private: the commands are its interface."""
