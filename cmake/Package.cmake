# The .tar.gz and the .deb: cmake --preset package && cmake --build --preset package
if(HTSMAG_NATIVE AND HTSMAG_BUILD_RUNNER)
  # That runner may not start on another processor, so this build has nothing to package.
  file(REMOVE ${PROJECT_BINARY_DIR}/CPackConfig.cmake)
  return()
endif()

set(CPACK_GENERATOR TGZ)
if(EXISTS /etc/debian_version)
  list(APPEND CPACK_GENERATOR DEB)
endif()
set(CPACK_PACKAGE_FILE_NAME htsmag-${PROJECT_VERSION}-${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR})
set(CPACK_PACKAGE_CONTACT "The htsmag authors")
set(CPACK_PACKAGE_DESCRIPTION
    "A header-only C++20 library with its tutorials, and htsmag-run, which runs case files.")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_SOURCE_IGNORE_FILES "/\\.git/" "^${PROJECT_SOURCE_DIR}/(build|out)/")

# What the headers include comes from the list; what the runner links is read off the program.
file(STRINGS cmake/debian-packages.txt groups REGEX "^(library|io):")
list(TRANSFORM groups REPLACE "^[a-z]+: *" "")
string(REGEX REPLACE "[ ;]+" ", " CPACK_DEBIAN_PACKAGE_DEPENDS "${groups}")
string(REPLACE libeigen3-dev "libeigen3-dev (>= ${oldest_eigen})" CPACK_DEBIAN_PACKAGE_DEPENDS
               "${CPACK_DEBIAN_PACKAGE_DEPENDS}")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)

include(CPack)
