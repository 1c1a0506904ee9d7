file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(kiln_embed STATIC ${sources})
target_link_libraries(kiln_embed PUBLIC fmt::fmt PRIVATE Boost::headers)
