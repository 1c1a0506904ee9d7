find_package(GTest REQUIRED)
find_package(Eigen3 REQUIRED)

function(add_unit_tests name)
  add_executable(${name}_tests ${ARGN})
  target_link_libraries(${name}_tests PRIVATE kiln_engine GTest::gtest_main)
  set_target_properties(${name}_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  # Test code compiles in half the time this way, and the work is in the libraries.
  if(NOT KILN_SANITIZE)
    target_compile_options(${name}_tests PRIVATE -O1)
  endif()
  add_test(NAME ${name} COMMAND ${name}_tests --gtest_brief=1)
endfunction()

add_unit_tests(engine
  engine/model/qubo_test.cpp engine/search/kernels_test.cpp engine/search/reductions_test.cpp
  engine/search/structure_test.cpp engine/anneal/emulator_test.cpp engine/anneal/physics_test.cpp
  engine/decompose/solver_test.cpp embed/embed_test.cpp)
target_link_libraries(engine_tests PRIVATE Eigen3::Eigen)

add_unit_tests(io
  formats/qubo_file_test.cpp formats/other_formats_test.cpp formats/side_files_test.cpp
  fuzz/replay_test.cpp fuzz/targets.cpp tools/frobenius/semigroup_test.cpp tools/library/library_test.cpp)
target_link_libraries(io_tests PRIVATE kiln kiln_semigroup)
target_compile_definitions(io_tests PRIVATE KILN_FUZZ_CASES="${CMAKE_CURRENT_SOURCE_DIR}/fuzz/cases")

add_unit_tests(thread engine/decompose/threads_test.cpp)

find_program(PYTEST NAMES pytest-3 pytest)
if(NOT PYTEST)
  message(WARNING "pytest is missing, so the command-line tests will fail")
endif()
set(suites qbsolv qbsolv_safety qubo frobenius)
if(NOT KILN_SANITIZE)
  list(APPEND suites docs install)
endif()
if(TARGET qbsolv-mpi)
  list(APPEND suites mpi)
endif()
foreach(suite ${suites})
  add_test(NAME cli_${suite} COMMAND ${PYTEST} -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/cli/test_${suite}.py)
  set_tests_properties(cli_${suite} PROPERTIES
    ENVIRONMENT "KILN_BUILD=${PROJECT_BINARY_DIR};KILN_SANITIZE=${KILN_SANITIZE};PYTHONDONTWRITEBYTECODE=1")
endforeach()

find_package(benchmark QUIET)
if(benchmark_FOUND AND NOT KILN_SANITIZE)
  add_executable(kernel_bench bench/kernels.cpp)
  target_link_libraries(kernel_bench PRIVATE kiln_engine benchmark::benchmark)
  set_target_properties(kernel_bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  add_executable(solve_example ../tools/examples/solve.cpp)
  target_link_libraries(solve_example PRIVATE kiln::kiln)
  set_target_properties(solve_example PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endif()
