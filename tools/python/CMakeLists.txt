# The extension kiln_qubo._core. The build folder gets an importable copy of both packages, under python/.
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS core/*.cpp)
nanobind_add_module(_core NB_SUPPRESS_WARNINGS ${sources})
target_link_libraries(_core PRIVATE kiln_library kiln_reports kiln_semigroup)
target_compile_definitions(_core PRIVATE KILN_VERSION="${PROJECT_VERSION}")
# nanobind's own sources are not ours to lint, and are not written to be joined.
set_target_properties(nanobind-static PROPERTIES UNITY_BUILD OFF EXPORT_COMPILE_COMMANDS OFF COMPILE_OPTIONS "-w")
set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python/kiln_qubo)

file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} kiln_qubo/*.py dwave_qbsolv/*.py)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/python/kiln_qubo ${PROJECT_BINARY_DIR}/python/dwave_qbsolv)
foreach(module ${modules})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${module} ${PROJECT_BINARY_DIR}/python/${module} SYMBOLIC)
endforeach()

if(NOT SKBUILD)
  # The glue builds in half the time this way, and the work is in the libraries.
  target_compile_options(_core PRIVATE -O0)
  target_compile_options(nanobind-static PRIVATE -O0)
  return()
endif()

# The wheel carries the libraries that not every Linux has: one copy for the extension, and one for the programs,
# which are installed elsewhere. Those are the real programs, so that a pipe never waits for Python to start.
set_target_properties(_core PROPERTIES INSTALL_RPATH "$ORIGIN/lib")
set_target_properties(qbsolv qubo frobenius PROPERTIES INSTALL_RPATH "$ORIGIN/../lib/kiln-qubo")
install(TARGETS _core DESTINATION kiln_qubo COMPONENT wheel)
install(TARGETS qbsolv qubo frobenius DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT wheel)
if(HIGHS_COPY)
  install(FILES ${HIGHS_COPY} DESTINATION kiln_qubo/lib COMPONENT wheel)
  install(FILES ${HIGHS_COPY} DESTINATION ${SKBUILD_DATA_DIR}/lib/kiln-qubo COMPONENT wheel)
  install(FILES ${HIGHS_LICENCE} DESTINATION ${SKBUILD_METADATA_DIR}/licenses RENAME HiGHS.txt COMPONENT wheel)
endif()
install(CODE "set(program \"$<TARGET_FILE:qbsolv>\")
  set(folders \"${SKBUILD_PLATLIB_DIR}/kiln_qubo/lib\" \"${SKBUILD_DATA_DIR}/lib/kiln-qubo\")
  set(licences \"${SKBUILD_METADATA_DIR}/licenses\")
  include(\"${CMAKE_CURRENT_SOURCE_DIR}/bundle_libraries.cmake\")" COMPONENT wheel)
