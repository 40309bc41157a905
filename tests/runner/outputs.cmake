# The runner's files in the programs that users open them with. A test whose program is absent cannot run.
# The system's Python comes first, since that is the one for which meshio is packaged.
find_program(HTSMAG_PYTHON python3 HINTS /usr/bin)
find_program(HTSMAG_SNAKEMAKE snakemake)
find_program(HTSMAG_CHROMIUM NAMES chromium chromium-browser google-chrome)
execute_process(COMMAND ${HTSMAG_PYTHON} -c "import meshio" RESULT_VARIABLE meshio_status ERROR_QUIET)

set(runner $<TARGET_FILE:htsmag-run>)
add_test(NAME runner-snapshots
         COMMAND ${HTSMAG_PYTHON} ${CMAKE_CURRENT_LIST_DIR}/read_outputs.py ${runner})
add_test(NAME runner-report
         COMMAND ${HTSMAG_PYTHON} ${CMAKE_CURRENT_LIST_DIR}/read_outputs.py ${runner} ${HTSMAG_CHROMIUM})
add_test(NAME runner-sweep
         COMMAND ${HTSMAG_PYTHON} ${CMAKE_CURRENT_LIST_DIR}/sweep.py ${runner} ${HTSMAG_SNAKEMAKE})

if(NOT meshio_status EQUAL 0)
  htsmag_tests_lack(meshio "runner-snapshots and runner-report")
  set_tests_properties(runner-snapshots runner-report PROPERTIES DISABLED ON)
endif()
if(NOT HTSMAG_CHROMIUM)
  htsmag_tests_lack(Chromium runner-report)
  set_tests_properties(runner-report PROPERTIES DISABLED ON)
endif()
if(NOT HTSMAG_PYTHON OR NOT HTSMAG_SNAKEMAKE)
  htsmag_tests_lack(Snakemake runner-sweep)
  set_tests_properties(runner-sweep PROPERTIES DISABLED ON)
endif()
