#include "htsmag/io/detail/parse_double.hpp"

#include <bit>
#include <cstdint>
#include <random>

#include "htsmag/io/detail/escape.hpp"
#include "support/catch.hpp"

namespace parse_double_tests {

using htsmag::detail::parse_double;
using Limits = std::numeric_limits<double>;

TEST_CASE("Text becomes the nearest double") {
  CHECK(parse_double("0.1") == 0.1);
  CHECK(parse_double("-.5") == -0.5);
  CHECK(parse_double("007.") == 7);
  CHECK(parse_double("1.25E+3") == 1250);
  CHECK(parse_double("1e23") == 1e23);
  CHECK(parse_double("0." + std::string(1000, '0') + "3e1001") == 3);
  CHECK(parse_double("0e99999999999999999999999") == 0);
  CHECK(std::signbit(parse_double("-0").value()));
  // 2^53 + 1 is a tie, which goes to the even neighbour unless a later digit breaks it.
  CHECK(parse_double("9007199254740993") == 0x1p53);
  CHECK(parse_double("9007199254740993." + std::string(1000, '0') + "1") == 0x1p53 + 2);
  CHECK(parse_double("1.7976931348623157e308") == Limits::max());
  CHECK(parse_double("5e-324") == Limits::denorm_min());
  CHECK(parse_double("-Infinity") == -Limits::infinity());
  CHECK(parse_double("inf") == Limits::infinity());
  CHECK(std::isnan(parse_double("NaN").value()));
}

TEST_CASE("Text that is not wholly a number within range is no double") {
  for (const char* text : {"",
                           "-",
                           ".",
                           "+1",
                           "--1",
                           " 1",
                           "1 ",
                           "1,5",
                           "1.2.3",
                           "e5",
                           "1e",
                           "1e+",
                           "1e+-5",
                           "1e5.0",
                           "0x10",
                           "1f",
                           "infinite",
                           "nano",
                           "1.8e308",
                           "2e-324",
                           "1e99999999999999999999999",
                           "1e-99999999999999999999999"}) {
    CAPTURE(text);
    CHECK_FALSE(parse_double(text).has_value());
  }
}

TEST_CASE("Every double comes back from its shortest text") {
  std::mt19937_64 random(1);
  int wrong = 0;
  for (int k = 0; k < 20000; ++k) {
    const auto value = std::bit_cast<double>(std::uint64_t{random()});
    if (std::isfinite(value) && parse_double(htsmag::detail::exact_text(value)) != value) ++wrong;
  }
  CHECK(wrong == 0);
}

}  // namespace parse_double_tests
