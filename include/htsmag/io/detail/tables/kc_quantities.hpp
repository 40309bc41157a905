// The columns that a table of critical currents may have.
#pragma once

#include <array>

#include "htsmag/io/detail/tables/heading.hpp"

namespace htsmag::detail {

namespace symbols {
inline constexpr Symbol radian[] = {{"deg degs degree degrees 度 도", pi<double> / 180},
                                    {"rad radian radians"}};
inline constexpr Symbol large_ampere[] = {{"A"}, {"kA", 1e3}, {"MA", 1e6}, {"GA", 1e9}};
}  // namespace symbols

inline constexpr UnitForm angle_forms[] = {{{symbols::radian}}};
inline constexpr UnitForm per_width_forms[] = {{{symbols::ampere}, {symbols::metre}, true}};
inline constexpr UnitForm per_area_forms[] = {{{symbols::large_ampere}, {symbols::square_metre}}};

inline constexpr Dimension angle_units{"deg, degree, degrees, rad, radians", angle_forms};
inline constexpr Dimension per_width_units{"A/cm, A/m, A/mm, kA/m, kA/cm, A/cm-w, A/cm-width",
                                           per_width_forms};
inline constexpr Dimension per_area_units{"A/m2, A/cm2, A/mm2, kA/cm2, kA/mm2, MA/cm2, MA/m2, GA/m2",
                                          per_area_forms};

struct KcColumn {
  enum : Index { temperature, field, angle, per_width, per_sample, per_layer_area, per_tape_area, n_value };
};

/// Set points are preferred to readings, since they lie on a grid.
inline constexpr std::array<Quantity, 8> kc_quantities{{
    {.title = "temperature",
     .keys = "temperature",
     .units = temperature_units,
     .usual = "temperature temp t",
     .words = "temperature temp t 温度 溫度 온도",
     .vetoes = "critical tc onset transition room ambient",
     .preferred = "set setpoint nominal",
     .unit_suffices = true},
    {.title = "field",
     .keys = "field",
     .units = field_units,
     .usual = "field b h u0h mu0h bapp bext externalfield fluxdensity",
     .words = "field b h bapp bext happ hext ba ha fluxdensity induction 磁场 磁場 磁界 자기장",
     .companions = "u mu 0 strength magnitude",
     .vetoes =
         "critical irreversibility irr birr hirr bc hc self ic kc jc current m magnetization magnetisation",
     .preferred = "set setpoint nominal",
     .unit_suffices = true},
    {.title = "angle",
     .keys = "angle",
     .units = angle_units,
     .usual = "angle fieldangle theta",
     .words = "angle ang theta phi alpha orientation rotation rotator 角度 각도",
     .companions = "field normal caxis ab plane surface tape",
     .vetoes = "phase azimuth azimuthal inplane twist temperature temp",
     .preferred = "set setpoint nominal",
     .unit_suffices = true},
    {.title = "critical current per width",
     .keys = "critical_current",
     .units = per_width_units,
     .usual =
         "ic icw icwidth icperwidth kc jc criticalcurrent criticalcurrentperwidth criticalcurrentpercmwidth "
         "criticalcurrentperunitwidth criticalcurrentdensity",
     .words = "ic kc jc critical crit 临界电流 臨界電流 임계전류",
     .companions = "current sheet density width w tape min minimum",
     .vetoes = "field h magnetization magnetisation",
     .unit_suffices = true,
     .gaps_allowed = true},
    {.title = "critical current",
     .keys = "critical_current",
     .units = current_units,
     .usual = "ic criticalcurrent",
     .words = "ic icrit critical crit 临界电流 臨界電流 임계전류",
     .companions = "current tape min minimum",
     .vetoes = "w per icw heater magnet coil field",
     .unit_suffices = true,
     .gaps_allowed = true},
    {.title = "critical current density",
     .keys = "critical_current jc",
     .units = per_area_units,
     .usual = "jc criticalcurrentdensity",
     .words = "jc critical crit",
     .companions = "current density layer film",
     .vetoes = "je engineering eng overall winding jw copper cu",
     .unit_suffices = true,
     .gaps_allowed = true},
    {.title = "engineering current density",
     .keys = "critical_current je",
     .units = per_area_units,
     .usual = "",
     .words = "je jeng engineering eng",
     .companions = "critical current density jc",
     .vetoes = "overall winding coil",
     .gaps_allowed = true},
    {.title = "n-value",
     .keys = "n_value",
     .units = no_units,
     .usual = "n nvalue nindex nfactor exponent powerlawexponent",
     .words = "n nval exponent powerlaw",
     .companions = "exp index factor",
     .vetoes = "1n no number points pts samples readings turns count run row scan avg average averages",
     .gaps_allowed = true,
     .often_fails = true},
}};

}  // namespace htsmag::detail
