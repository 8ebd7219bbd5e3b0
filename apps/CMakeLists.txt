# SPDX-License-Identifier: GPL-3.0-or-later
cmake_path(ABSOLUTE_PATH GR_PYTHON_DIR BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX}
           OUTPUT_VARIABLE packages)
file(RELATIVE_PATH PACKAGES_FROM_BIN ${CMAKE_INSTALL_FULL_BINDIR} ${packages})
configure_file(agchannel.in agchannel @ONLY)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/agchannel DESTINATION ${CMAKE_INSTALL_BINDIR})
install(DIRECTORY . ${PROJECT_SOURCE_DIR}/examples/ DESTINATION share/gr-agchannel/examples
        REGEX "apps/.*CMakeLists" EXCLUDE PATTERN "*.in" EXCLUDE PATTERN __pycache__ EXCLUDE)
