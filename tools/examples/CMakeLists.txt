# A project of its own, which uses an installed Kiln.
cmake_minimum_required(VERSION 3.22)
project(kiln_example CXX)
find_package(kiln 1.0 REQUIRED)
add_executable(solve solve.cpp)
target_link_libraries(solve PRIVATE kiln::kiln)
add_executable(constrained constrained.cpp)
target_link_libraries(constrained PRIVATE kiln::kiln)
