// The flux and the field of a step's change of currents, kept up to date through the iterations of a solve.
#pragma once

#include <cmath>
#include <functional>

#include "htsmag/core/parallel.hpp"
#include "htsmag/core/simd.hpp"
#include "htsmag/electromagnetic/inductance.hpp"

namespace htsmag::detail {

/// Products are taken of the change, whose flux would be lost in rounding beside the whole. Where the
/// operator has a rough product, small corrections go through that, and a bound on what they have cost in
/// accuracy is kept.
template <class Scalar>
class InducedFields {
 public:
  explicit InducedFields(Index cells)
      : change_(Vector<Scalar>::Zero(cells)),
        correction_(change_),
        fields_(CellFields<Scalar>::zero(cells)),
        addition_(fields_) {}

  [[nodiscard]] const Vector<Scalar>& change() const { return change_; }
  [[nodiscard]] const CellFields<Scalar>& fields() const { return fields_; }
  /// The fields are those of currents that are within this distance of `change()`, A.
  [[nodiscard]] Scalar doubt() const { return doubt_; }

  /// Whether it has had no update since the last reset.
  [[nodiscard]] bool fresh() const { return !is_finite(doubt_); }

  /// The first product of a step is exact, or the rough one's error would bias every step alike.
  void reset() { doubt_ = infinity<Scalar>; }

  /// To the change from `start` to `cells`, with a doubt of at most `allowed`.
  template <class Inductance>
  void update(Inductance& inductance, const Vector<Scalar>& start, const Vector<Scalar>& cells,
              Scalar allowed) {
    const auto move = [&](Index begin, Index end) {
      return sum_lanes(begin, end, [&](Index k) {
        const Scalar change = cells[k] - start[k];
        correction_[k] = change - change_[k];
        change_[k] = change;
        return correction_[k] * correction_[k];
      });
    };
    const Scalar distance = std::sqrt(parallel_reduce(cells.size(), 2048, Scalar(0), move, std::plus<>()));
    doubt_ += rough_inductance_error<Scalar> * distance;
    if (is_finite(doubt_) && doubt_ <= allowed) {
      if (distance == 0) return;
      if constexpr (requires { inductance.fields_roughly(correction_, addition_); }) {
        inductance.fields_roughly(correction_, addition_);
        return add();
      }
    }
    inductance.fields(change_, fields_);
    doubt_ = 0;
  }

 private:
  void add() {
    parallel_ranges(change_.size(), 2048, [&](Index begin, Index end) {
      for_lanes(begin, end, [&](Index k) {
        fields_.flux[k] += addition_.flux[k];
        fields_.br[k] += addition_.br[k];
        fields_.bz[k] += addition_.bz[k];
      });
    });
  }

  Vector<Scalar> change_, correction_;
  CellFields<Scalar> fields_, addition_;
  Scalar doubt_ = infinity<Scalar>;
};

}  // namespace htsmag::detail
