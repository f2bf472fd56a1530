# Finds the libraries, on the system or through CMAKE_PREFIX_PATH (which cluster modules set).

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C CXX)
find_package(LAPACK REQUIRED)
find_package(Boost 1.71 REQUIRED COMPONENTS program_options)
find_package(fmt 8 REQUIRED)
find_package(hwy 1.0 CONFIG REQUIRED)
find_package(PkgConfig)

set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 1.10 REQUIRED COMPONENTS C)
if(NOT HDF5_IS_PARALLEL)
  message(FATAL_ERROR "The HDF5 in ${HDF5_INCLUDE_DIRS} was built without MPI. Install a parallel "
                      "one (Debian: libhdf5-openmpi-dev), or point HDF5_ROOT to it.")
endif()

find_library(SCALAPACK_LIBRARY NAMES scalapack scalapack-openmpi scalapack-mpich REQUIRED)
find_library(METIS_LIBRARY metis REQUIRED)
find_path(METIS_INCLUDE_DIR metis.h REQUIRED)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)

if(PkgConfig_FOUND)
  pkg_check_modules(IGRAPH IMPORTED_TARGET igraph>=0.10)
endif()
find_library(MATIO_LIBRARY matio)
find_path(MATIO_INCLUDE_DIR matio.h)
if(NOT MATIO_LIBRARY OR NOT MATIO_INCLUDE_DIR)
  message(STATUS "Without matio, this build will read MATLAB files of version 7.3 only")
endif()
if(NOT IGRAPH_FOUND)
  message(STATUS "Without igraph, this build will not read GML, GraphML or Pajek files")
endif()
