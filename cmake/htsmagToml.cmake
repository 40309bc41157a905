# Gives an interface target toml++. A system's compiled toml++ is made for its default standard library, and
# does not link with another. So with libc++ the headers serve alone.
include(CheckCXXSymbolExists)

function(htsmag_use_toml target)
  set(CMAKE_REQUIRED_QUIET ON)
  check_cxx_symbol_exists(_LIBCPP_VERSION cstddef HTSMAG_HAS_LIBCXX)
  if(HTSMAG_HAS_LIBCXX)
    get_target_property(folders tomlplusplus::tomlplusplus INTERFACE_INCLUDE_DIRECTORIES)
    target_include_directories(${target} SYSTEM INTERFACE ${folders})
  else()
    target_link_libraries(${target} INTERFACE tomlplusplus::tomlplusplus)
  endif()
endfunction()
