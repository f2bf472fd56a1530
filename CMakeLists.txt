cmake_minimum_required(VERSION 3.25)
include(cmake/Version.cmake)
project(noise2net VERSION ${version} LANGUAGES C CXX
        DESCRIPTION "Recovers a network's links from the noise in its nodes' time series")

find_package(GTest QUIET)
set(can_test OFF)
if(TARGET GTest::gmock)
  set(can_test ON)
endif()
option(NOISE2NET_TESTS "Build the tests" ${can_test})
option(NOISE2NET_BENCHMARKS "Build the benchmarks" ON)
option(NOISE2NET_PYTHON_PACKAGE "Build the Python package, as pip does" OFF)
option(NOISE2NET_FUZZER "Link the libFuzzer target, which needs Clang" OFF)
option(NOISE2NET_IGRAPH "Read GML, GraphML and Pajek through igraph, if it is found" ON)
option(NOISE2NET_MATIO "Read MATLAB files before version 7.3 through matio, if it is found" ON)
option(NOISE2NET_LIBARCHIVE "Read .npz files through libarchive, if it is found" ON)
option(NOISE2NET_LZF "Read HDF5 files with LZF compression through liblzf, if it is found" ON)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
# An installed program then finds the libraries of cluster modules without them being loaded.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)

# Products are fused only where the source says so; otherwise SIMD targets would round differently.
add_compile_options(-Wall -Wextra -Wshadow -ffp-contract=off -fno-math-errno)
# Position-independent code is otherwise not inlined.
add_compile_options(-fno-semantic-interposition)

add_subdirectory(src)
if(NOISE2NET_BENCHMARKS)
  add_subdirectory(bench)
endif()
if(NOISE2NET_TESTS)
  enable_testing()
  add_subdirectory(tests)
  # For the linter; the tests build them against the installed package.
  add_subdirectory(examples EXCLUDE_FROM_ALL)
endif()
if(SKBUILD)
  install(DIRECTORY config examples DESTINATION ${SKBUILD_DATA_DIR}/share/noise2net
          PATTERN __pycache__ EXCLUDE)
  install(TARGETS noise2net DESTINATION ${SKBUILD_SCRIPTS_DIR})
  install(TARGETS noise2net_python DESTINATION noise2net)
else()
  include(cmake/Install.cmake)
endif()
