add_library(kiln_embed STATIC
  attempt.cpp chip.cpp clique.cpp embedding.cpp graph.cpp grower.cpp heuristic.cpp layout.cpp router.cpp)
target_link_libraries(kiln_embed PUBLIC fmt::fmt PRIVATE Boost::headers)
