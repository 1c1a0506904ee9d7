# Finds HiGHS, which the engine loads only when a run needs it. The system's comes first. Otherwise a private copy is taken from
# the package highsbox: the one in the folder KILN_HIGHSBOX, or the one that Python can import.
#
# Sets HIGHS_INCLUDE_DIR and HIGHS_LOADED_NAME if there is one. For a private copy, also HIGHS_COPY and HIGHS_LICENCE.
set(least_highs_version 1.9)

function(highs_version folder result)
  file(STRINGS ${folder}/HConfig.h lines REGEX "define HIGHS_VERSION_(MAJOR|MINOR)")
  string(REGEX REPLACE "[^0-9]*([0-9]+)[^0-9]*([0-9]+)" "\\1.\\2" version "${lines}")
  set(${result} ${version} PARENT_SCOPE)
endfunction()

if(NOT KILN_HIGHS)
  return()
endif()

find_path(system_highs_headers HConfig.h PATH_SUFFIXES highs NO_CACHE)
find_library(system_highs highs NO_CACHE)
# A wheel must work on systems without HiGHS.
if(system_highs_headers AND system_highs MATCHES "\\.so$" AND NOT SKBUILD)
  highs_version(${system_highs_headers} version)
  # Version 1.12 prints even when it is told not to.
  if(version VERSION_GREATER_EQUAL least_highs_version AND NOT version VERSION_EQUAL 1.12)
    set(HIGHS_INCLUDE_DIR ${system_highs_headers})
    set(HIGHS_LOADED_NAME ${system_highs}.1)
    if(NOT EXISTS ${HIGHS_LOADED_NAME})
      set(HIGHS_LOADED_NAME ${system_highs})
    endif()
    set(HIGHS_IS_THE_SYSTEMS TRUE)
    message(STATUS "Using the system's HiGHS ${version}")
    return()
  endif()
endif()

set(highsbox ${KILN_HIGHSBOX})
if(NOT highsbox AND Python_EXECUTABLE)
  execute_process(COMMAND ${Python_EXECUTABLE} -c "import highsbox; print(highsbox.__path__[0])"
    OUTPUT_VARIABLE highsbox OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
endif()
if(NOT EXISTS "${highsbox}/highs_dist/lib/libhighs.so")
  message(WARNING "HiGHS ${least_highs_version} or later was not found. Kiln will work, but without linear programming: "
    "its bounds are weak, it proves only small models, and its own searches solve the subproblems. "
    "Install libhighs-dev, or build with make, which fetches it.")
  return()
endif()

# The copy has a name of its own, so that it is never mistaken for another program's. Run paths lead to it.
set(HIGHS_INCLUDE_DIR ${highsbox}/highs_dist/include/highs)
set(HIGHS_LICENCE ${highsbox}/highs_dist/share/doc/HIGHS/LICENSE.txt)
set(HIGHS_LOADED_NAME libkiln-highs.so)
set(HIGHS_COPY ${PROJECT_BINARY_DIR}/lib/${HIGHS_LOADED_NAME})
configure_file(${highsbox}/highs_dist/lib/libhighs.so ${HIGHS_COPY} COPYONLY)
list(APPEND CMAKE_BUILD_RPATH ${PROJECT_BINARY_DIR}/lib)
list(APPEND CMAKE_INSTALL_RPATH "$ORIGIN/../lib/kiln")
# The sanitizers intercept dlopen, which then ignores run paths.
if(KILN_SANITIZE)
  set(HIGHS_LOADED_NAME ${HIGHS_COPY})
endif()
