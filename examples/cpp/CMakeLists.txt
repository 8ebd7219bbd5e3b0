# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.20)
project(two_ray_tone C CXX)

find_package(Gnuradio "3.10" REQUIRED COMPONENTS blocks)
find_package(gnuradio-agchannel REQUIRED)

add_executable(two_ray_tone two_ray_tone.cc)
target_link_libraries(two_ray_tone gnuradio::gnuradio-agchannel gnuradio::gnuradio-blocks)
