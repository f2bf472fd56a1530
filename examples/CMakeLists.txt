# Builds against an installed noise2net:
#
#     cmake -S examples -B examples-build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build examples-build
cmake_minimum_required(VERSION 3.25)
project(noise2net_examples LANGUAGES CXX)
if(NOT TARGET noise2net::noise2net)
  find_package(noise2net 0.1 REQUIRED)
endif()

add_executable(own_simulation own_simulation.cpp)
target_link_libraries(own_simulation PRIVATE noise2net::noise2net)

add_executable(own_oscillator own_oscillator.cpp)
target_link_libraries(own_oscillator PRIVATE noise2net::noise2net)
# Highway includes the file again by its name. Unasked fused products would differ between targets.
target_include_directories(own_oscillator PRIVATE .)
target_compile_options(own_oscillator PRIVATE -ffp-contract=off)
