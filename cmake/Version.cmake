# Sets `version` from the header, which is the one place where it is raised.

set(version_header ${CMAKE_CURRENT_SOURCE_DIR}/include/noise2net/version.hpp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${version_header})
file(STRINGS ${version_header} version REGEX "^#define")
string(REGEX REPLACE ".* ([0-9]+);.* ([0-9]+);.* ([0-9]+)" "\\1.\\2.\\3" version "${version}")

# Others read these files without a build, so they hold copies, which follow the header here.
foreach(name CITATION.cff packages/conda/recipe.yaml)
  file(READ ${CMAKE_CURRENT_SOURCE_DIR}/${name} before)
  string(REGEX REPLACE "(\n *version: )[0-9.]+" "\\1${version}" after "${before}")
  if(NOT after STREQUAL before)
    file(WRITE ${CMAKE_CURRENT_SOURCE_DIR}/${name} "${after}")
    message(STATUS "Raised the version in ${name} to ${version}")
  endif()
endforeach()
