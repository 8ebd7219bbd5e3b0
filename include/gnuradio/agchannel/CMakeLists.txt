# SPDX-License-Identifier: GPL-3.0-or-later
install(DIRECTORY . DESTINATION include/gnuradio/agchannel FILES_MATCHING PATTERN "*.h")
