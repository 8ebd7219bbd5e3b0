# SPDX-License-Identifier: GPL-3.0-or-later
# The Debian package that scripts/build-deb makes. It suits the release it was built on.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The gr-agchannel maintainers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Air-ground radio channel emulator, sounder and link budget")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "gnuradio, python3-defusedxml, python3-matplotlib, python3-numpy, python3-pyproj, \
python3-pyqtgraph, python3-scipy, python3-tqdm, python3-yaml")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3-nmea2, python3-rasterio, python3-zmq")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/prerm)
install(FILES LICENSE DESTINATION share/doc/gr-agchannel RENAME copyright)
install(DIRECTORY docs/ DESTINATION share/doc/gr-agchannel)
include(CPack)
