# A user's folder in which a shared library and a program both link htsmag::precompiled.
if(NOT SUBDIRECTORY)
  find_package(htsmag REQUIRED COMPONENTS precompiled)
endif()

add_library(ramp SHARED ramp.cpp)
target_link_libraries(ramp PRIVATE htsmag::precompiled)
target_link_options(ramp PRIVATE LINKER:-z,defs)
set_target_properties(ramp PROPERTIES CXX_VISIBILITY_PRESET hidden)

add_executable(shares-solvers program.cpp)
target_link_libraries(shares-solvers PRIVATE ramp htsmag::precompiled)
add_test(NAME shares-solvers COMMAND shares-solvers)

# A user can export a library that needs it.
add_library(exported INTERFACE)
target_link_libraries(exported INTERFACE htsmag::precompiled)
install(TARGETS exported EXPORT exported)
install(EXPORT exported DESTINATION share)

# Flags that one target alone has must fail to link, even where Eigen's allocator stays the same.
function(add_misfit name)
  add_library(${name} SHARED EXCLUDE_FROM_ALL misfit.cpp)
  target_link_libraries(${name} PRIVATE htsmag::precompiled)
  target_compile_options(${name} PRIVATE -O0 ${ARGN})
  add_test(NAME ${name} COMMAND ${CMAKE_COMMAND} --build ${CMAKE_BINARY_DIR} --target ${name})
  set_tests_properties(${name} PROPERTIES RUN_SERIAL ON PASS_REGULAR_EXPRESSION
                       "undefined[^\n]*give_htsmag_precompiled_the_same_flags_as_this_file")
endfunction()

add_misfit(refuses-other-containers -D_GLIBCXX_DEBUG)
if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  add_misfit(refuses-other-registers -mavx -DEIGEN_MAX_ALIGN_BYTES=16 -DEIGEN_MAX_STATIC_ALIGN_BYTES=16
             -DEIGEN_MALLOC_ALREADY_ALIGNED=1)
endif()
