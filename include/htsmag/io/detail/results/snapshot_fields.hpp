// The name under which each field of a snapshot is stored. Those that cells.csv has too are named as there.
#pragma once

#include <algorithm>
#include <iterator>
#include <span>
#include <string_view>
#include <vector>

#include "htsmag/coupling/summary.hpp"
#include "htsmag/io/detail/results/shown_parts.hpp"

namespace htsmag::detail {

inline constexpr double degrees_per_radian = 180 / pi<double>;

struct NamedField {
  std::string_view name;
  const Field<double>* values;
  double factor = 1;  ///< Takes the values to the unit in the name.

  [[nodiscard]] Field<double> stored() const {
    Field<double> scaled = *values;
    for (double& value : std::span(scaled.data(), scaled.size())) value *= factor;
    return scaled;
  }
};

/// They come last, and a snapshot may lack all three: one that an older version stored does.
inline std::vector<NamedField> contact_fields(const StackSnapshot<double>& s) {
  return {{"tilt_deg", &s.tilt, degrees_per_radian},
          {"contact_pressure_Pa", &s.contact_pressure},
          {"gap_m", &s.gap}};
}

inline bool has_contact_fields(const Snapshot<double>& snapshot) {
  return std::ranges::any_of(snapshot.stacks, [](const StackSnapshot<double>& s) {
    return s.tilt.size() + s.contact_pressure.size() + s.gap.size() > 0;
  });
}

inline std::vector<NamedField> named_fields(const StackSnapshot<double>& s, bool with_contact) {
  std::vector<NamedField> fields{
      {"j_A_per_m2", &s.current_density},
      {"jc_A_per_m2", &s.critical_current_density},
      {"e_V_per_m", &s.electric_field},
      {"radial_current_A", &s.radial_current},
      {"br_T", &s.br},
      {"bz_T", &s.bz},
      {"fr_N_per_m3", &s.force_r},
      {"fz_N_per_m3", &s.force_z},
      {"power_W_per_m3", &s.power_density},
      {"temperature_K", &s.temperature},
      {"ur_m", &s.displacement_r},
      {"uz_m", &s.displacement_z},
      {"radial_strain", &s.mechanical_strain.rr},
      {"hoop_strain", &s.mechanical_strain.hoop},
      {"axial_strain", &s.mechanical_strain.zz},
      {"shear_strain", &s.mechanical_strain.rz},
      {"total_radial_strain", &s.total_strain.rr},
      {"total_hoop_strain", &s.total_strain.hoop},
      {"total_axial_strain", &s.total_strain.zz},
      {"total_shear_strain", &s.total_strain.rz},
      {"srr_Pa", &s.stress.rr},
      {"stt_Pa", &s.stress.hoop},
      {"szz_Pa", &s.stress.zz},
      {"srz_Pa", &s.stress.rz},
      {"largest_strain", &s.largest_strain},
      {"strain_factor", &s.strain_factor},
  };
  if (with_contact) std::ranges::copy(contact_fields(s), std::back_inserter(fields));
  return fields;
}

}  // namespace htsmag::detail
