# SPDX-License-Identifier: GPL-3.0-or-later
find_package(pybind11 REQUIRED)

file(GLOB binding_sources CONFIGURE_DEPENDS bindings/*.cc)
pybind11_add_module(agchannel_python MODULE NO_EXTRAS ${binding_sources})
target_link_libraries(agchannel_python PRIVATE gnuradio-agchannel)
target_include_directories(agchannel_python PRIVATE ${PROJECT_SOURCE_DIR}/lib) # the engine

set(package_dir ${GR_PYTHON_DIR}/gnuradio/agchannel)
cmake_path(ABSOLUTE_PATH package_dir BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX}
           OUTPUT_VARIABLE from)
cmake_path(ABSOLUTE_PATH AGCHANNEL_LIBRARY_DIR BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX}
           OUTPUT_VARIABLE to)
file(RELATIVE_PATH to_library ${from} ${to})
set_target_properties(agchannel_python PROPERTIES INSTALL_RPATH "$ORIGIN/${to_library}")

install(TARGETS agchannel_python LIBRARY DESTINATION ${package_dir})
install(DIRECTORY . DESTINATION ${package_dir}
        PATTERN CMakeLists.txt EXCLUDE PATTERN bindings EXCLUDE
        PATTERN __pycache__ EXCLUDE PATTERN "*.so" EXCLUDE)
