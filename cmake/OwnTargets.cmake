# Settings for this project's own programs. None of them reaches a user of htsmag::htsmag.
function(htsmag_own_target target)
  target_link_libraries(${target} PRIVATE htsmag::htsmag)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
  # Indices are signed, as Eigen's are. g++ leaves sign conversion out of -Wconversion; clang++ is told to.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wconversion -Wno-sign-conversion)
  # .ci/run sets this. It is not cached, so a user's build in the same folder does not inherit it.
  if("$ENV{HTSMAG_WERROR}")
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  if(HTSMAG_NATIVE)
    target_compile_options(${target} PRIVATE -march=native -fno-math-errno)
    if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 12.3)
      # GCC bug 105593: its own AVX-512 headers raise these.
      target_compile_options(${target} PRIVATE -Wno-maybe-uninitialized -Wno-uninitialized)
    endif()
  endif()
endfunction()

# Gives a program the solvers that all of ours share. They are not those of htsmag::precompiled, which must keep
# the user's flags.
function(htsmag_own_solvers target)
  if(NOT TARGET htsmag-own-solvers)
    htsmag_add_precompiled(htsmag-own-solvers)
    htsmag_own_target(htsmag-own-solvers)
  endif()
  target_link_libraries(${target} PRIVATE htsmag-own-solvers)
endfunction()
