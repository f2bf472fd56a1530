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
find_package(ZLIB REQUIRED)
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

# Each of these brings some file formats. `optional_libraries` lists those that were found.
set(optional_libraries "")
function(find_optional name library header formats)
  if(NOT NOISE2NET_${name})
    return()
  endif()
  find_library(${name}_LIBRARY ${library} HINTS ${${name}_LIBRARY_DIRS})
  find_path(${name}_INCLUDE_DIR ${header} HINTS ${${name}_INCLUDE_DIRS} PATH_SUFFIXES lib${library})
  if(${name}_LIBRARY AND ${name}_INCLUDE_DIR AND (NOT DEFINED ${name}_FOUND OR ${name}_FOUND))
    set(optional_libraries ${optional_libraries} ${name} PARENT_SCOPE)
  else()
    message(STATUS "Without lib${library}, this build will not read ${formats}")
  endif()
endfunction()

if(NOISE2NET_IGRAPH AND PkgConfig_FOUND)
  pkg_check_modules(IGRAPH igraph>=0.10)
endif()
find_optional(IGRAPH igraph igraph.h "GML, GraphML or Pajek files")
find_optional(MATIO matio matio.h "MATLAB files before version 7.3")
find_optional(LIBARCHIVE archive archive.h ".npz files")
find_optional(EDFLIB edf edflib.h "EDF or BDF files")
find_optional(LZF lzf lzf.h "HDF5 files with h5py's LZF compression")
