# The code, which the Python package has inside it too.
add_library(kiln_library OBJECT constrained.cpp model.cpp sample.cpp solve.cpp support.cpp)
target_link_libraries(kiln_library PUBLIC kiln_formats)
target_include_directories(kiln_library PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})

# Shared, with the other targets inside it, so that its users need none of Kiln's build dependencies.
add_library(kiln SHARED)
add_library(kiln::kiln ALIAS kiln)
target_link_libraries(kiln PRIVATE kiln_library)
target_compile_features(kiln INTERFACE cxx_std_17)
target_include_directories(kiln PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
# Raise this, and the header's inline namespace, whenever an installed struct changes its layout.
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
