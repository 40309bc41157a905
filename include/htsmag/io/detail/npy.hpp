// NumPy's .npy format, version 1.0.
#pragma once

#include <bit>
#include <concepts>
#include <filesystem>
#include <ostream>
#include <string>

#include "htsmag/core/error.hpp"
#include "htsmag/io/output_file.hpp"

namespace htsmag::detail {

/// A row-major array of shape (rows, columns), or (rows,) where `columns` is zero.
template <class Number>
void write_npy(const std::filesystem::path& path, const Number* values, Index rows, Index columns = 0) {
  std::string header = message("{'descr': '", std::endian::native == std::endian::little ? '<' : '>',
                               std::floating_point<Number> ? 'f' : 'i', sizeof(Number),
                               "', 'fortran_order': False, 'shape': (", rows,
                               columns > 0 ? message(", ", columns) : ",", ")}");
  constexpr std::size_t header_size = 118;  // With the ten bytes before it, the data start at 128.
  header.resize(header_size, ' ');
  header.back() = '\n';
  write_atomically(path, [&](std::ostream& out) {
    out << "\x93NUMPY\x01" << '\0' << static_cast<char>(header_size) << '\0' << header;
    out.write(reinterpret_cast<const char*>(values),
              rows * (columns > 0 ? columns : 1) * static_cast<Index>(sizeof(Number)));
  });
}

}  // namespace htsmag::detail
