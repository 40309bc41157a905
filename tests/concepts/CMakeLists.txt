set(folders "$<TARGET_PROPERTY:htsmag,INTERFACE_INCLUDE_DIRECTORIES>")
add_test(NAME concepts
         COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/messages.py ${CMAKE_CXX_COMPILER}
                 "$<FILTER:${folders},EXCLUDE,^/usr/include$>"
         COMMAND_EXPAND_LISTS)
