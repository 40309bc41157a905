// The built-in materials. Each property carries its range, and its source with a mark: [2] read in two
// sources, [1] read in one, [own] fitted or inferred for this library, [unverified] not read. The journal
// papers were not read in the original: their data and citations come from the public codes that use them.
// docs/materials.md has the details.
#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "htsmag/core/error.hpp"
#include "htsmag/materials/detail/elementary.hpp"
#include "htsmag/materials/detail/fits.hpp"
#include "htsmag/materials/material.hpp"

namespace htsmag {
namespace detail::fit {

template <Real Scalar>
void require_rrr(const Scalar& rrr) {
  require(is_finite(rrr) && primal(rrr) > 1, "rrr is ", rrr, "; it must be above 1 and finite");
}

template <Real Scalar>
Property<Scalar> steel_expansion(long double factor) {
  return nist_expansion<Scalar>({-295.54L, -0.39811L, 9.2683e-3L, -2.0261e-5L, 1.7127e-8L}, 23, factor);
}

template <Real Scalar>
Property<Scalar> insulator() {
  return Property<Scalar>(infinity<Scalar>).with_source("taken as a perfect insulator [own]");
}

}  // namespace detail::fit

/// OFHC copper, with transverse magnetoresistance in both its resistivity and its thermal conductivity. `rrr`
/// is the residual resistivity ratio, which must be above 1.
template <Real Scalar = double>
Material<Scalar> copper(const std::type_identity_t<Scalar>& rrr = Scalar(50)) {
  namespace fit = detail::fit;
  using detail::constant;
  fit::require_rrr(rrr);
  const fit::PureMetal<Scalar> electrical(1.171e-17L, 4.49L, 3.841e10L, -1.14L, 50, 6.428L);
  const fit::PureMetal<Scalar> thermal(1.754e-8L, 2.763L, 1102, -0.165L, 70, 1.756L);
  const fit::CopperKohler<Scalar> kohler;
  const Scalar residual = constant<Scalar>(1.553e-8L) / rrr, beta = constant<Scalar>(0.634L) / rrr;
  const Scalar mixing =
      constant<Scalar>(0.838L) *
      detail::elementary::power<Scalar>(constant<Scalar>(3e-4L) / beta, Scalar(constant<Scalar>(0.1661L)));
  const auto zero_field = [=](const Scalar& t) {
    return electrical(t, residual, Scalar(constant<Scalar>(0.4531L)));
  };
  const Property<Scalar> resistivity = [=](const Scalar& t, const Scalar& b) -> Scalar {
    const Scalar rho = zero_field(t);
    return rho * kohler(b, rho);
  };
  const Property<Scalar> conductivity = [=](const Scalar& t, const Scalar& b) -> Scalar {
    if (primal(t) <= 0) return Scalar(0);
    return Scalar(1) / (thermal(t, beta / t, mixing) * kohler(b, zero_field(t)));
  };
  const Primal<Scalar> max_field = kohler.largest_x / primal(rrr);

  Material<Scalar> m{.name = "copper", .density = Scalar(8940)};
  m.specific_heat =
      fit::nist<Scalar>({-1.91844L, -0.15973L, 8.61013L, -18.996L, 21.9661L, -12.7328L, 3.54322L, -0.3797L},
                        0.11L)
          .with_source("NIST [2]");
  m.conductivity = conductivity.with_range(4, 500, max_field)
                       .with_source("Hust and Lankford, NBSIR 84-3007 [2]; in field by Wiedemann-Franz [1]");
  m.resistivity = resistivity.with_range(4, 500, max_field).with_source("NIST Monograph 177 [2]");
  m.youngs_modulus =
      fit::table<Scalar>({5, 40, 80, 120, 200, 295, 500},
                         {138.6e9L, 138.4e9L, 137.3e9L, 135.7e9L, 132.3e9L, 128.2e9L, 115.4e9L})
          .with_range(4, 500)
          .with_source("doi 10.1002/pssa.2210660209 [1]");
  m.poisson_ratio = fit::table<Scalar>({5, 295}, {0.340L, 0.347L})
                        .with_range(4, 300)
                        .with_source("doi 10.1002/pssa.2210660209 [1]");
  m.expansion = fit::nist<Scalar>({-17.9081289L, 67.131914L, -118.809316L, 109.9845997L, -53.8696089L,
                                   13.30247491L, -1.30843441L},
                                  0, 1e-6L)
                    .with_source("NIST [2]");
  return m;
}

/// Which data to take for Hastelloy's thermal contraction. The sources conflict, and the choice sets the sign
/// of its mismatch with copper and steel.
enum class HastelloyContraction {
  low,  ///< −0.218 % from 293 to 4 K, less than copper and steel [unverified].
  high  ///< −0.354 %, more than copper and steel [1].
};

/// Hastelloy C-276, the tape's substrate.
template <Real Scalar = double>
Material<Scalar> hastelloy(HastelloyContraction contraction = HastelloyContraction::low) {
  namespace fit = detail::fit;
  using detail::constant;
  const std::string lu = "Lu, Choi and Zhou, doi 10.1063/1.2899058";
  const Property<Scalar> conductivity = [](const Scalar& t) -> Scalar {
    using std::exp;
    return constant<Scalar>(6.415L) * (Scalar(1) - exp(-t / Scalar(21))) + constant<Scalar>(0.01966L) * t;
  };

  Material<Scalar> m{.name = "hastelloy", .density = Scalar(8890)};
  m.specific_heat = fit::log_table<Scalar>(
                        {4, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 60, 80, 100, 125, 150, 200, 250, 300, 500},
                        {1.35L, 1.67L, 2.06L, 2.52L, 3.11L, 4.30L, 7.63L, 12.8L, 20.6L, 44.2L,
                         76.8L, 109,   173,   224,   278,   312,   358,   392,   411,   460})
                        .with_range(4, 300)
                        .with_source(lu + ", resampled [2]; below 60 K [1]");
  m.conductivity =
      conductivity.with_range(4, 300).with_source(lu + ", fitted [2]; below 15 K, uncertain by about 25 %");
  m.resistivity = fit::polynomial<Scalar>({1.226e-6L, 1.14e-10L}, 2048)
                      .with_range(4, 405)
                      .with_source(lu + ", fitted [2]");
  m.youngs_modulus = fit::polynomial<Scalar>({204.07e9L, 0, -3.906e4L}, 2048)
                         .with_range(4, 300)
                         .with_source("Clickner et al., Cryogenics 46, 432 [1]");
  m.poisson_ratio = Property<Scalar>(0.307L).with_source("MatWeb, at room temperature [1]");
  if (contraction == HastelloyContraction::low) {
    m.expansion = fit::steel_expansion<Scalar>(0.727L).with_source(
        "0.727 times that of steel, to match Ekin's tables and the maker's data [unverified]");
  } else {
    m.expansion = fit::polynomial<Scalar>({0, 1.128994e-7L, -2.747656e-12L, -7.264914e-13L}, 226.34L)
                      .with_range(4, 300)
                      .with_source(lu + ", as fitted in BELFEM [1]");
  }
  return m;
}

/// Stainless steel of grade 304. It also stands in for Durnomag.
template <Real Scalar = double>
Material<Scalar> stainless_steel() {
  namespace fit = detail::fit;
  using detail::constant;
  const fit::Polynomial<Scalar> cold({209.8145e9L, 0.1217019e9L, -1.146999e7L, 3.605430e5L, -3.017900e3L}, 5,
                                     57);
  const fit::Polynomial<Scalar> warm({210.0593e9L, 0.1534883e9L, -1.617390e6L, 5.117060e3L, -6.154600L}, 57,
                                     293);
  const Property<Scalar> modulus = [=](const Scalar& t) -> Scalar {
    if (primal(t) < 57) return cold(t);
    return warm(t) - constant<Scalar>(0.07e9L) * (detail::elementary::clamp(t, 293, 2048) - Scalar(293));
  };
  const Property<Scalar> resistivity = [](const Scalar& t) -> Scalar {
    return constant<Scalar>(4.7589144e-7L) +
           constant<Scalar>(0.0099003e-7L) *
               detail::elementary::power<Scalar>(t, Scalar(constant<Scalar>(0.95536674L)));
  };

  Material<Scalar> m{.name = "stainless_steel", .density = Scalar(7900)};
  m.specific_heat =
      fit::nist<Scalar>(
          {22.0061L, -127.5528L, 303.647L, -381.0098L, 274.0328L, -112.9212L, 24.7593L, -2.239153L}, 0.18L)
          .with_source("NIST [2]");
  m.conductivity =
      fit::nist<Scalar>({-1.4087L, 1.3982L, 0.2543L, -0.6260L, 0.2334L, 0.4256L, -0.4658L, 0.1650L, -0.0199L},
                        0.018L)
          .with_source("NIST [2]");
  m.resistivity = resistivity.with_range(4, 500).with_source("Cryosoft, in OPENSC2 [1]");
  m.youngs_modulus = modulus.with_range(4, 300).with_source("NIST [2]");
  m.poisson_ratio = fit::table<Scalar>({25, 100, 200, 300}, {0.281L, 0.283L, 0.289L, 0.295L})
                        .with_range(4, 300)
                        .with_source("grade 316, NBSIR 80-1627 [1]");
  m.expansion = fit::steel_expansion<Scalar>(1).with_source("NIST [2]");
  return m;
}

/// G-10CR glass-epoxy laminate. In its plane, conductivity and expansion are those along the warp.
template <Real Scalar = double>
Material<Scalar> g10() {
  namespace fit = detail::fit;
  const auto kasen = [](long double at_4, long double at_76, long double at_295) {
    const long double at_300 =
        at_295 + (at_295 - at_76) * 5 / 219;  // The same line, to the end of the range.
    return fit::table<Scalar>({4, 76, 300}, {at_4, at_76, at_300})
        .with_source("Kasen et al. 1980 [unverified]");
  };
  const std::string generic = "a generic laminate at room temperature, in an Ansys manual [1, weak]";

  Material<Scalar> m{.name = "g10", .density = Scalar(1850)};
  m.specific_heat =
      fit::nist<Scalar>({-2.4083L, 7.6006L, -8.2982L, 7.3301L, -4.2386L, 1.4294L, -0.24396L, 0.015236L}, 2)
          .with_source("NIST [1]");
  const Property<Scalar> warp = fit::nist<Scalar>(
      {-2.64827L, 8.80228L, -24.8998L, 41.1625L, -39.8754L, 23.1778L, -7.95635L, 1.48806L, -0.11701L});
  const Property<Scalar> normal =
      fit::nist<Scalar>({-4.1236L, 13.788L, -26.068L, 26.272L, -14.663L, 4.4954L, -0.6905L, 0.0397L});
  m.conductivity = {warp.with_range(4, 300).with_source("NIST [2]; below 12 K, uncertain by about 25 %"),
                    normal.with_range(4, 300).with_source("NIST [2]; below 10 K, uncertain by about 25 %")};
  m.resistivity = fit::insulator<Scalar>();
  m.youngs_modulus = {kasen(32.5e9L, 30.5e9L, 25e9L), kasen(22e9L, 20e9L, 14e9L)};  // Mean of warp and fill.
  m.poisson_ratio = {kasen(0.21L, 0.19L, 0.15L), Property<Scalar>(0.3L).with_source(generic)};
  m.shear_modulus = Property<Scalar>(3.5e9L).with_source(generic);
  m.expansion = {
      fit::nist_expansion<Scalar>({-246.9L, 0.2064L, 3.072e-3L, -3.226e-6L}, 12).with_source("NIST [1]"),
      fit::nist_expansion<Scalar>({-719.8L, 0.4455L, 7.505e-3L, -2.219e-6L}, 10).with_source("NIST [1]")};
  return m;
}

/// Polyimide film. Its elastic constants and expansion are known near room temperature only.
template <Real Scalar = double>
Material<Scalar> kapton() {
  namespace fit = detail::fit;
  const auto warm = [](const Property<Scalar>& property, const char* source) {
    return property.with_range(259, 311).with_source(source);
  };

  Material<Scalar> m{.name = "kapton", .density = Scalar(1420)};
  m.specific_heat =
      fit::nist<Scalar>({-1.3684L, 0.65892L, 2.8719L, 0.42651L, -3.0088L, 1.9558L, -0.51998L, 0.051574L})
          .with_source("NIST [1]");
  m.conductivity =
      fit::nist<Scalar>({5.73101L, -39.5199L, 79.9313L, -83.8572L, 50.9157L, -17.9835L, 3.42413L, -0.27133L})
          .with_source("NIST [2]");
  m.resistivity = fit::insulator<Scalar>();
  m.youngs_modulus = warm(2.5e9L, "the maker's data [1]");
  m.poisson_ratio = warm(0.34L, "the maker's data [1]");
  m.expansion = {warm(fit::gruneisen_expansion(m.specific_heat, 20e-6L),
                      "the maker's data [1], scaled with the specific heat [own]"),
                 warm(fit::gruneisen_expansion(m.specific_heat, 81e-6L),
                      "IBM Research, Polym. Eng. Sci. 1993 [1], scaled with the specific heat [own]")};
  return m;
}

/// Silver with the residual resistivity ratio `rrr`, which must be above 1. It has no magnetoresistance, so
/// its resistivity and conductivity are stated for zero field only.
template <Real Scalar = double>
Material<Scalar> silver(const std::type_identity_t<Scalar>& rrr = Scalar(30)) {
  namespace fit = detail::fit;
  using detail::constant;
  fit::require_rrr(rrr);
  const std::string smith = "Smith and Fickett, J. Res. NIST 100 (1995) ";
  const fit::PureMetal<Scalar> electrical(1.18777e-15L, 3.56474L, 3.18825e10L, -1.09259L, 49.7615L, 3.01754L);
  const Scalar residual = constant<Scalar>(1.467e-8L) / rrr;
  const Property<Scalar> resistivity = [=](const Scalar& t) {
    return electrical(t, residual, Scalar(constant<Scalar>(-0.557109L)));
  };
  const Property<Scalar> conductivity = [=](const Scalar& t) -> Scalar {
    return constant<Scalar>(2.443e-8L) * t / resistivity(t);
  };

  Material<Scalar> m{.name = "silver", .density = Scalar(10500)};
  m.specific_heat = fit::log_table<Scalar>({4, 8, 10, 15, 20, 30, 40, 50, 80, 100, 150, 200, 300, 500},
                                           {0.123L, 0.985L, 1.72L, 6.15L, 15.4L, 44.3L, 78.0L, 108, 166, 186,
                                            212, 224, 235, 246})
                        .with_source(smith + "[1]; from 80 K [2]");
  m.conductivity = conductivity.with_range(4, 500, 0).with_source(
      "Wiedemann-Franz; may be tens of per cent high at 20-100 K [own]");
  m.resistivity = resistivity.with_range(4, 500, 0).with_source(smith + "[2]");
  m.youngs_modulus =
      fit::table<Scalar>({4, 298}, {91.2e9L, 82.5e9L}).with_range(4, 300).with_source(smith + "[1]");
  m.poisson_ratio =
      fit::polynomial<Scalar>({0.360L, 2.6e-5L}, 2048).with_range(4, 300).with_source(smith + "[1]");
  m.expansion = fit::gruneisen_expansion(m.specific_heat, 58.3e-6L / 3)
                    .with_range(4, 300)
                    .with_source("The Engineering ToolBox [1], scaled with the specific heat [own]");
  return m;
}

/// The superconducting layer. Its resistivity is that of the normal state, and constant below 92 K.
template <Real Scalar = double>
Material<Scalar> rebco() {
  namespace fit = detail::fit;
  using detail::constant;
  const fit::Polynomial<Scalar> ln_warm({-21.402804L, 13.196305L, -2.1894194L, 0.12581419L}, std::log(50.0L),
                                        std::log(500.0L));
  const auto cold = [](const Scalar& t) -> Scalar {
    return t * (constant<Scalar>(7.315e-3L) + constant<Scalar>(4.001e-4L) * t * t);
  };
  const auto warm = [=](const Scalar& t) -> Scalar {
    using std::exp, std::log;
    return exp(ln_warm(log(t)));
  };
  const auto between =
      Property<Scalar>::log_table({{Scalar(20), cold(Scalar(20))}, {Scalar(50), warm(Scalar(50))}});
  const Property<Scalar> specific_heat = [=](const Scalar& t) {
    return primal(t) <= 20 ? cold(t) : primal(t) < 50 ? between(t) : warm(t);
  };
  const Property<Scalar> resistivity = [](const Scalar& t) -> Scalar {
    return constant<Scalar>(6.0e-7L / 273.15L) * detail::elementary::clamp(t, 92, infinity<Scalar>);
  };
  const std::string vernassa = "gianlucavernassa/HTS-Solenoids-Analysis, at no stated temperature [1]";

  Material<Scalar> m{.name = "rebco", .density = Scalar(6300)};
  m.specific_heat =
      specific_heat.with_range(4, 350).with_source("Baak 1989 and Lang 1988 [1]; 20-50 K [own]");
  m.conductivity =
      fit::log_table<Scalar>({4, 10, 20, 30, 40, 50, 60, 80, 100, 150, 300},
                             {0.23L, 1.27L, 4.08L, 6.92L, 8.29L, 8.07L, 7.25L, 5.76L, 5.15L, 4.65L, 4.51L})
          .with_source("doi 10.1109/TASC.2014.2341180 [1]");
  m.resistivity = resistivity.with_source("BELFEM, at 273 K [1]; linear in T [own]");
  m.youngs_modulus = Property<Scalar>(155e9L).with_source(vernassa);
  m.poisson_ratio = Property<Scalar>(0.3L).with_source(vernassa);
  m.expansion = fit::polynomial<Scalar>({0, 7.79099e-8L, -1.231726e-10L, -7.065315e-14L, 2.002365e-16L}, 350)
                    .with_range(4, 350)
                    .with_source("Salomons 1987 [1]");
  return m;
}

/// The names that `builtin_material` takes, in alphabetical order.
inline std::vector<std::string> builtin_material_names() {
  return {"copper", "g10", "hastelloy", "kapton", "rebco", "silver", "stainless_steel"};
}

/// The arguments that `builtin_material` passes on. An option that the material does not have is refused.
template <Real Scalar = double>
struct BuiltinMaterialOptions {
  std::optional<Scalar> rrr{};                        ///< Of copper (50 if unset) or silver (30).
  std::optional<HastelloyContraction> contraction{};  ///< Of Hastelloy; `low` if unset.
};

/// A built-in material by its name, such as "copper". Throws for an unknown name, and lists the known ones.
template <Real Scalar = double>
Material<Scalar> builtin_material(std::string_view name, const BuiltinMaterialOptions<Scalar>& options = {}) {
  std::string names;
  bool known = false;
  for (const std::string& other : builtin_material_names()) {
    names += (names.empty() ? "" : ", ") + other;
    known = known || other == name;
  }
  detail::require(known, "there is no built-in material \"", name, "\"; there are ", names);
  detail::require(!options.rrr || name == "copper" || name == "silver", name,
                  " has no rrr; only copper and silver do");
  detail::require(!options.contraction || name == "hastelloy", name,
                  " has no choice of contraction; only hastelloy does");
  if (name == "copper") return options.rrr ? copper<Scalar>(*options.rrr) : copper<Scalar>();
  if (name == "silver") return options.rrr ? silver<Scalar>(*options.rrr) : silver<Scalar>();
  if (name == "hastelloy")
    return options.contraction ? hastelloy<Scalar>(*options.contraction) : hastelloy<Scalar>();
  if (name == "g10") return g10<Scalar>();
  if (name == "kapton") return kapton<Scalar>();
  if (name == "rebco") return rebco<Scalar>();
  return stainless_steel<Scalar>();
}

}  // namespace htsmag
