// The length of a Newton step, as a fraction of the whole.
//
// Whole steps can cycle: a cell flips between two branches of its curve, or Kc(B) overshoots. There is no
// line search, because the functional changes with Kc in every iteration. Instead the steps are shortened
// while the error fails to fall, and grow again when it does.
#pragma once

#include <algorithm>

#include "htsmag/core/scalar.hpp"

namespace htsmag::detail {

template <class Scalar>
class Damping {
 public:
  /// For the step from an iterate with this `error`. Call it once for each step.
  Scalar next_length(Scalar error) {
    if (recent_.improves(error)) {
      length_ = std::min<Scalar>(1, length_ * constant<Scalar>(1.2L));
    } else if (recent_.stalled % 5 == 0) {
      recent_.best = error;
      length_ = shortened(length_);
    }
    // A long cycle looks like progress from close up, so a second record never forgets its best.
    if (!overall_.improves(error) && overall_.stalled % 20 == 0) ceiling_ = shortened(ceiling_);
    return std::min(length_, ceiling_);
  }

 private:
  struct Record {
    Scalar best = infinity<Scalar>;
    int stalled = 0;  ///< Steps since the last that improved on `best`.

    /// Notes an error, and tells whether it is clearly the best so far.
    bool improves(Scalar error) {
      const bool better = error < best * constant<Scalar>(0.7L);
      *this = better ? Record{error, 0} : Record{best, stalled + 1};
      return better;
    }
  };

  /// Half as long. Where short steps have not helped either, it starts again from whole ones.
  static Scalar shortened(Scalar length) { return length > constant<Scalar>(0.1L) ? length / 2 : 1; }

  Record recent_, overall_;
  Scalar length_ = 1, ceiling_ = 1;
};

}  // namespace htsmag::detail
