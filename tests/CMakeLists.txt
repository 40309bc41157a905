# A package that some tests need is missing: an error if the tests were asked for, and otherwise a message.
function(htsmag_tests_lack package tests)
  if(NOT HTSMAG_BUILD_TESTS STREQUAL AUTO)
    message(SEND_ERROR "${package} was not found, and is needed for ${tests}. Install it, or set "
                       "HTSMAG_BUILD_TESTS to AUTO to leave out what cannot run.")
  endif()
  message(STATUS "${package} was not found: leaving out ${tests}")
endfunction()

find_package(Catch2 QUIET)
if(NOT Catch2_FOUND)
  htsmag_tests_lack(Catch2 "the tests")
  return()
endif()

set(HTSMAG_TEST_FILTER "" CACHE STRING "Which cases ctest runs in each Catch2 program, such as ~[slow]")
option(HTSMAG_MERGE_TESTS "Build the Catch2 tests as one program, which takes less time in all" OFF)
add_custom_target(test-programs)

# A system's compiled Catch2 2 is made for its default standard library.
set(CMAKE_REQUIRED_QUIET ON)
check_cxx_symbol_exists(_LIBCPP_VERSION cstddef HTSMAG_HAS_LIBCXX)
if(Catch2_VERSION VERSION_LESS 3 AND (HTSMAG_HAS_LIBCXX OR NOT TARGET Catch2::Catch2WithMain))
  add_library(htsmag-test-main STATIC support/main.cpp)
  target_link_libraries(htsmag-test-main PUBLIC Catch2::Catch2)
  target_compile_features(htsmag-test-main PUBLIC cxx_std_20)
  target_compile_options(htsmag-test-main PRIVATE -O0)
else()
  add_library(htsmag-test-main ALIAS Catch2::Catch2WithMain)
endif()

# Each program is one translation unit: Eigen and xtensor are then compiled once for each.
function(htsmag_test_program name)
  add_executable(test-${name} ${ARGN})
  htsmag_own_target(test-${name})
  set_target_properties(test-${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_include_directories(test-${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_definitions(test-${name} PRIVATE HTSMAG_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(test-${name} PRIVATE htsmag-test-main)
  add_dependencies(test-programs test-${name})
  add_test(NAME ${name} COMMAND test-${name} ${HTSMAG_TEST_FILTER})
  set_tests_properties(${name} PROPERTIES LABELS catch2)
endfunction()

set(folders core geometry linalg materials thermal mechanical electromagnetic coupling io)
if(HTSMAG_MERGE_TESTS)
  set(sources)
  foreach(folder IN LISTS folders)
    file(GLOB more CONFIGURE_DEPENDS ${folder}/*.cpp)
    list(APPEND sources ${more})
  endforeach()
  # A file of which no test will run is not compiled.
  if(HTSMAG_TEST_FILTER STREQUAL "~[slow]")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${sources})
    foreach(source IN LISTS sources)
      file(READ ${source} text)
      string(REGEX REPLACE "TEST_CASE\\([^{]*\\[slow\\]" "" text "${text}")
      if(NOT text MATCHES TEST_CASE)
        list(REMOVE_ITEM sources ${source})
      endif()
    endforeach()
  endif()
  htsmag_test_program(merged ${sources})
  target_link_libraries(test-merged PRIVATE htsmag::io)
  # To optimise all of it would take longer than it saves. The linker keeps the first copy of each function, so
  # an optimised object in front serves every test of the solvers for double.
  if(CMAKE_BUILD_TYPE STREQUAL Debug)
    htsmag_add_precompiled(htsmag-quick-solvers)
    htsmag_own_target(htsmag-quick-solvers)
    target_compile_options(htsmag-quick-solvers PRIVATE -O1)
    add_dependencies(test-merged htsmag-quick-solvers)
    target_link_options(test-merged PRIVATE $<TARGET_OBJECTS:htsmag-quick-solvers>)
    set_property(TARGET test-merged PROPERTY LINK_DEPENDS $<TARGET_OBJECTS:htsmag-quick-solvers>)
  endif()
  return()
endif()

# One program per folder, but for the tests of case files, which alone need toml++.
file(GLOB case_sources CONFIGURE_DEPENDS io/case_*.cpp io/checkpoint_*.cpp)
foreach(folder IN LISTS folders)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  list(REMOVE_ITEM sources ${case_sources})
  if(sources)
    htsmag_test_program(${folder} ${sources})
  endif()
endforeach()

htsmag_own_solvers(test-coupling)
# In front, as above, so that the solvers for double keep their optimisation.
target_link_options(test-coupling PRIVATE $<TARGET_OBJECTS:htsmag-own-solvers>)
foreach(folder core geometry linalg materials thermal mechanical coupling)
  target_compile_options(test-${folder} PRIVATE -O1) # They take far longer to compile than to run.
endforeach()
target_compile_options(test-io PRIVATE -O0) # It only reads and writes small files.

if(HTSMAG_BUILD_RUNNER)
  htsmag_test_program(case ${case_sources})
  target_link_libraries(test-case PRIVATE htsmag::io)
  htsmag_own_solvers(test-case)
  target_compile_options(test-case PRIVATE -O0) # It solves nothing, and compiles much faster so.
endif()

find_package(Python3 QUIET COMPONENTS Interpreter)
if(NOT Python3_FOUND)
  htsmag_tests_lack(Python "the tests of the runner and of the compiler's messages")
  return()
endif()

# These two drive the compiler themselves.
set(includes "$<FILTER:$<TARGET_PROPERTY:htsmag,INTERFACE_INCLUDE_DIRECTORIES>,EXCLUDE,^/usr/include$>")
foreach(script concepts/messages.py flags/compiler_flags.py)
  cmake_path(GET script PARENT_PATH name)
  add_test(NAME ${name} COMMAND_EXPAND_LISTS
           COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${CMAKE_CXX_COMPILER} "${includes}")
endforeach()

# The other scripts in runner/ need large programs, such as a browser, and are stages of .ci/run.
if(HTSMAG_BUILD_RUNNER)
  file(GLOB scripts CONFIGURE_DEPENDS runner/test_*.py)
  list(TRANSFORM scripts REPLACE ".*/test_(.*)\\.py" "\\1")
  foreach(script IN LISTS scripts)
    add_test(NAME runner-${script} COMMAND Python3::Interpreter -B -m unittest test_${script}
             WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/runner)
    set_tests_properties(runner-${script} PROPERTIES ENVIRONMENT HTSMAG_RUN=$<TARGET_FILE:htsmag-run>)
  endforeach()
  set_tests_properties(runner-case_quench PROPERTIES COST 200) # The longest starts first.
endif()
