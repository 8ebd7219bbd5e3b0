# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading what users wrote and writing results safely. Private; imports no other subpackage."""
