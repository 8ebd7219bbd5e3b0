# SPDX-License-Identifier: GPL-3.0-or-later
"""The ground and the buildings around a station. See docs/terrain.md."""

from .site import Profile, Terrain

__all__ = ["Profile", "Terrain"]
