# What tutorials.sh builds against an installed htsmag. Each folder finds the package for itself, and all share
# one htsmag::precompiled.
cmake_minimum_required(VERSION 3.21)
project(tutorials LANGUAGES CXX)
enable_testing()

add_subdirectory(${EXAMPLES} today)
add_subdirectory(../precompiled precompiled)

find_package(htsmag REQUIRED)

# Those without the coupled solver take far longer to compile than to run.
get_directory_property(tutorials DIRECTORY ${EXAMPLES} BUILDSYSTEM_TARGETS)
list(FILTER tutorials INCLUDE REGEX "^[0-9]")
foreach(name IN LISTS tutorials)
  get_target_property(libraries ${name} LINK_LIBRARIES)
  if(NOT htsmag::precompiled IN_LIST libraries)
    target_compile_options(${name} PRIVATE -Og)
  endif()
endforeach()

# tutorials.sh runs this one, and compares what it prints.
add_executable(08_header_only ${EXAMPLES}/08_quench.cpp)
target_link_libraries(08_header_only PRIVATE htsmag::htsmag)

# The archive holds the tutorials of htsmag 0.1.0, which must build and pass unchanged.
# One that today's copy repeats byte for byte is not compiled twice.
file(ARCHIVE_EXTRACT INPUT ${CMAKE_CURRENT_SOURCE_DIR}/released.tar.xz DESTINATION ${CMAKE_CURRENT_BINARY_DIR})
file(GLOB released ${CMAKE_CURRENT_BINARY_DIR}/examples/*.cpp)
list(LENGTH released count)
if(NOT count EQUAL 9)
  message(FATAL_ERROR "The release has 9 tutorials, and the archive gave ${count}")
endif()
foreach(source IN LISTS released)
  cmake_path(GET source STEM name)
  execute_process(COMMAND ${CMAKE_COMMAND} -E compare_files ${source} ${EXAMPLES}/${name}.cpp
                  RESULT_VARIABLE differs)
  if(differs)
    add_executable(released_${name} ${source})
    file(STRINGS ${source} coupled REGEX "Coupled(Solver|Stepper)")
    if(coupled)
      target_link_libraries(released_${name} PRIVATE htsmag::precompiled)
    else()
      target_link_libraries(released_${name} PRIVATE htsmag::htsmag)
    endif()
    add_test(NAME released_${name} COMMAND released_${name})
  else()
    message(STATUS "The released ${name} is today's")
  endif()
endforeach()
