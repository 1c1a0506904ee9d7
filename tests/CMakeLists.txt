find_package(GTest REQUIRED)

# The tests of one program run in so many shards, side by side.
function(add_unit_tests name shards)
  add_executable(${name}_tests ${ARGN})
  target_link_libraries(${name}_tests PRIVATE kiln_engine GTest::gtest_main)
  set_target_properties(${name}_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  # Test code compiles in half the time this way, and the work is in the libraries.
  if(NOT KILN_SANITIZE)
    target_compile_options(${name}_tests PRIVATE -O1)
  endif()
  foreach(shard RANGE 1 ${shards})
    math(EXPR index "${shard} - 1")
    add_test(NAME ${name}_${shard} COMMAND ${name}_tests --gtest_brief=1)
    set_tests_properties(${name}_${shard} PROPERTIES
      ENVIRONMENT "GTEST_TOTAL_SHARDS=${shards};GTEST_SHARD_INDEX=${index}")
  endforeach()
endfunction()

file(GLOB_RECURSE engine_sources CONFIGURE_DEPENDS engine/*_test.cpp embed/*_test.cpp)
list(FILTER engine_sources EXCLUDE REGEX "threads_test|scheduler_test|kernels_test")
add_unit_tests(engine 4 ${engine_sources})
target_link_libraries(engine_tests PRIVATE Boost::headers Eigen3::Eigen)

file(GLOB_RECURSE io_sources CONFIGURE_DEPENDS formats/*_test.cpp fuzz/*_test.cpp tools/*_test.cpp)
add_unit_tests(io 1 ${io_sources} fuzz/targets.cpp)
target_link_libraries(io_tests PRIVATE kiln kiln_semigroup GTest::gmock)
# It stands for a program that knows only the first header.
set_source_files_properties(tools/library/version_1_0_test.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_definitions(io_tests PRIVATE KILN_FUZZ_CASES="${CMAKE_CURRENT_SOURCE_DIR}/fuzz/cases")

file(GLOB_RECURSE simd_sources CONFIGURE_DEPENDS engine/*kernels_test.cpp)
add_unit_tests(simd 1 ${simd_sources})
add_unit_tests(thread 2 engine/runtime/threads_test.cpp engine/schedule/scheduler_test.cpp)

find_program(PYTEST NAMES pytest-3 pytest)
if(NOT PYTEST)
  message(WARNING "pytest is missing, so the command-line tests will fail")
endif()
set(suites qbsolv qbsolv_safety processes ordinary_files saved_files qubo explain models mixed_models proofs frobenius
  claims foreign_files helper_process clause_learning watching subproblems emulator modellers_questions)
if(NOT KILN_SANITIZE)
  list(APPEND suites layout docs install)
endif()
if(TARGET qbsolv-mpi)
  list(APPEND suites mpi)
endif()
foreach(suite ${suites})
  add_test(NAME cli_${suite} COMMAND ${PYTEST} -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/cli/test_${suite}.py)
  set_tests_properties(cli_${suite} PROPERTIES
    ENVIRONMENT "KILN_BUILD=${PROJECT_BINARY_DIR};KILN_SANITIZE=${KILN_SANITIZE};PYTHONDONTWRITEBYTECODE=1")
endforeach()

function(add_python_tests name first_path)
  add_test(NAME ${name} COMMAND ${Python_EXECUTABLE} -m pytest -q -p no:cacheprovider ${ARGN}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/python)
  set_tests_properties(${name} PROPERTIES
    ENVIRONMENT "PYTHONPATH=${first_path}${PROJECT_BINARY_DIR}/python;KILN_BUILD=${PROJECT_BINARY_DIR};PYTHONDONTWRITEBYTECODE=1")
endfunction()
if(KILN_PYTHON)
  add_python_tests(python "" --ignore hosts)
  add_python_tests(python_hosts "" hosts)
  # .ci/install-python-tools puts PuLP 4 beside the environment's PuLP 3.
  cmake_path(GET Python_EXECUTABLE PARENT_PATH python_programs)
  if(EXISTS ${python_programs}/../pulp4)
    add_python_tests(python_pulp4 ${python_programs}/../pulp4: hosts/test_pulp_adapter.py hosts/test_pulp_suite.py)
  endif()
endif()

find_package(benchmark QUIET)
if(benchmark_FOUND AND NOT KILN_SANITIZE)
  add_executable(kernel_bench bench/kernels.cpp)
  target_link_libraries(kernel_bench PRIVATE kiln_engine benchmark::benchmark)
  set_target_properties(kernel_bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  add_executable(solve_example ../tools/examples/solve.cpp)
  target_link_libraries(solve_example PRIVATE kiln::kiln)
  set_target_properties(solve_example PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endif()
