find_package(GTest REQUIRED)

# The program's own tests are in Python, so that h5py and NumPy judge its files independently.
function(has_test_modules result candidate)
  execute_process(COMMAND ${candidate} -c "import h5py, matplotlib, networkx, pytest, scipy"
                  RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
  if(NOT status EQUAL 0)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()
find_program(TEST_PYTHON python3 VALIDATOR has_test_modules)

set(areas parallel text linalg graph dynamics inference io study)
add_executable(noise2net-tests support/main.cpp support/support.cpp)
set_source_files_properties(support/main.cpp support/support.cpp PROPERTIES UNITY_GROUP support)
foreach(area IN LISTS areas)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${area}/*.cpp)
  target_sources(noise2net-tests PRIVATE ${sources})
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${area})
endforeach()
# GoogleTest's headers take most of the time to compile, so each area reads them once.
set_target_properties(noise2net-tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
target_include_directories(noise2net-tests PRIVATE . ${PROJECT_SOURCE_DIR}/src)
target_compile_options(noise2net-tests PRIVATE -O1)
target_compile_definitions(noise2net-tests PRIVATE NOISE2NET_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(noise2net-tests PRIVATE noise2net::noise2net GTest::gtest GTest::gmock)

# Suites whose names end in Serial do not communicate, so once is enough.
foreach(ranks 1 2 3 4 6)
  set(filter "-*Serial.*")
  if(ranks EQUAL 1)
    set(filter "*")
  endif()
  add_test(NAME library_on_${ranks}_ranks
           COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} ${MPIEXEC_PREFLAGS}
                   $<TARGET_FILE:noise2net-tests> --gtest_brief=1 --gtest_filter=${filter})
endforeach()

add_library(noise2net-faults MODULE faults/inject.cpp faults/trace.cpp)
target_link_libraries(noise2net-faults PRIVATE MPI::MPI_CXX)
add_library(noise2net-yield MODULE stacks/yield.cpp)
foreach(preloaded noise2net-faults noise2net-yield)
  target_include_directories(${preloaded} PRIVATE .)
  set_target_properties(${preloaded} PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  target_link_libraries(${preloaded} PRIVATE ${CMAKE_DL_LIBS})
endforeach()

# Much of a short run is MPI waiting to start, so tests side by side save time where xdist is there.
execute_process(COMMAND ${TEST_PYTHON} -c "import xdist" RESULT_VARIABLE lacks_xdist OUTPUT_QUIET ERROR_QUIET)
if(lacks_xdist EQUAL 0)
  set(side_by_side -n 3)
endif()
set(pytest -m pytest -q -rs ${side_by_side})
add_test(NAME program COMMAND ${TEST_PYTHON} ${pytest} ${CMAKE_CURRENT_SOURCE_DIR}
                              --ignore ${CMAKE_CURRENT_SOURCE_DIR}/python)
if(NOISE2NET_PYTHON_PACKAGE)
  # A preloaded library would not find the MPI that Python loads for one module alone.
  set(python_with_package ${CMAKE_COMMAND} -E env --unset=LD_PRELOAD
                          PYTHONPATH=${PROJECT_BINARY_DIR}/python ${Python_EXECUTABLE})
  add_test(NAME python_package
           COMMAND ${python_with_package} ${pytest} ${CMAKE_CURRENT_SOURCE_DIR}/python)
endif()
if(NOT TEST_PYTHON)
  message(WARNING "No python3 has h5py, Matplotlib, NetworkX, pytest and SciPy, so the program's tests are disabled")
  set_tests_properties(program PROPERTIES DISABLED ON)
endif()

get_property(tests DIRECTORY PROPERTY TESTS)
set(environment
    NOISE2NET=$<TARGET_FILE:noise2net>
    MPIEXEC=${MPIEXEC_EXECUTABLE}
    OMPI_ALLOW_RUN_AS_ROOT=1
    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_rmaps_base_oversubscribe=1
    OMPI_MCA_mpi_yield_when_idle=1
    OMPI_MCA_hwloc_base_binding_policy=none
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe)
if(MPI_C_LIB_NAMES MATCHES mpich)
  list(APPEND environment LD_PRELOAD=$<TARGET_FILE:noise2net-yield>)
endif()
set_tests_properties(${tests} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 1800)
add_subdirectory(released)

# Without the option it is only compiled, which keeps it in step with the readers.
if(NOISE2NET_FUZZER)
  add_executable(noise2net-fuzzer fuzz/readers.cpp)
  target_link_options(noise2net-fuzzer PRIVATE -fsanitize=fuzzer)
else()
  add_library(noise2net-fuzzer OBJECT fuzz/readers.cpp)
endif()
target_link_libraries(noise2net-fuzzer PRIVATE noise2net_commands)
