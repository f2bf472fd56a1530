# find_package(noise2net) gives the target noise2net::noise2net.

include(CMakeFindDependencyMacro)
enable_language(C)  # FindHDF5 needs it
if(NOT DEFINED MPI_CXX_SKIP_MPICXX)
  set(MPI_CXX_SKIP_MPICXX ON)
endif()
find_dependency(MPI COMPONENTS CXX)
find_dependency(fmt)
find_dependency(hwy CONFIG)
set(HDF5_PREFER_PARALLEL ON)
find_dependency(HDF5 COMPONENTS C)

include(${CMAKE_CURRENT_LIST_DIR}/noise2netTargets.cmake)
