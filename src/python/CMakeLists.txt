function(write_launcher place folder command modules packages)
  configure_file(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/launcher.sh ${place}/noise2net-${command} @ONLY)
endfunction()

# Writes noise2net-plot and noise2net-convert to `place`.
# They look for the package in `folder`, and need no compiled part.
function(write_launchers place folder)
  write_launcher(${place} "${folder}" plot "h5py, matplotlib" "python3-h5py and python3-matplotlib")
  write_launcher(${place} "${folder}" convert "networkx, pandas"
                 "python3-networkx and python3-pandas")
endfunction()

write_launchers(${PROJECT_BINARY_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
if(NOT NOISE2NET_PYTHON_PACKAGE)
  return()
endif()

file(GLOB bindings CONFIGURE_DEPENDS bindings/*.cpp)
pybind11_add_module(noise2net_python NO_EXTRAS ${bindings})
set(package ${PROJECT_BINARY_DIR}/python/noise2net)
set_target_properties(noise2net_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package} UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(noise2net_python PRIVATE noise2net_commands)
# Hides the static libraries' symbols, so that they cannot clash with those of other modules.
target_link_options(noise2net_python PRIVATE LINKER:--exclude-libs,ALL)

# With these links, PYTHONPATH=build/python gives the package, and an edit needs no build.
file(MAKE_DIRECTORY ${package})
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/noise2net
     noise2net/__init__.py noise2net/[a-z]*)
foreach(entry IN LISTS entries)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/noise2net/${entry} ${package}/${entry} SYMBOLIC)
endforeach()
