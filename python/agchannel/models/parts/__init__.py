# SPDX-License-Identifier: GPL-3.0-or-later
"""Pieces that several kinds of channel and effects are built from."""
