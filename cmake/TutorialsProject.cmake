# The tutorials, built against an installed htsmag. Each checks its own result, so ctest runs them all.
cmake_minimum_required(VERSION 3.21)
project(htsmag-tutorials LANGUAGES CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release) # The solvers are many times slower without optimisation.
endif()

find_package(htsmag REQUIRED)

enable_testing()
file(GLOB tutorials CONFIGURE_DEPENDS [0-9][0-9]_*.cpp)
foreach(source IN LISTS tutorials)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  # Those on the coupled solver share one compiled copy of it, and rebuild quickly after an edit.
  file(STRINGS ${source} coupled REGEX "Coupled(Solver|Stepper)")
  if(coupled)
    target_link_libraries(${name} PRIVATE htsmag::precompiled)
  else()
    target_link_libraries(${name} PRIVATE htsmag::htsmag)
  endif()
  add_test(NAME ${name} COMMAND ${name})
endforeach()
