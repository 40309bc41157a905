#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "htsmag/io/field_map_table.hpp"
#include "support/catch.hpp"
#include "tables_support.hpp"

namespace tables_field_map {

using namespace htsmag;
using namespace tables_support;

/// Two point dipoles on the axis at z = ±0.3 m, which give 15 T at the centre.
struct Dipoles {
  double br = 0, bz = 0, flux = 0;

  Dipoles(double r, double z) {
    const double strength = 15 * 0.027 / 4;
    for (const double s : {z - 0.3, z + 0.3}) {
      const double d = std::hypot(r, s);
      br += strength * 3 * r * s / std::pow(d, 5);
      bz += strength * (2 * s * s - r * r) / std::pow(d, 5);
      flux += strength * 2 * pi<double> * r * r / std::pow(d, 3);
    }
  }
};

struct Errors {
  double field = 0, flux = 0, br_from_flux = 0;  // T, relative, T
};

template <class Scalar>
Errors errors(int intervals) {
  std::vector<Scalar> r, z;
  std::vector<FluxDensity<Scalar>> b;
  for (int k = 0; k <= intervals; ++k) r.push_back(static_cast<Scalar>(0.12 * k / intervals));
  for (int k = -intervals; k <= intervals; ++k) z.push_back(static_cast<Scalar>(0.12 * k / intervals));
  for (const Scalar x : r) {
    for (const Scalar y : z) {
      const Dipoles exact(static_cast<double>(x), static_cast<double>(y));
      b.push_back({static_cast<Scalar>(exact.br), static_cast<Scalar>(exact.bz)});
    }
  }
  const FieldMap<Scalar> map(r, z, b);
  const auto flux = [&](double x, double y) { return static_cast<double>(map.flux(Scalar(x), Scalar(y))); };
  Errors worst;
  for (int k = 0; k < 2000; ++k) {
    const double x = 0.001 + 0.118 * std::fmod(k * 0.618034, 1.0), y = 0.119 * (k / 1000.0 - 1);
    const Dipoles exact(x, y);
    const auto field = map.field(Scalar(x), Scalar(y));
    const auto br = static_cast<double>(field.r);
    worst.field = std::max(worst.field, std::hypot(br - exact.br, static_cast<double>(field.z) - exact.bz));
    worst.flux = std::max(worst.flux, std::abs(flux(x, y) / exact.flux - 1));
    const double from_flux = (flux(x, y - 0.25e-3) - flux(x, y + 0.25e-3)) / (2 * pi<double> * x * 0.5e-3);
    worst.br_from_flux = std::max(worst.br_from_flux, std::abs(from_flux - br));
  }
  return worst;
}

TEST_CASE("A field map converges to a closed form at fourth order, and its flux gives its Br") {
  const Errors coarse = errors<double>(12), fine = errors<double>(24);
  CHECK(coarse.field < 2e-3);
  CHECK(coarse.flux < 1e-4);
  CHECK(coarse.field / fine.field > 12);
  CHECK(coarse.flux / fine.flux > 12);
  CHECK(coarse.br_from_flux < 1e-4);  // What is left is the curvature of Br over the 0.5 mm.
  CHECK(errors<float>(12).field == within(0.05, coarse.field));
  CHECK(errors<long double>(12).flux == within(1e-6, coarse.flux));
}

/// Rows by falling z, in mm and to six digits.
std::string map_text(int lowest, double br_factor = 1, int innermost = 0) {
  std::string text = "z (mm),r (mm),Bz (T),Br (T)\n";
  for (int z = 100; z >= lowest; z -= 10) {
    for (const int r : {0, 5, 10, 20, 30, 45, 60}) {
      const Dipoles b(r * 1e-3, z * 1e-3);
      if (r >= innermost) text += detail::message(z, ',', r, ',', b.bz, ',', br_factor * b.br, '\n');
    }
  }
  return text;
}

TEST_CASE("A field map is read in any row order, and may be mirrored") {
  const FieldMap<> whole = parse_field_map(table(map_text(-100)));
  const FieldMap<> half = parse_field_map(table(map_text(0)), {.map = {.mirror = true}});
  const Dipoles exact(0.037, -0.063);
  CHECK(whole.field(0.037, -0.063).r == within(1e-4, exact.br));
  CHECK(whole.flux(0.037, -0.063) == within(1e-4, exact.flux));
  CHECK(half.flux(0.037, -0.063) == within(1e-12, whole.flux(0.037, -0.063)));
  CHECK(whole.flux(0, 0.1) == 0);
  CHECK_THROWS_WITH(whole.flux(0.061, 0), Contains("outside the field map"));
  CHECK_THROWS_WITH(whole.field(0, std::nan("")), Contains("outside the field map"));

  const std::string good = map_text(0);
  CHECK_THAT(joined(parse_field_map(table(good + "0,-5,7,0\n")).warnings()),
             Contains("negative radii are left out"));
  check_refusals([](const std::string& text) { static_cast<void>(parse_field_map(table(text))); },
                 {{map_text(0, -1), "t.csv: the field map violates div B = 0"},
                  {map_text(0, 1000), "div B"},
                  {map_text(0, 0), "div B"},
                  {map_text(0, 1, 5), "must start on the axis"},
                  {good + "110,0,1,0\n", "no row gives the field at r = 0.005 m, z = 0.11 m"},
                  {good + "100,0,1,0\n", "line 79: line 2 gives another field"}});
}

/// As COMSOL exports it, with lengths in `unit`, which is `size` m. The node at r = z = 20 mm may have
/// failed.
std::string comsol_text(const std::string& unit, double size, const std::string& header,
                        const std::string& failed = "") {
  const char* separator = header.starts_with("% r,") ? "," : "    ";
  std::string text = detail::message(
      "% Model:  outsert.mph\n% Nodes:  77\n% Description:  Magnetic flux density, r component, Magnetic "
      "flux density, z component\n",
      "% Length unit", *separator == ',' ? "," : ":   ", unit, '\n', header, '\n');
  for (int node = 0; node < 77; ++node) {
    const Index i = node % 7, j = node / 7 - 5;
    const double r = 0.01 * static_cast<double>(i), z = 0.01 * static_cast<double>(j);
    const Dipoles b(r, z);
    const std::string br = i == 2 && j == 2 && !failed.empty() ? failed : std::to_string(b.br);
    text +=
        detail::message(r / size, separator, z / size, separator, br, separator, std::to_string(b.bz), '\n');
  }
  return text;
}

TEST_CASE("COMSOL's header gives the unit of length, and a failed node is interpolated") {
  const Dipoles exact(0.02, 0.02);
  const auto warnings = [&](const std::string& text, double tolerance = 1e-5) {
    INFO(text.substr(0, 300));
    const FieldMap<> map = parse_field_map(table(text));
    CHECK(map.field(0.02, 0.02).r == within(tolerance, exact.br));
    CHECK(map.field(0.02, 0.02).z == within(tolerance, exact.bz));
    return joined(map.warnings());
  };
  const std::string header = "% r    z    mf.Br (T)    mf.Bz (T)";
  for (const auto& [unit, size] : {std::pair{"m", 1.0}, {"mm", 1e-3}, {"cm", 1e-2}, {"µm", 1e-6}})
    CHECK(warnings(comsol_text(unit, size, header)).empty());
  CHECK(warnings(comsol_text("mm", 1e-3, "% r,z,mf.Br (T),mf.Bz (T)")).empty());
  CHECK(warnings(comsol_text("mm", 1e-3, "% R  Z  mf.Br (T) @ t=0.5  mf.Bz (T) @ t=0.5")).empty());
  CHECK(warnings(comsol_text("m", 1e-3, "% r (mm)  z (mm)  mf.Br (T)  mf.Bz (T)")).empty());
  CHECK_THAT(warnings(comsol_text("mm", 1e-3, "% r  z  comp1.mfh2.Br (T)  comp1.mfh2.Bz (T)")),
             Contains("is taken for the radial field"));
  CHECK_THAT(warnings(comsol_text("mm", 1e-3, header, "NaN"), 1e-3),
             Contains("r = 0.02 m, z = 0.02 m; it is interpolated"));
  CHECK_THAT(warnings(comsol_text("mm", 1e-3, header, "9.9"), 1e-3), Contains("line 57: the field is"));
  CHECK(
      warnings(comsol_text("mm", 1e-3, "% r  z  mf.Br (T) @ I0=100, t=1  mf.Bz (T) @ I0=100, t=1")).empty());
  CHECK_THAT(warnings(comsol_text(
                 "mm", 1e-3,
                 "% r  z  Magnetic flux density, r-component (T)  Magnetic flux density, z-component (T)")),
             !Contains("skipped"));
  CHECK_THROWS_WITH(warnings(comsol_text("mil", 1e-3, header)), Contains("unknown unit \"mil\""));
}

}  // namespace tables_field_map
