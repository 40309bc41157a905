# htsmag::precompiled: the solvers for double, compiled once in the user's tree, and only if a target links it.

# A static library with the flags of the calling directory. It can go into shared libraries too.
function(htsmag_add_precompiled target)
  add_library(${target} STATIC EXCLUDE_FROM_ALL "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/htsmag_precompiled.cpp")
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_compile_definitions(${target} PUBLIC HTSMAG_PRECOMPILED)
  target_link_libraries(${target} PUBLIC htsmag::htsmag)
endfunction()

if(CMAKE_CXX_COMPILER_LOADED AND NOT TARGET htsmag::precompiled)
  htsmag_add_precompiled(htsmag-precompiled)
  # With an alias, a user could not export a library that links it.
  add_library(htsmag::precompiled INTERFACE IMPORTED GLOBAL)
  target_link_libraries(htsmag::precompiled INTERFACE htsmag-precompiled)
endif()
