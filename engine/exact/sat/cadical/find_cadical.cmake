# Looks for the system's CaDiCaL. If there is one, this sets HAS_CADICAL, CADICAL_INCLUDE_DIR and CADICAL_LIBRARY.
set(HAS_CADICAL FALSE)
if(NOT KILN_CADICAL)
  return()
endif()

find_path(CADICAL_INCLUDE_DIR cadical.hpp PATH_SUFFIXES cadical)
find_library(CADICAL_LIBRARY NAMES libcadical.a cadical)
if(CADICAL_INCLUDE_DIR AND CADICAL_LIBRARY)
  set(HAS_CADICAL TRUE)
  message(STATUS "Using CaDiCaL from ${CADICAL_LIBRARY}")
else()
  message(WARNING "CaDiCaL was not found. Kiln will work, but without clause learning, so it is far weaker on puzzles, "
    "timetables and MaxSAT. On Debian or Ubuntu:\n  apt install libcadical-dev")
endif()
