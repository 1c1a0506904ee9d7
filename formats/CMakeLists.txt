add_library(kiln_formats STATIC
  blocks.cpp bytes.cpp collector.cpp json_readers.cpp json_writers.cpp lists.cpp numbers.cpp problem.cpp
  read_counted_list.cpp read_matrix.cpp read_qubo.cpp svg.cpp table.cpp text_input.cpp topology.cpp
  write_problem.cpp)
target_link_libraries(kiln_formats PUBLIC kiln_engine PRIVATE LibLZMA::LibLZMA nlohmann_json::nlohmann_json ZLIB::ZLIB)
