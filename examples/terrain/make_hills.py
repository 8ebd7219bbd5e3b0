# SPDX-License-Identifier: GPL-3.0-or-later
"""Write hills.tif: the Jacksboro fault in Tennessee, from Matplotlib's sample data.

The heights are the U.S. Geological Survey's, 3 arc seconds apart, and in the public domain.
"""

from pathlib import Path

from gnuradio.agchannel.cli.demo import write_terrain

write_terrain(Path(__file__).with_name("hills.tif"))
