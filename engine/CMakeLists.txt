file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX /exact/mip/highs/)
file(GLOB_RECURSE kernels CONFIGURE_DEPENDS *_kernel.cpp)
add_library(kiln_engine STATIC ${sources})
target_link_libraries(kiln_engine PUBLIC kiln_embed PRIVATE Boost::headers Eigen3::Eigen TBB::tbb Threads::Threads ${CMAKE_DL_LIBS})
target_include_directories(kiln_engine SYSTEM PRIVATE ${HIGHWAY_INCLUDE_DIR} ${SPECTRA_INCLUDE_DIR})
# Eigen would choose the order of its sums by the processor's caches, and runs must repeat on every machine.
target_compile_definitions(kiln_engine PUBLIC EIGEN_NO_CPUID EIGEN_MPL2_ONLY)

target_compile_definitions(kiln_engine PRIVATE
  KILN_HIGHS_VERSION="${HIGHS_VERSION}" KILN_HIGHS_PROVES=$<BOOL:${HIGHS_PROVES}>)
if(HIGHS_VERSION)
  add_subdirectory(exact/mip/highs)
  add_dependencies(kiln_engine kiln-highs)
endif()

# Highway's debug checks need its shared library. The targets left out are never chosen.
set_source_files_properties(${kernels} PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_DEFINITIONS "HWY_IS_DEBUG_BUILD=0;HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
# Its Boost headers hide a function that Boost's union-find needs, in any file that follows it in a unit.
set_source_files_properties(transform/maxcut/roof_duality.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
