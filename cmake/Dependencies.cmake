# Finds the libraries, on the system or through CMAKE_PREFIX_PATH (which cluster modules set).

# Some modules set only the compiler's own search paths.
cmake_path(CONVERT "$ENV{LIBRARY_PATH}:$ENV{LD_LIBRARY_PATH}" TO_CMAKE_PATH_LIST module_libraries)
cmake_path(CONVERT "$ENV{CPATH}" TO_CMAKE_PATH_LIST module_headers)
list(APPEND CMAKE_LIBRARY_PATH ${module_libraries})
list(APPEND CMAKE_INCLUDE_PATH ${module_headers})

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C CXX)
find_package(LAPACK REQUIRED)
if(POLICY CMP0167)
  cmake_policy(SET CMP0167 NEW)  # use the package that Boost installs
endif()
find_package(Boost 1.71 REQUIRED COMPONENTS program_options)
find_package(fmt 8 REQUIRED)
find_package(hwy 1.0 CONFIG REQUIRED)
find_package(Iconv REQUIRED)
find_package(Threads REQUIRED)
find_package(PkgConfig)

set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 1.10 REQUIRED COMPONENTS C)
if(NOT HDF5_IS_PARALLEL)
  message(FATAL_ERROR "The HDF5 in ${HDF5_INCLUDE_DIRS} was built without MPI, and noise2net writes "
                      "from all ranks. Install a parallel one (Debian: libhdf5-openmpi-dev) or point "
                      "HDF5_ROOT to it, and configure again with --fresh.")
endif()

# Debian has one for each MPI, side by side, and the wrong one links but crashes.
set(debian_scalapack scalapack-openmpi)
if(MPI_C_LIB_NAMES MATCHES mpich)
  set(debian_scalapack scalapack-mpich)
endif()
find_library(SCALAPACK_LIBRARY NAMES scalapack ${debian_scalapack} NAMES_PER_DIR
             DOC "ScaLAPACK with 32-bit integers, or a list of its libraries" REQUIRED)
find_library(METIS_LIBRARY metis REQUIRED)
find_path(METIS_INCLUDE_DIR metis.h REQUIRED)

set(has_igraph OFF)
if(NOISE2NET_IGRAPH AND PkgConfig_FOUND)
  pkg_check_modules(IGRAPH igraph>=0.10)
  set(has_igraph ${IGRAPH_FOUND})
endif()
if(NOT has_igraph)
  message(STATUS "Without igraph, this build will not read GML, GraphML or Pajek files")
endif()

set(has_matio OFF)
if(NOISE2NET_MATIO)
  find_library(MATIO_LIBRARY matio)
  find_path(MATIO_INCLUDE_DIR matio.h)
  find_package(ZLIB)
  if(MATIO_LIBRARY AND MATIO_INCLUDE_DIR AND ZLIB_FOUND)
    set(has_matio ON)
  endif()
endif()
if(NOT has_matio)
  message(STATUS "Without matio and zlib, this build will read MATLAB files of version 7.3 only")
endif()
