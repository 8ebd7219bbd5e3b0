# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.20)
project(gr-agchannel VERSION 0.1.0 LANGUAGES CXX C)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

option(AGCHANNEL_TESTS "Build what only the tests and benchmarks need" OFF)

# This also picks the Python that GNU Radio was built for, whatever is on PATH.
find_package(Gnuradio "3.10" REQUIRED COMPONENTS fft)
find_package(hwy REQUIRED)
include(GNUInstallDirs)

if(SKBUILD)
    # A wheel holds everything inside the Python package.
    set(GR_PYTHON_DIR .)
    set(AGCHANNEL_LIBRARY_DIR gnuradio/agchannel)
    set(AGCHANNEL_GRC_DIR ${SKBUILD_DATA_DIR}/share/gnuradio/grc/blocks)
else()
    set(AGCHANNEL_LIBRARY_DIR ${CMAKE_INSTALL_LIBDIR})
    set(AGCHANNEL_GRC_DIR share/gnuradio/grc/blocks)
endif()

add_subdirectory(lib)
if(ENABLE_PYTHON)
    add_subdirectory(python/agchannel)
    add_subdirectory(grc)
endif()
if(NOT SKBUILD)
    add_subdirectory(include/gnuradio/agchannel)
    if(ENABLE_PYTHON)
        add_subdirectory(apps)
    endif()
endif()
if(AGCHANNEL_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
