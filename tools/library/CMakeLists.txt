file(GLOB call_sources CONFIGURE_DEPENDS *.cpp)
add_library(kiln_calls OBJECT ${call_sources})
# Flags and reports take no time to run, and build sooner this way.
file(GLOB text_sources CONFIGURE_DEPENDS ../flags/*.cpp ../reports/*.cpp)
add_library(kiln_texts OBJECT ${text_sources})
target_compile_options(kiln_texts PRIVATE $<$<CONFIG:Release>:-O1>)

# The programs and the Python package have the library inside them, since loading it would slow their start.
add_library(kiln_library STATIC $<TARGET_OBJECTS:kiln_calls> $<TARGET_OBJECTS:kiln_texts>)
foreach(target kiln_calls kiln_texts kiln_library)
  target_link_libraries(${target} PUBLIC kiln_formats PRIVATE Boost::headers nlohmann_json::nlohmann_json)
  target_include_directories(${target} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
endforeach()

# Shared, with the other targets inside it, so that its users need none of Kiln's build dependencies.
add_library(kiln SHARED)
add_library(kiln::kiln ALIAS kiln)
target_link_libraries(kiln PRIVATE kiln_calls kiln_texts)
target_compile_features(kiln INTERFACE cxx_std_17)
target_include_directories(kiln PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
# This stays as it is: the structs of kiln.hpp are frozen, and whatever is new goes behind the handles of solver.hpp.
set(binary_interface 3)
set_target_properties(kiln PROPERTIES VERSION ${binary_interface}.0.0 SOVERSION ${binary_interface})

include(CMakePackageConfigHelpers)
write_basic_package_version_file(kiln-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(DIRECTORY kiln TYPE INCLUDE)

function(install_library component folder)
  install(TARGETS kiln EXPORT ${component} LIBRARY DESTINATION ${folder} COMPONENT ${component} ${ARGN})
  install(EXPORT ${component} NAMESPACE kiln:: FILE kiln-config.cmake
    DESTINATION ${folder}/cmake/kiln COMPONENT ${component} ${ARGN})
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/kiln-config-version.cmake
    DESTINATION ${folder}/cmake/kiln COMPONENT ${component} ${ARGN})
endfunction()
install_library(library ${CMAKE_INSTALL_LIBDIR})
# Debian's package has it in the folder of the architecture, whatever the prefix of this build.
install_library(multiarch lib/${CMAKE_LIBRARY_ARCHITECTURE} EXCLUDE_FROM_ALL)
