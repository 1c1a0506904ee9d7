add_helper_program(kiln-highs main.cpp mip_call.cpp simplex_call.cpp)
target_include_directories(kiln-highs SYSTEM PRIVATE ${HIGHS_INCLUDE_DIR})
target_link_libraries(kiln-highs PRIVATE ${HIGHS_LIBRARY} Boost::headers Threads::Threads)
