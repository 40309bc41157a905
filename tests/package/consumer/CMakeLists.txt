# A user's project. check.sh builds a copy of it outside the tree, in each way to get htsmag.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)

if(SUBDIRECTORY)
  add_subdirectory(${SUBDIRECTORY} htsmag)
elseif(GIT_URL)
  include(FetchContent)
  FetchContent_Declare(htsmag GIT_REPOSITORY ${GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(htsmag)
elseif(EVERYTHING)
  find_package(htsmag REQUIRED COMPONENTS io)
else()
  find_package(htsmag ${WANTED_VERSION} REQUIRED)
endif()

add_executable(consumer consumer.cpp)
target_link_libraries(consumer PRIVATE htsmag::htsmag)

if(PRECOMPILED)
  # The link fails unless this flag reaches the solvers and their users alike.
  target_compile_options(htsmag-precompiled PUBLIC -DEIGEN_MAX_ALIGN_BYTES=64)
  add_subdirectory(precompiled)
endif()

# Two units that each include every header: a definition that lacks `inline` fails to link.
if(EVERYTHING)
  add_executable(two-units first_unit.cpp second_unit.cpp)
  target_compile_options(two-units PRIVATE -include ${EVERYTHING})
  target_link_libraries(two-units PRIVATE htsmag::io)
endif()
