cmake_minimum_required(VERSION 3.21)

set(version_header ${CMAKE_CURRENT_SOURCE_DIR}/include/htsmag/core/version.hpp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${version_header})
file(STRINGS ${version_header} version_line REGEX "version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(htsmag VERSION ${version} LANGUAGES CXX
        DESCRIPTION "Coupled electromagnetics, heat and stress of REBCO pancake magnets")

option(HTSMAG_USE_OPENMP "Link OpenMP to htsmag::htsmag where the compiler has it" ON)
option(HTSMAG_BUILD_RUNNER "Build htsmag-run" ${PROJECT_IS_TOP_LEVEL})
option(HTSMAG_BUILD_EXAMPLES "Build the tutorials" ${PROJECT_IS_TOP_LEVEL})
option(HTSMAG_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(HTSMAG_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(HTSMAG_NATIVE "Tune this project's own programs for the processor that builds them" OFF)

include(GNUInstallDirs)
include(cmake/OwnTargets.cmake)

# Unversioned, because asking for 3.4 would refuse Eigen 5.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "htsmag needs Eigen 3.4 or newer, found ${Eigen3_VERSION}")
endif()
find_package(xtensor REQUIRED)

add_library(htsmag INTERFACE)
add_library(htsmag::htsmag ALIAS htsmag)
target_compile_features(htsmag INTERFACE cxx_std_20)
target_include_directories(htsmag INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                            $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(htsmag INTERFACE Eigen3::Eigen xtensor)

if(HTSMAG_USE_OPENMP)
  find_package(OpenMP COMPONENTS CXX)
  if(OpenMP_CXX_FOUND)
    target_link_libraries(htsmag INTERFACE $<BUILD_INTERFACE:OpenMP::OpenMP_CXX>)
  endif()
endif()

if(HTSMAG_BUILD_RUNNER OR HTSMAG_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()
if(HTSMAG_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(HTSMAG_BUILD_BENCHMARKS)
  add_subdirectory(bench)
endif()
