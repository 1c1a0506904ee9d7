set(kernels anneal/pimc_kernel.cpp search/dense_kernel.cpp search/lane_kernel.cpp)
add_library(kiln_engine STATIC
  ${kernels}
  model/descent.cpp model/ising.cpp model/parallel.cpp model/pool.cpp model/qubo.cpp model/random.cpp
  model/simd.cpp model/temperature.cpp
  search/annealing.cpp search/exact.cpp search/feasible_walk.cpp search/group_walks.cpp search/groups.cpp
  search/lanes.cpp search/move_table.cpp search/portfolio.cpp search/presolve.cpp search/restrict.cpp
  search/tabu.cpp search/tour_walk.cpp search/whole_weights.cpp
  anneal/emulator.cpp anneal/path_integral.cpp anneal/physical.cpp anneal/schedule.cpp anneal/thresholds.cpp
  anneal/unembed.cpp
  decompose/anneal_sampler.cpp decompose/frontier.cpp decompose/partitioner.cpp decompose/sampler.cpp
  decompose/solver.cpp)
target_link_libraries(kiln_engine PUBLIC kiln_embed PRIVATE TBB::tbb)
target_include_directories(kiln_engine SYSTEM PRIVATE ${HIGHWAY_INCLUDE_DIR})

# Highway's debug checks need its shared library. The targets left out are never chosen.
set_source_files_properties(${kernels} PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_DEFINITIONS "HWY_IS_DEBUG_BUILD=0;HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
