# The installed tree names no absolute path, so it can be moved.
include(CMakePackageConfigHelpers)

install(DIRECTORY include/htsmag TYPE INCLUDE FILES_MATCHING PATTERN *.hpp PATTERN web EXCLUDE)
if(TARGET htsmag-run)
  install(TARGETS htsmag-run)
endif()

set(config_dir ${CMAKE_INSTALL_DATADIR}/cmake/htsmag)
install(TARGETS htsmag EXPORT htsmagTargets)
install(EXPORT htsmagTargets NAMESPACE htsmag:: DESTINATION ${config_dir})
configure_package_config_file(cmake/htsmagConfig.cmake.in htsmagConfig.cmake
                              INSTALL_DESTINATION ${config_dir} NO_SET_AND_CHECK_MACRO)
write_basic_package_version_file(htsmagConfigVersion.cmake COMPATIBILITY SameMinorVersion ARCH_INDEPENDENT)
install(FILES ${PROJECT_BINARY_DIR}/htsmagConfig.cmake ${PROJECT_BINARY_DIR}/htsmagConfigVersion.cmake
              cmake/htsmagPrecompiled.cmake cmake/htsmag_precompiled.cpp cmake/htsmagToml.cmake
        DESTINATION ${config_dir})

file(RELATIVE_PATH headers ${CMAKE_INSTALL_FULL_DATADIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
set(pkgconfig_includedir "\${pcfiledir}/${headers}")
configure_file(cmake/htsmag.pc.in htsmag.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/htsmag.pc DESTINATION ${CMAKE_INSTALL_DATADIR}/pkgconfig)

set(examples_dir ${CMAKE_INSTALL_DATADIR}/htsmag/examples)
install(DIRECTORY examples/ DESTINATION ${examples_dir} USE_SOURCE_PERMISSIONS
        REGEX "/(CMakeLists\\.txt|__pycache__|\\.snakemake)$" EXCLUDE)
install(FILES cmake/TutorialsProject.cmake DESTINATION ${examples_dir} RENAME CMakeLists.txt)

install(DIRECTORY docs/ TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)
