# What programs that use the library rely on.

add_executable(noise2net-client-0.1.0 client_0_1_0.cpp)
target_link_libraries(noise2net-client-0.1.0 PRIVATE noise2net::noise2net)
# It cannot be changed to suit members that are appended, or calls that are deprecated.
target_compile_options(noise2net-client-0.1.0
  PRIVATE -O0 -Wno-missing-field-initializers -Wno-deprecated-declarations)
foreach(ranks 1 3)
  add_test(NAME client_of_0.1.0_on_${ranks}_ranks
           COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} ${MPIEXEC_PREFLAGS}
                   $<TARGET_FILE:noise2net-client-0.1.0>)
endforeach()

get_property(tests DIRECTORY PROPERTY TESTS)
set_tests_properties(${tests} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 1800)
