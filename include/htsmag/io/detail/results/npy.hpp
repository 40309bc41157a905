// NumPy's .npy format, version 1.0.
#pragma once

#include <bit>
#include <concepts>
#include <filesystem>
#include <fstream>
#include <string>

#include "htsmag/core/error.hpp"
#include "htsmag/io/output_file.hpp"

namespace htsmag::detail {

template <class Number>
std::string npy_header(Index rows, Index columns) {
  std::string header = message("{'descr': '", std::endian::native == std::endian::little ? '<' : '>',
                               std::floating_point<Number> ? 'f' : 'i', sizeof(Number),
                               "', 'fortran_order': False, 'shape': (", rows,
                               columns > 0 ? message(", ", columns) : ",", ")}");
  constexpr std::size_t header_size = 118;  // With the ten bytes before it, the data start at 128.
  header.resize(header_size, ' ');
  header.back() = '\n';
  return std::string("\x93NUMPY\x01") + '\0' + static_cast<char>(header_size) + '\0' + header;
}

template <class Number>
Index npy_data_size(Index rows, Index columns) {
  return rows * (columns > 0 ? columns : 1) * static_cast<Index>(sizeof(Number));
}

/// A row-major array of shape (rows, columns), or (rows,) where `columns` is zero.
template <class Number>
void write_npy(const std::filesystem::path& path, const Number* values, Index rows, Index columns = 0) {
  replace_file(path, [&](std::ostream& out) {
    out << npy_header<Number>(rows, columns);
    out.write(reinterpret_cast<const char*>(values), npy_data_size<Number>(rows, columns));
  });
}

/// Whether the file is such an array, of just this shape and length.
template <class Number>
bool read_npy(const std::filesystem::path& path, Number* values, Index rows, Index columns = 0) {
  const std::string header = npy_header<Number>(rows, columns);
  std::string found(header.size(), '\0');
  std::ifstream in(path, std::ios::binary);
  return in.read(found.data(), std::ssize(found)) && found == header &&
         in.read(reinterpret_cast<char*>(values), npy_data_size<Number>(rows, columns)) &&
         in.peek() == std::ifstream::traits_type::eof();
}

}  // namespace htsmag::detail
