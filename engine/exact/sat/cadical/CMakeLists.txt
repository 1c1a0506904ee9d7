add_helper_program(kiln-cadical main.cpp)
target_include_directories(kiln-cadical SYSTEM PRIVATE ${CADICAL_INCLUDE_DIR})
target_link_libraries(kiln-cadical PRIVATE ${CADICAL_LIBRARY})
