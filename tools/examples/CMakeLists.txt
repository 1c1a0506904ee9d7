# A project of its own, which uses an installed Kiln.
cmake_minimum_required(VERSION 3.22)
project(kiln_example CXX)
find_package(kiln 1.0 REQUIRED)
foreach(example solve solve_file constrained)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE kiln::kiln)
endforeach()
