// A measurement to compare a run with.
#pragma once

#include <string>

#include "htsmag/core/waveform.hpp"

namespace htsmag {

/// A measurement, which the report draws over a column of the history.
struct MeasuredTrace {
  std::string column{};  ///< The name of that column, such as "voltage_V".
  std::string name{};    ///< For the legend.
  Waveform<> values{};   ///< In the column's unit, against the run's time, s.
};

}  // namespace htsmag
