// Short arrays on the stack, whose exponentials and logarithms are taken in vector instructions.
#pragma once

#include <array>

#include "htsmag/core/field.hpp"
#include "htsmag/core/simd.hpp"

namespace htsmag::detail {

inline constexpr Index batch_size = 128;

/// It is aligned because Eigen takes exp and log of the entries before the first aligned one by other
/// formulas, so their rounding would depend on where the batch lies on the stack.
template <class T>
struct alignas(64) Batch : std::array<T, batch_size> {};

template <class T>
void clamp_each(Batch<T>& x, T low, T high) {
  for_lanes(0, batch_size, [&](Index k) { x[k] = x[k] < low ? low : x[k]; });
  for_lanes(0, batch_size, [&](Index k) { x[k] = x[k] > high ? high : x[k]; });
}

template <class T>
[[gnu::noinline]] void exponentiate(Batch<T>& x) {
  Eigen::Map<Eigen::Array<T, Eigen::Dynamic, 1>> values(x.data(), batch_size);
  values = values.exp();
}

template <class T>
[[gnu::noinline]] void take_logarithm(Batch<T>& x) {
  Eigen::Map<Eigen::Array<T, Eigen::Dynamic, 1>> values(x.data(), batch_size);
  values = values.log();
}

}  // namespace htsmag::detail
