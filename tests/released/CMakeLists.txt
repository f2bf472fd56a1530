# What programs that use the library rely on.

# The second release also carries the version 0.1.0, so it goes by its commit.
foreach(release 0.1.0 380cfaf)
  set(client noise2net-client-${release})
  string(REPLACE . _ stem client_${release})
  add_executable(${client} ${stem}.cpp)
  target_link_libraries(${client} PRIVATE noise2net::noise2net)
  # A client cannot be changed to suit members that are appended, or calls that are deprecated.
  target_compile_options(${client}
    PRIVATE -O0 -Wno-missing-field-initializers -Wno-deprecated-declarations)
  foreach(ranks 1 3)
    add_test(NAME client_of_${release}_on_${ranks}_ranks
             COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} ${MPIEXEC_PREFLAGS}
                     $<TARGET_FILE:${client}>)
  endforeach()
endforeach()

if(NOISE2NET_PYTHON_PACKAGE)
  add_test(NAME script_of_380cfaf
           COMMAND ${python_with_package} ${CMAKE_CURRENT_SOURCE_DIR}/script_380cfaf.py)
endif()

# A unit for each public header, which includes nothing else. The *-inl.hpp ones need no preamble:
# without foreach_target.h, Highway compiles them for its static target.
add_library(noise2net-headers OBJECT EXCLUDE_FROM_ALL)
file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/include
     ${PROJECT_SOURCE_DIR}/include/noise2net/*.hpp)
foreach(header IN LISTS headers)
  set(unit ${CMAKE_CURRENT_BINARY_DIR}/alone/${header}.cpp)
  file(CONFIGURE OUTPUT ${unit} CONTENT "#include <${header}>\n")
  target_sources(noise2net-headers PRIVATE ${unit})
endforeach()
target_link_libraries(noise2net-headers PRIVATE noise2net::noise2net)
target_compile_options(noise2net-headers PRIVATE -O0 -g0)
# One unit would hide a missing include, and the linter reads the headers through the sources.
set_target_properties(noise2net-headers PROPERTIES UNITY_BUILD OFF EXPORT_COMPILE_COMMANDS OFF)
add_test(NAME headers_compile_alone
         COMMAND ${CMAKE_COMMAND} --build ${PROJECT_BINARY_DIR} --config $<CONFIG>
                 --target noise2net-headers --parallel 2)
# It builds in the tree that the other tests run from.
set_tests_properties(headers_compile_alone PROPERTIES RUN_SERIAL ON)

get_property(tests DIRECTORY PROPERTY TESTS)
set_tests_properties(${tests} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 1800)
