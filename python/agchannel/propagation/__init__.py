# SPDX-License-Identifier: GPL-3.0-or-later
"""Pure, vectorised formulas. Each module lists its public names in `__all__`."""
