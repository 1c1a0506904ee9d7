file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/exact/(mip/highs|sat/cadical)/")
file(GLOB_RECURSE kernels CONFIGURE_DEPENDS *_kernel.cpp)
add_library(kiln_engine STATIC ${sources})
target_link_libraries(kiln_engine PUBLIC kiln_embed PRIVATE Boost::headers Eigen3::Eigen TBB::tbb Threads::Threads ${CMAKE_DL_LIBS})
target_include_directories(kiln_engine SYSTEM PRIVATE ${HIGHWAY_INCLUDE_DIR} ${SPECTRA_INCLUDE_DIR})
# Eigen would choose the order of its sums by the processor's caches, and runs must repeat on every machine.
target_compile_definitions(kiln_engine PUBLIC EIGEN_NO_CPUID EIGEN_MPL2_ONLY)

# A helper process holds an outside solver. The engine looks for it relative to its own file; see helper_process.cpp.
function(add_helper_program name)
  add_executable(${name} ${ARGN})
  add_dependencies(kiln_engine ${name})
  set_property(GLOBAL APPEND PROPERTY KILN_HELPER_PROGRAMS ${name})
  target_link_options(${name} PRIVATE LINKER:--gc-sections)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/kiln)
  # Nearly all of it is the solver, which the sanitizers do not see into, and they would slow each start.
  if(KILN_SANITIZE OR KILN_FUZZ)
    target_compile_options(${name} PRIVATE -fno-sanitize=all)
    target_link_options(${name} PRIVATE -fno-sanitize=all)
  endif()
endfunction()

set_source_files_properties(exact/mip/mip_solver.cpp exact/sat/sat_solver.cpp PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_DEFINITIONS "KILN_HIGHS_VERSION=\"${HIGHS_VERSION}\";KILN_HIGHS_PROVES=$<BOOL:${HIGHS_PROVES}>;KILN_HAS_CADICAL=$<BOOL:${HAS_CADICAL}>")
if(HIGHS_VERSION)
  add_subdirectory(exact/mip/highs)
endif()
if(HAS_CADICAL)
  add_subdirectory(exact/sat/cadical)
endif()

# Highway's debug checks need its shared library. The targets left out are never chosen.
set_source_files_properties(${kernels} PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_DEFINITIONS "HWY_IS_DEBUG_BUILD=0;HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
# Its Boost headers hide a function that Boost's union-find needs, in any file that follows it in a unit.
set_source_files_properties(transform/maxcut/roof_duality.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
