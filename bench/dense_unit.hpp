// The benchmarks' unit of time, and the memory bandwidth that it shows.
#pragma once

#include <algorithm>
#include <chrono>
#include <stdexcept>

#include "htsmag/core/field.hpp"
#include "htsmag/core/parallel.hpp"

namespace htsmag::bench {

inline constexpr Index dense_size = 31'872;  ///< The current cells of the 40 T insert.
inline constexpr double dense_bytes = 8.0 * dense_size * dense_size;

/// The wall time of `work()`, s.
template <class Work>
double seconds(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// One product of a dense 31,872² double matrix with a vector on all threads: the best of three times, s. The
/// first call measures it, and needs 8.1 GB while it does.
inline double dense_unit() {
  static const double unit = [] {
    using Block = Eigen::Map<Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>>;
    constexpr Index rows = 64;
    static_assert(dense_size % rows == 0);
    Vector<double> matrix(dense_size * dense_size), y(dense_size);
    const Vector<double> x = Vector<double>::Ones(dense_size);
    const auto block = [&](Index k) {
      return Block(matrix.data() + k * rows * dense_size, rows, dense_size);
    };
    // Each thread first touches the rows that it will read.
    detail::parallel_for(dense_size / rows, [&](Index k) { block(k).setConstant(0.5); });
    const auto product = [&] {
      detail::parallel_for(dense_size / rows,
                           [&](Index k) { y.segment(k * rows, rows).noalias() = block(k) * x; });
    };
    const double best = std::min({seconds(product), seconds(product), seconds(product)});
    if (y.sum() != dense_bytes / 16) throw std::logic_error("the dense product is wrong");
    return best;
  }();
  return unit;
}

/// Bytes per second read from main memory by all threads: the dense product does nothing else.
inline double streaming_bandwidth() {
  return dense_bytes / dense_unit();
}

}  // namespace htsmag::bench
