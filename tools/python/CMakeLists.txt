# The extension kiln_qubo._core. The build folder gets an importable copy of both packages, under python/.
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS core/*.cpp)
if(SKBUILD)
  # The package nanobind-backend has all that depends on Python's version, so one wheel serves them all.
  nanobind_add_module(_core NB_SUPPRESS_WARNINGS BACKEND_MODULE nanobind_backend ${sources})
else()
  nanobind_add_module(_core NB_SUPPRESS_WARNINGS ${sources})
endif()
target_link_libraries(_core PRIVATE kiln_library kiln_semigroup)
target_compile_definitions(_core PRIVATE KILN_VERSION="${PROJECT_VERSION}")
set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python/kiln_qubo)

file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} kiln_qubo/*.py dwave_qbsolv/*.py)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/python/kiln_qubo ${PROJECT_BINARY_DIR}/python/dwave_qbsolv)
foreach(module ${modules})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${module} ${PROJECT_BINARY_DIR}/python/${module} SYMBOLIC)
endforeach()

if(NOT SKBUILD)
  # nanobind's own sources are not ours to lint, and are not written to be joined.
  set_target_properties(nanobind-static PROPERTIES UNITY_BUILD OFF EXPORT_COMPILE_COMMANDS OFF COMPILE_OPTIONS "-w")
  # The glue builds in half the time this way, and the work is in the libraries.
  target_compile_options(_core PRIVATE -O0)
  target_compile_options(nanobind-static PRIVATE -O0)
  return()
endif()

# The wheel carries the libraries that not every Linux has: one copy for the extension, and one for the programs,
# which are installed elsewhere. Those are the real programs, so that a pipe never waits for Python to start.
# Their second run path holds inside the wheel, where auditwheel looks for the libraries.
find_program(PATCHELF patchelf REQUIRED)
set_target_properties(_core PROPERTIES INSTALL_RPATH "$ORIGIN/lib")
set_target_properties(qbsolv qubo frobenius PROPERTIES
  INSTALL_RPATH "$ORIGIN/../lib/kiln-qubo;$ORIGIN/../data/lib/kiln-qubo")
install(TARGETS _core DESTINATION kiln_qubo COMPONENT wheel)
install(TARGETS qbsolv qubo frobenius DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT wheel)

set(licences ${SKBUILD_METADATA_DIR}/licenses)
get_property(helpers GLOBAL PROPERTY KILN_HELPER_PROGRAMS)
foreach(helper ${helpers})
  install(TARGETS ${helper} DESTINATION kiln_qubo/lib COMPONENT wheel)
  install(PROGRAMS $<TARGET_FILE:${helper}> DESTINATION ${SKBUILD_DATA_DIR}/lib/kiln-qubo COMPONENT wheel)
endforeach()
install_notices(${licences} wheel liblzma-dev)
execute_process(COMMAND ${Python_EXECUTABLE} -c
  "import importlib.metadata as m; print(*(f.locate() for f in m.files('nanobind') if f.name == 'LICENSE'), sep=';', end='')"
  OUTPUT_VARIABLE nanobind_licences COMMAND_ERROR_IS_FATAL ANY)
list(FILTER nanobind_licences INCLUDE REGEX "dist-info")
list(GET nanobind_licences 0 nanobind_licence)
install(FILES ${nanobind_licence} DESTINATION ${licences} RENAME nanobind.txt COMPONENT wheel)

install(CODE "set(patchelf \"${PATCHELF}\")
  set(program \"$<TARGET_FILE:qbsolv>\")
  set(extension \"${SKBUILD_PLATLIB_DIR}/kiln_qubo/$<TARGET_FILE_NAME:_core>\")
  set(scripts \"${SKBUILD_SCRIPTS_DIR}\")
  set(folders \"${SKBUILD_PLATLIB_DIR}/kiln_qubo/lib\" \"${SKBUILD_DATA_DIR}/lib/kiln-qubo\")
  include(\"${CMAKE_CURRENT_SOURCE_DIR}/bundle_libraries.cmake\")" COMPONENT wheel)
