# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB kernel_sources CONFIGURE_DEPENDS kernel/*/*.cc)
file(GLOB block_sources CONFIGURE_DEPENDS *.cc)

# The kernels are an object library so that C++ tests can reach their hidden symbols.
add_library(agchannel-kernel OBJECT ${kernel_sources})
set_target_properties(agchannel-kernel PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_definitions(agchannel-kernel PRIVATE gnuradio_agchannel_EXPORTS)
target_include_directories(agchannel-kernel PUBLIC ${PROJECT_SOURCE_DIR}/include .)
target_link_libraries(agchannel-kernel PUBLIC gnuradio::gnuradio-fft Volk::volk hwy::hwy)
find_library(FFTW3F_LIBRARY fftw3f REQUIRED) # kernel/common/dft.h says why
find_library(FFTW3F_THREADS_LIBRARY fftw3f_threads REQUIRED)
target_link_libraries(agchannel-kernel PUBLIC ${FFTW3F_THREADS_LIBRARY} ${FFTW3F_LIBRARY})
target_compile_options(agchannel-kernel PUBLIC -Wall -Wextra)
# Complex products need no recovery of infinities, which costs a branch and a call each.
target_compile_options(agchannel-kernel PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules>)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
    # Every such processor has NEON, so nothing is chosen at run time. Highway 1.0.3 would use
    # it only beside the AES instructions, which a Raspberry Pi 4 lacks, and GCC then refuses
    # structs of its vectors. scripts/check-arm reads this line.
    set(arm_definitions HWY_COMPILE_ONLY_STATIC TOOLCHAIN_MISS_SYS_AUXV_H)
    target_compile_definitions(agchannel-kernel PUBLIC ${arm_definitions})
endif()

add_library(gnuradio-agchannel SHARED ${block_sources})
target_link_libraries(
    gnuradio-agchannel
    PUBLIC gnuradio::gnuradio-runtime
    PRIVATE agchannel-kernel)
target_include_directories(
    gnuradio-agchannel PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                              $<INSTALL_INTERFACE:include>)
target_compile_features(gnuradio-agchannel PUBLIC cxx_std_17)

if(SKBUILD)
    install(TARGETS gnuradio-agchannel LIBRARY DESTINATION ${AGCHANNEL_LIBRARY_DIR})
    return()
endif()

set_target_properties(gnuradio-agchannel PROPERTIES VERSION ${PROJECT_VERSION}
                                                    SOVERSION ${PROJECT_VERSION_MAJOR})
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-agchannel)
install(TARGETS gnuradio-agchannel EXPORT agchannel-export
        LIBRARY DESTINATION ${AGCHANNEL_LIBRARY_DIR})
install(EXPORT agchannel-export FILE gnuradio-agchannelTargets.cmake
        NAMESPACE gnuradio:: DESTINATION ${package_dir})
install(FILES ${PROJECT_SOURCE_DIR}/cmake/gnuradio-agchannelConfig.cmake
        DESTINATION ${package_dir})
