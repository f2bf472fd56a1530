set(areas parallel text linalg graph dynamics inference io study)
add_library(noise2net_library STATIC)
foreach(area IN LISTS areas)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${area}/*.cpp)
  target_sources(noise2net_library PRIVATE ${sources})
  # With CMAKE_UNITY_BUILD an area is one unit, apart from the files that Highway includes again.
  list(FILTER sources EXCLUDE REGEX "dynamics/(models/|noise|typed/kernel)|rounded_rows|small_products")
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${area})
endforeach()
# GCC then interleaves the kernels' long chains of dependent instructions, which saves a tenth.
file(GLOB kernels CONFIGURE_DEPENDS dynamics/noise.cpp dynamics/models/*.cpp
                                    dynamics/typed/kernel.cpp)
set_source_files_properties(${kernels} PROPERTIES COMPILE_OPTIONS
  "$<$<CXX_COMPILER_ID:GNU>:-fschedule-insns;-fsched-pressure;-funroll-loops>")
# The shipped models become rows of a table in dynamics/model.cpp.
file(GLOB models CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/config/models/*.ini)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${models})
set(model_rows "")
foreach(model IN LISTS models)
  cmake_path(GET model STEM name)
  file(READ ${model} text)
  string(APPEND model_rows "{\"${name}\", R\"model(${text})model\"},\n")
endforeach()
file(CONFIGURE OUTPUT generated/shipped_models.inc CONTENT "@model_rows@" @ONLY)
target_include_directories(noise2net_library SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
add_library(noise2net::noise2net ALIAS noise2net_library)
set_target_properties(noise2net_library PROPERTIES
  OUTPUT_NAME noise2net EXPORT_NAME noise2net UNITY_BUILD_MODE GROUP)
target_compile_features(noise2net_library PUBLIC cxx_std_20)
target_include_directories(noise2net_library
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> PRIVATE .)
target_include_directories(noise2net_library SYSTEM
  PRIVATE ${METIS_INCLUDE_DIR} ${Iconv_INCLUDE_DIRS} ${Boost_INCLUDE_DIRS} ${ZLIB_INCLUDE_DIRS})
# The kernels keep vectors in arrays, which scalable ones do not allow. Naming the targets that are
# known to give the same bits keeps out those that a later Highway adds.
target_compile_definitions(noise2net_library
  PUBLIC "HWY_DISABLED_TARGETS=(~(HWY_AVX3|HWY_AVX2|HWY_NEON|HWY_EMU128|HWY_SCALAR))")
# The private ones go by path, so that a user of the package need not find them again.
target_link_libraries(noise2net_library
  PUBLIC MPI::MPI_CXX fmt::fmt hwy::hwy HDF5::HDF5
  PRIVATE ${SCALAPACK_LIBRARY} ${LAPACK_LIBRARIES} ${METIS_LIBRARY} ${CMAKE_DL_LIBS}
          ${CMAKE_THREAD_LIBS_INIT} ${Iconv_LIBRARIES} ${ZLIB_LIBRARIES})
foreach(name IN LISTS optional_libraries)
  target_link_libraries(noise2net_library PRIVATE ${${name}_LIBRARY} ${${name}_LINK_LIBRARIES})
  target_include_directories(noise2net_library SYSTEM PRIVATE ${${name}_INCLUDE_DIR})
  target_compile_definitions(noise2net_library PUBLIC NOISE2NET_HAS_${name})
endforeach()

# The commands and their summaries, which the program and the Python package share.
file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
list(FILTER cli_sources EXCLUDE REGEX "/main.cpp$")
add_library(noise2net_commands STATIC ${cli_sources})
set_target_properties(noise2net_commands PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(noise2net_commands PUBLIC .)
target_link_libraries(noise2net_commands PUBLIC noise2net::noise2net Boost::program_options)

add_executable(noise2net cli/main.cpp)
target_link_libraries(noise2net PRIVATE noise2net_commands)

add_subdirectory(python)
