add_subdirectory(library)

file(GLOB common_sources CONFIGURE_DEPENDS common/*.cpp)
add_library(kiln_common STATIC ${common_sources})
target_link_libraries(kiln_common PUBLIC kiln_library PRIVATE Boost::program_options)
target_compile_definitions(kiln_common PRIVATE KILN_VERSION="${PROJECT_VERSION}")

add_library(kiln_qbsolv STATIC qbsolv/command_sampler.cpp qbsolv/flags.cpp qbsolv/reporter.cpp qbsolv/run.cpp)
target_link_libraries(kiln_qbsolv PUBLIC kiln_common)
add_executable(qbsolv qbsolv/main.cpp)
target_link_libraries(qbsolv PRIVATE kiln_qbsolv)

file(GLOB qubo_sources CONFIGURE_DEPENDS qubo/*.cpp)
add_executable(qubo ${qubo_sources})
target_link_libraries(qubo PRIVATE kiln_common Boost::headers)

file(GLOB_RECURSE semigroup_sources CONFIGURE_DEPENDS frobenius/semigroup/*.cpp)
add_library(kiln_semigroup STATIC ${semigroup_sources})
target_link_libraries(kiln_semigroup PUBLIC kiln_formats Boost::headers)
# GCC 12 raises this falsely inside Boost's integers.
target_compile_options(kiln_semigroup PUBLIC $<$<CXX_COMPILER_ID:GNU>:-Wno-array-bounds>)
add_executable(frobenius frobenius/answers.cpp frobenius/files.cpp frobenius/main.cpp frobenius/request.cpp frobenius/sampled_route.cpp)
target_link_libraries(frobenius PRIVATE kiln_semigroup kiln_common)

# These take no time to run, and build sooner this way.
foreach(target kiln_common kiln_qbsolv qubo frobenius)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endforeach()

if(KILN_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI COMPONENTS CXX)
endif()
if(KILN_MPI AND MPI_FOUND)
  add_executable(qbsolv-mpi qbsolv/main_mpi.cpp qbsolv/rank_messages.cpp)
  target_link_libraries(qbsolv-mpi PRIVATE kiln_qbsolv MPI::MPI_CXX nlohmann_json::nlohmann_json)
  target_compile_options(qbsolv-mpi PRIVATE $<$<CONFIG:Release>:-O1>)
endif()

include(packaging/notices.cmake)
if(KILN_PYTHON)
  add_subdirectory(python)
endif()
if(NOT SKBUILD)
  include(packaging/install.cmake)
endif()
