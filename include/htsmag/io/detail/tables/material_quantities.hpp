// The columns that a table of material properties may have.
#pragma once

#include <array>

#include "htsmag/io/detail/tables/heading.hpp"

namespace htsmag::detail {

namespace symbols {
inline constexpr Symbol kelvin[] = {{"K degK degC C"}};  ///< As a difference.
inline constexpr Symbol joule[] = {{"J"}, {"kJ", 1e3}, {"mJ", 1e-3}, {"uJ", 1e-6}};
inline constexpr Symbol kilogram[] = {{"kg"}};
inline constexpr Symbol gram[] = {{"g", 1e-3}, {"mg", 1e-6}};
inline constexpr Symbol watt[] = {{"W"}, {"kW", 1e3}, {"mW", 1e-3}};
inline constexpr Symbol ohm[] = {
    {"ohm ohms"}, {"mohm", 1e-3}, {"uohm microohm microhm", 1e-6}, {"nohm", 1e-9}};
inline constexpr Symbol pascal[] = {{"Pa"},
                                    {"kPa", 1e3},
                                    {"MPa", 1e6},
                                    {"GPa", 1e9},
                                    {"psi", 6894.757},
                                    {"ksi", 6894.757e3},
                                    {"Msi", 6894.757e6}};
inline constexpr Symbol cubic_metre[] = {{"m3"}, {"cm3", 1e-6}};
inline constexpr Symbol newton[] = {{"N"}, {"kN", 1e3}, {"GN", 1e9}};
inline constexpr Symbol fraction[] = {{"% percent pct", 1e-2}, {"ppm microstrain ustrain", 1e-6}};
}  // namespace symbols

inline constexpr UnitForm specific_heat_forms[] = {{{symbols::joule}, {symbols::kilogram, symbols::kelvin}},
                                                   {{symbols::joule}, {symbols::gram, symbols::kelvin}},
                                                   {{symbols::joule}, {symbols::kelvin, symbols::kilogram}}};
inline constexpr UnitForm conductivity_forms[] = {{{symbols::watt}, {symbols::metre, symbols::kelvin}},
                                                  {{symbols::watt}, {symbols::kelvin, symbols::metre}}};
inline constexpr UnitForm resistivity_forms[] = {{{symbols::ohm, symbols::metre}},
                                                 {{symbols::ohm, symbols::square_metre}, {symbols::metre}}};
inline constexpr UnitForm modulus_forms[] = {{{symbols::pascal}},
                                             {{symbols::newton}, {symbols::square_metre}}};
inline constexpr UnitForm expansion_forms[] = {{{}, {symbols::kelvin}},
                                               {{symbols::fraction}, {symbols::kelvin}},
                                               {{symbols::metre}, {symbols::metre, symbols::kelvin}}};
inline constexpr UnitForm density_forms[] = {{{symbols::kilogram}, {symbols::cubic_metre}},
                                             {{symbols::gram}, {symbols::cubic_metre}}};
inline constexpr Symbol unity[] = {{"1 -"}};
inline constexpr UnitForm strain_forms[] = {
    {{unity}}, {{symbols::fraction}}, {{symbols::metre}, {symbols::metre}}};

inline constexpr Dimension specific_heat_units{"J/kg/K, kJ/kg/K, J/g/K, mJ/g/K, J/K/kg", specific_heat_forms};
inline constexpr Dimension conductivity_units{"W/m/K, W/cm/K, mW/cm/K, W/K/m", conductivity_forms};
inline constexpr Dimension resistivity_units{"ohm m, ohm cm, uohm m, uohm cm, nohm m, ohm mm2/m",
                                             resistivity_forms};
inline constexpr Dimension modulus_units{"Pa, MPa, GPa, N/m2, N/mm2", modulus_forms};
inline constexpr Dimension expansion_units{"1/K, ppm/K, 1e-6/K, 10^-6/K, um/m/K", expansion_forms};
inline constexpr Dimension strain_units{"1, -, m/m, %, mm/m, um/m, ppm", strain_forms};

struct MaterialColumn {
  enum : Index {
    temperature,
    specific_heat,
    conductivity,
    resistivity,
    modulus,
    poisson,
    alpha,
    strain,
    length_change,
    contraction,
    density
  };
};

inline constexpr std::array<Quantity, 11> material_quantities{{
    {.title = "temperature",
     .keys = "temperature",
     .units = temperature_units,
     .usual = "temperature temp t",
     .words = "temperature temp t",
     .vetoes = "rise debye critical tc room ambient",
     .unit_suffices = true},
    {.title = "specific heat",
     .keys = "specific_heat",
     .units = specific_heat_units,
     .usual = "specificheat specificheatcapacity heatcapacity cp c",
     .words = "specificheat heatcapacity cp cv c hc",
     .companions = "capacity",
     .vetoes = "entropy s addenda electronic lattice",
     .unit_suffices = true,
     .gaps_allowed = true},
    {.title = "thermal conductivity",
     .keys = "conductivity",
     .units = conductivity_units,
     .usual = "thermalconductivity conductivity k lambda kappa",
     .words = "conductivity cond k lambda kappa",
     .companions = "thermal",
     .vetoes = "electronic lattice phonon",
     .unit_suffices = true,
     .gaps_allowed = true},
    {.title = "resistivity",
     .keys = "resistivity",
     .units = resistivity_units,
     .usual = "resistivity electricalresistivity rho",
     .words = "resistivity rho",
     .companions = "electrical",
     .vetoes = "hall xy intrinsic",
     .unit_suffices = true,
     .gaps_allowed = true},
    {.title = "Young's modulus",
     .keys = "youngs_modulus",
     .units = modulus_units,
     .usual = "youngsmodulus youngmodulus elasticmodulus modulus e",
     .words = "young youngs modulus e",
     .companions = "s elastic elasticity",
     .vetoes = "shear bulk loss rigidity rupture g",
     .gaps_allowed = true},
    {.title = "Poisson ratio",
     .keys = "poisson_ratio",
     .units = no_units,
     .usual = "poissonratio poissonsratio poisson nu",
     .words = "poisson poissons nu",
     .companions = "s ratio",
     .gaps_allowed = true},
    {.title = "expansion coefficient",
     .keys = "expansion",
     .units = expansion_units,
     .usual = "thermalexpansion expansion thermalexpansioncoefficient expansioncoefficient cte alpha",
     .words = "expansion expansivity cte alpha",
     .companions = "linear thermal coefficient coeff",
     .vetoes = "volume volumetric mean average secant resistance",
     .gaps_allowed = true},
    {.title = "thermal strain",
     .keys = "thermal_strain",
     .units = strain_units,
     .usual = "thermalstrain",
     .words = "thermalstrain",
     .gaps_allowed = true},
    {.title = "change of length",
     .keys = "expansion",
     .units = strain_units,
     .usual = "thermalexpansion expansion linearexpansion dll dll0 dll293",
     .words = "expansion",
     .vetoes = "volume volumetric",
     .gaps_allowed = true},
    {.title = "contraction",
     .keys = "contraction",
     .units = strain_units,
     .usual = "thermalcontraction contraction",
     .words = "contraction shrinkage",
     .vetoes = "volume volumetric",
     .gaps_allowed = true},
    {.title = "density",
     .keys = "density",
     .units = {"kg/m3", density_forms},
     .usual = "",
     .words = "density rho",
     .gaps_allowed = true},
}};

}  // namespace htsmag::detail
