# SPDX-License-Identifier: GPL-3.0-or-later
find_package(Boost REQUIRED COMPONENTS unit_test_framework)
add_executable(cpp_tests kernels.cc engine.cc flowgraphs.cc sounder.cc)
target_compile_definitions(cpp_tests PRIVATE BOOST_TEST_DYN_LINK)
target_link_libraries(cpp_tests PRIVATE agchannel-kernel gnuradio-agchannel
                                        gnuradio::gnuradio-blocks Boost::unit_test_framework)
add_test(NAME cpp_tests COMMAND cpp_tests)

file(GLOB loop_tests CONFIGURE_DEPENDS loops/*.cc)
target_sources(cpp_tests PRIVATE ${loop_tests})
