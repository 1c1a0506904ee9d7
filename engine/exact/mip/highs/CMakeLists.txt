# The helper process that holds HiGHS. The engine looks for it relative to its own file; see helper_process.cpp.
add_executable(kiln-highs main.cpp mip_call.cpp simplex_call.cpp)
target_include_directories(kiln-highs SYSTEM PRIVATE ${HIGHS_INCLUDE_DIR})
target_link_libraries(kiln-highs PRIVATE ${HIGHS_LIBRARY} Boost::headers Threads::Threads)
target_link_options(kiln-highs PRIVATE LINKER:--gc-sections)
set_target_properties(kiln-highs PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/kiln)
# Nearly all of it is HiGHS, which the sanitizers do not see into, and they would slow each start.
if(KILN_SANITIZE OR KILN_FUZZ)
  target_compile_options(kiln-highs PRIVATE -fno-sanitize=all)
  target_link_options(kiln-highs PRIVATE -fno-sanitize=all)
endif()
