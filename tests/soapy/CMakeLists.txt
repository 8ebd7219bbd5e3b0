# SPDX-License-Identifier: GPL-3.0-or-later
find_package(SoapySDR CONFIG REQUIRED)
add_library(agtest MODULE test_radio.cc)
target_link_libraries(agtest PRIVATE SoapySDR)
