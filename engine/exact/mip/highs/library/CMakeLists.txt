# Builds HiGHS as a static library from the sources in the folder HIGHS_SOURCES. This is a project of its own, which
# build.sh runs once. It stands in for HiGHS's own CMake files, which compile and optimise every file separately.
cmake_minimum_required(VERSION 3.22)
project(highs LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 11)
# It goes into a program. Code for a shared library could not inline across its own functions.
add_compile_options(-fPIE)
include(${HIGHS_SOURCES}/cmake/sources.cmake)

file(STRINGS ${HIGHS_SOURCES}/Version.txt version_lines REGEX "^HIGHS_")
foreach(line ${version_lines})
  string(REGEX MATCH "^HIGHS_([A-Z]+)=([0-9]+)" matched ${line})
  set(HIGHS_VERSION_${CMAKE_MATCH_1} ${CMAKE_MATCH_2})
endforeach()
set(GITHASH n/a)
foreach(setting FAST_BUILD CUPDLP_CPU HIGHS_NO_DEFAULT_THREADS HIGHS_HAVE_BUILTIN_CLZ)
  set(${setting} ON)
endforeach()
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(HIGHS_HAVE_MM_PAUSE ON)
  add_compile_options(-mpopcnt)
endif()
configure_file(${HIGHS_SOURCES}/highs/HConfig.h.in HConfig.h)

string(REPLACE "${PROJECT_SOURCE_DIR}" "${HIGHS_SOURCES}" include_dirs "${include_dirs}")
include_directories(${include_dirs} ${PROJECT_BINARY_DIR})
# Its double-double arithmetic is wrong with fused multiply-adds.
add_compile_options(-w -ffp-contract=off -ffunction-sections -fdata-sections -DNDEBUG)
set_source_files_properties(${HIGHS_SOURCES}/highs/../extern/HighsExtrasApi.cpp PROPERTIES
  COMPILE_DEFINITIONS HIGHS_EXTRAS_VERSION="${HIGHS_VERSION_MAJOR}.${HIGHS_VERSION_MINOR}.${HIGHS_VERSION_PATCH}")
# It has constants of the same names as another file's.
set_source_files_properties(${HIGHS_SOURCES}/highs/simplex/HEkkDebug.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

set(sources ${highs_sources} ${cupdlp_sources} ${ipx_sources} ${basiclu_sources} ${hipo_sources}
  ${factor_highs_sources} ${hipo_util_sources} ../extern/HighsExtrasApi.cpp ../extern/HighsExtrasExternalDeps.cpp)

# Takes the sources that match a pattern out of the list, and compiles them in units of a given size. The compiler
# spends most of its time on headers and on optimising, so the units are large, and only what Kiln runs is optimised.
function(add_part name pattern optimisation unit_size)
  set(part ${sources})
  list(FILTER part INCLUDE REGEX ${pattern})
  list(FILTER sources EXCLUDE REGEX ${pattern})
  set(sources ${sources} PARENT_SCOPE)
  list(TRANSFORM part PREPEND ${HIGHS_SOURCES}/highs/)
  add_library(${name} OBJECT ${part})
  target_compile_options(${name} PRIVATE ${optimisation})
  set_target_properties(${name} PROPERTIES
    UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE ${unit_size} UNITY_BUILD_UNIQUE_ID HIGHS_UNITY_ID)
  set(objects ${objects} $<TARGET_OBJECTS:${name}> PARENT_SCOPE)
endfunction()
add_part(never_run "^(io/[FL]|io/HM|pdlp|qpsolver|ipm/hipo|presolve/ICrash|\\.\\./)|Debug\\.|Iis|Ranging|Deprecated|Pic\\.|Test\\." -O0 64)
add_part(branch_and_cut "^mip/" -O2 14)
add_part(presolve "^presolve/" -O2 32)
add_part(simplex "^(simplex|util)/" -O2 32)
add_part(interior_point "^ipm/" -O2 64)
add_part(bookkeeping "." -O1 32)
# Where two parts have a copy of one inline function, the linker takes the first, which should be an optimised one.
list(POP_FRONT objects unoptimised)
add_library(highs STATIC ${objects} ${unoptimised})

install(TARGETS highs DESTINATION lib)
install(DIRECTORY ${HIGHS_SOURCES}/highs DESTINATION include FILES_MATCHING PATTERN "*.h")
install(FILES ${PROJECT_BINARY_DIR}/HConfig.h DESTINATION include/highs)
install(FILES ${HIGHS_SOURCES}/LICENSE.txt DESTINATION licences RENAME HiGHS.txt)
install(FILES ${HIGHS_SOURCES}/highs/pdlp/cupdlp/LICENSE DESTINATION licences RENAME cuPDLP-C.txt)
install(FILES ${HIGHS_SOURCES}/extern/pdqsort/license.txt DESTINATION licences RENAME pdqsort.txt)
