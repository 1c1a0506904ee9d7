# Chooses the HiGHS for the helper process. In this order:
#
#   1. the system's, if it is new enough for proofs;
#   2. Kiln's own in KILN_HIGHS_FOLDER, which is fetched and built there first if KILN_FETCH_HIGHS is on;
#   3. an older one, of the system or from KILN_HIGHSBOX, which finds solutions but proves nothing.
#
# If there is one, this sets HIGHS_VERSION, HIGHS_INCLUDE_DIR, HIGHS_LIBRARY and HIGHS_PROVES. For Kiln's own, it also
# sets HIGHS_LICENCES.
set(least_highs_version 1.9)
# Earlier versions have claimed false optima on small, well-scaled models.
set(least_highs_version_for_proofs 1.16.1)
set(HIGHS_PROVES FALSE)

# Takes the HiGHS with these headers and this library if it has at least that version, and none was taken before.
macro(consider_highs headers library least_version)
  if(NOT HIGHS_VERSION AND EXISTS "${headers}/HConfig.h" AND EXISTS "${library}")
    file(STRINGS ${headers}/HConfig.h lines REGEX "define HIGHS_VERSION_(MAJOR|MINOR|PATCH)")
    string(REGEX MATCHALL "[0-9]+" numbers "${lines}")
    list(JOIN numbers . version)
    if(version VERSION_GREATER_EQUAL ${least_version})
      set(HIGHS_VERSION ${version})
      set(HIGHS_INCLUDE_DIR ${headers})
      set(HIGHS_LIBRARY ${library})
    endif()
  endif()
endmacro()

if(NOT KILN_HIGHS)
  return()
endif()

# A wheel must work on systems without HiGHS.
if(NOT SKBUILD)
  find_path(system_highs_headers HConfig.h PATH_SUFFIXES highs NO_CACHE)
  find_library(system_highs libhighs.so NO_CACHE)
endif()
consider_highs("${system_highs_headers}" "${system_highs}" ${least_highs_version_for_proofs})

if(NOT HIGHS_VERSION AND NOT CMAKE_CROSSCOMPILING)
  if(KILN_FETCH_HIGHS)
    if(SKBUILD)
      set(KILN_PIP_PYTHON ${Python_EXECUTABLE})
    endif()
    find_program(KILN_PIP_PYTHON python3 REQUIRED DOC "The Python whose pip fetches the sources of HiGHS")
    execute_process(COMMAND bash ${CMAKE_CURRENT_LIST_DIR}/library/build.sh ${KILN_PIP_PYTHON} ${KILN_HIGHS_FOLDER}
      COMMAND_ERROR_IS_FATAL ANY)
  endif()
  consider_highs(${KILN_HIGHS_FOLDER}/include/highs ${KILN_HIGHS_FOLDER}/lib/libhighs.a ${least_highs_version})
  if(HIGHS_VERSION)
    file(GLOB HIGHS_LICENCES ${KILN_HIGHS_FOLDER}/licences/*)
  endif()
endif()

consider_highs("${system_highs_headers}" "${system_highs}" ${least_highs_version})
consider_highs("${KILN_HIGHSBOX}/highs_dist/include/highs" "${KILN_HIGHSBOX}/highs_dist/lib/libhighs.so"
  ${least_highs_version})

set(remedy "Build with make, or configure with -DKILN_FETCH_HIGHS=ON, which fetches and builds a current one.")
if(NOT HIGHS_VERSION)
  message(WARNING "HiGHS was not found. Kiln will work, but without linear programming: its bounds are weak, it proves "
    "only small models, and its own searches solve the subproblems. ${remedy}")
elseif(HIGHS_VERSION VERSION_LESS least_highs_version_for_proofs)
  message(WARNING "HiGHS ${HIGHS_VERSION} will find solutions, but its branch and cut will prove nothing. ${remedy}")
else()
  set(HIGHS_PROVES TRUE)
  message(STATUS "Using HiGHS ${HIGHS_VERSION} from ${HIGHS_LIBRARY}")
endif()
