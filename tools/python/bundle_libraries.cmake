# Copies the shared libraries that `program` needs into each of `folders`.
#
# A process loads only one library of each name. Under their usual names, Kiln's copies would take the place of the
# ones that other packages bring. So each gets a name of its own, in the `extension` and the programs in `scripts` too.
function(patch)
  execute_process(COMMAND ${patchelf} ${ARGN} COMMAND_ERROR_IS_FATAL ANY)
endfunction()

function(bundle library own_name)
  foreach(folder ${folders})
    file(MAKE_DIRECTORY ${folder})
    file(COPY_FILE ${library} ${folder}/${own_name})
    file(CHMOD ${folder}/${own_name} PERMISSIONS OWNER_READ OWNER_WRITE GROUP_READ WORLD_READ)
    patch(--set-soname ${own_name} ${folder}/${own_name})
  endforeach()
endfunction()

file(GET_RUNTIME_DEPENDENCIES EXECUTABLES ${program} RESOLVED_DEPENDENCIES_VAR libraries
  PRE_INCLUDE_REGEXES "^lib(tbb|fmt|lzma)" PRE_EXCLUDE_REGEXES ".")
file(GLOB programs ${scripts}/*)
foreach(library ${libraries})
  get_filename_component(name ${library} NAME)
  string(REGEX REPLACE "^lib" "libkiln-" own_name ${name})
  bundle(${library} ${own_name})
  foreach(binary ${extension} ${programs})
    patch(--replace-needed ${name} ${own_name} ${binary})
  endforeach()
endforeach()
