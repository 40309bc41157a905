# An installed copy of this folder has cmake/TutorialsProject.cmake as its CMakeLists.txt.
file(GLOB tutorials CONFIGURE_DEPENDS [0-9][0-9]_*.cpp)
foreach(source IN LISTS tutorials)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  htsmag_own_target(${name})
  file(STRINGS ${source} coupled REGEX "Coupled(Solver|Stepper)")
  if(coupled)
    htsmag_own_solvers(${name})
  endif()
  add_test(NAME ${name} COMMAND ${name})
endforeach()
# g++ objects when xtensor copies a blank AutoDiffScalar, before it fills the array.
target_compile_options(06_derivative PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
