add_executable(noise2net-kernels kernels.cpp)
target_link_libraries(noise2net-kernels PRIVATE noise2net::noise2net)
