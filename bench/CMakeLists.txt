find_package(benchmark REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_executable(bench-${name} ${source})
  htsmag_own_target(bench-${name})
  target_compile_definitions(bench-${name} PRIVATE HTSMAG_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(bench-${name} PRIVATE benchmark::benchmark)
endforeach()

target_compile_definitions(bench-whole_runs PRIVATE HTSMAG_RUN="$<TARGET_FILE:htsmag-run>")
add_dependencies(bench-whole_runs htsmag-run)

find_package(tomlplusplus 3 REQUIRED)
htsmag_own_solvers(bench-serial_share)
target_link_libraries(bench-serial_share PRIVATE htsmag::io)
