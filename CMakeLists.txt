cmake_minimum_required(VERSION 3.25)
project(noise2net VERSION 0.1.0 LANGUAGES C CXX)

option(NOISE2NET_TESTS "Build the tests" ON)
option(NOISE2NET_BENCHMARKS "Build the benchmarks" ON)
option(NOISE2NET_FUZZER "Link the libFuzzer target, which needs Clang" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

include(cmake/Dependencies.cmake)

# Products are fused only where the source says so; otherwise SIMD targets would round differently.
add_compile_options(-Wall -Wextra -Wshadow -ffp-contract=off -fno-math-errno)

add_subdirectory(src)
if(NOISE2NET_BENCHMARKS)
  add_subdirectory(bench)
endif()
if(NOISE2NET_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
