# What `cmake --install` and CPack give: the programs, configs, job scripts, library and manual.

set(shared ${CMAKE_INSTALL_DATADIR}/noise2net)
set(package ${CMAKE_INSTALL_LIBDIR}/cmake/noise2net)

install(TARGETS noise2net)
install(TARGETS noise2net_library EXPORT noise2net INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/noise2net TYPE INCLUDE)
install(EXPORT noise2net NAMESPACE noise2net:: FILE noise2netTargets.cmake DESTINATION ${package})
include(CMakePackageConfigHelpers)
# A later release keeps the interface of every earlier one.
write_basic_package_version_file(noise2netConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/noise2netConfig.cmake ${PROJECT_BINARY_DIR}/noise2netConfigVersion.cmake
        DESTINATION ${package})

# Relative to the launcher, so that the prefix can be chosen or moved later.
file(RELATIVE_PATH to_shared ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/noise2net)
write_launchers(${PROJECT_BINARY_DIR}/installed
                "$(dirname \"$(readlink -f \"$0\")\")/${to_shared}/python")
install(PROGRAMS ${PROJECT_BINARY_DIR}/installed/noise2net-plot
                 ${PROJECT_BINARY_DIR}/installed/noise2net-convert TYPE BIN)
install(DIRECTORY src/python/noise2net src/python/noise2net_plot DESTINATION ${shared}/python
        FILES_MATCHING PATTERN *.py PATTERN __pycache__ EXCLUDE)

install(DIRECTORY config examples jobs DESTINATION ${shared} USE_SOURCE_PERMISSIONS
        PATTERN __pycache__ EXCLUDE)
install(FILES README.md LICENSE CITATION.cff TYPE DOC)
install(DIRECTORY docs TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The noise2net project")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
# dpkg-shlibdeps adds the shared libraries. Building against ours takes the suggested packages.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, python3, python3-h5py, python3-matplotlib")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, g++, libopenmpi-dev, libscalapack-openmpi-dev, \
libopenblas-dev, libhdf5-openmpi-dev, libmetis-dev, libhwy-dev, libfmt-dev, libigraph-dev, \
libmatio-dev, libarchive-dev, liblzf-dev, zlib1g-dev")
include(CPack)
