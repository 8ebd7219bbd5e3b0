# SPDX-License-Identifier: GPL-3.0-or-later
add_executable(bare_kernel bare_kernel.cc)
target_link_libraries(bare_kernel PRIVATE agchannel-kernel)
