# What tutorials.sh builds against an installed htsmag. Each folder finds the package for itself, and all share
# one htsmag::precompiled.
cmake_minimum_required(VERSION 3.21)
project(tutorials LANGUAGES CXX)
enable_testing()

add_subdirectory(${EXAMPLES} today)
add_subdirectory(../precompiled precompiled)

find_package(htsmag REQUIRED)

function(add_header_only name source)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE htsmag::htsmag)
  add_test(NAME ${name} COMMAND ${name})
endfunction()

add_header_only(08_header_only ${EXAMPLES}/08_quench.cpp)

# The archive holds the tutorials of htsmag 0.1.0, which must build and pass unchanged, from the headers alone.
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
    add_header_only(released_${name} ${source})
  else()
    message(STATUS "The released ${name} is today's")
  endif()
endforeach()
