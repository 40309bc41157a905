// The policies for the solvers' loops: a homogenizer's properties, tabulated once from 1 to 2048 K and from 0
// to 127 T. Beyond that they keep their last values, while enthalpy and thermal strain go on along a line.
// Copies share their data, which never changes.
#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "htsmag/materials/detail/interpolation.hpp"
#include "htsmag/materials/detail/ranges.hpp"
#include "htsmag/materials/elasticity.hpp"
#include "htsmag/materials/homogenizer.hpp"
#include "htsmag/materials/policies.hpp"

namespace htsmag {
namespace detail {

template <Real Scalar, class LayerMaterial>
Homogenizer<Scalar, LayerMaterial> one_layer(const LayerMaterial& material, const Scalar& thickness,
                                             LayerNormal normal) {
  return Homogenizer<Scalar, LayerMaterial>(std::vector<Layer<Scalar, LayerMaterial>>{{material, thickness}},
                                            {.normal = normal});
}

/// Adds the layers' ranges, cut to what the tables cover.
template <Real Scalar, class LayerMaterial>
void add_table_ranges(std::vector<StatedRange<Scalar>>& ranges,
                      const Homogenizer<Scalar, LayerMaterial>& layers, PropertyKind kind) {
  for (StatedRange<Scalar>& range : layers.stated_ranges(kind)) {
    narrow_range(range, {.min_temperature = TemperatureAxis<Scalar>::nodes.front(),
                         .max_temperature = TemperatureAxis<Scalar>::nodes.back(),
                         .max_field = TemperatureFieldTable<Scalar, 1>::max_field});
    ranges.push_back(std::move(range));
  }
}

/// Adds the ranges that data taken at one `temperature` are outside of.
template <Real Scalar, class LayerMaterial>
void add_held_ranges(std::vector<StatedRange<Scalar>>& ranges,
                     const Homogenizer<Scalar, LayerMaterial>& layers, PropertyKind kind,
                     Primal<Scalar> temperature) {
  for (StatedRange<Scalar>& range : layers.stated_ranges(kind)) {
    if (temperature >= range.min_temperature && temperature <= range.max_temperature) continue;
    range.held_temperature = temperature;
    ranges.push_back(std::move(range));
  }
}

}  // namespace detail

/// A fast ThermalMaterial, tabulated from 1 to 2048 K and 0 to 127 T. Its enthalpy is the exact integral,
/// from 0 K, of the heat capacity that it returns.
template <Real Scalar = double>
class ThermalTable {
  using Axis = detail::TemperatureAxis<Scalar>;
  using Conductivity = detail::TemperatureFieldTable<Scalar, 2>;

 public:
  /// Tabulates the layers' heat capacity and conductivity. Throws if one is missing or unphysical.
  template <class LayerMaterial>
  explicit ThermalTable(const Homogenizer<Scalar, LayerMaterial>& layers)
      : ThermalTable(layers, Property<Scalar>()) {}

  /// The same with a thermal contact resistance (m²·K/W) from each period of the layers to the next, if it is
  /// given. Across the layers, 1/k grows by the resistance over their thickness.
  template <class LayerMaterial>
  ThermalTable(const Homogenizer<Scalar, LayerMaterial>& layers, const Property<Scalar>& contact_resistance) {
    Data data{.conductivity = Conductivity([&](const Scalar& temperature, const Scalar& field) {
                Axes<Scalar> k = layers.conductivity(temperature, field);
                if (contact_resistance.given()) {
                  const Scalar resistance = contact_resistance(temperature, field);
                  detail::require(detail::is_finite(resistance) && primal(resistance) >= 0,
                                  "the thermal contact resistance is ", resistance, " at ", temperature,
                                  " K; it must be zero or positive, and finite");
                  Scalar& across = layers.options().normal == LayerNormal::radial ? k.r : k.z;
                  across = Scalar(1) / (Scalar(1) / across + resistance / layers.thickness());
                }
                return typename Conductivity::Values{k.r, k.z};
              })};
    Scalar capacity = layers.heat_capacity(Scalar(Axis::nodes[0]));
    Scalar enthalpy = capacity * Axis::nodes[0];
    for (Index k = 0; k < Axis::intervals; ++k) {
      const Scalar next = layers.heat_capacity(Scalar(Axis::nodes[k + 1]));
      data.heat.push_back({enthalpy, capacity, (next - capacity) / Axis::width(k)});
      enthalpy += (capacity + next) * (Axis::width(k) / 2);
      capacity = next;
    }
    detail::add_table_ranges(data.ranges, layers, PropertyKind::thermal);
    if (contact_resistance.given())
      data.ranges.emplace_back(contact_resistance.range()).name = "thermal contact resistance";
    data_ = std::make_shared<const Data>(std::move(data));
  }

  /// The same for a sheet of one material, such as a spacer.
  template <Homogenizable<Scalar> LayerMaterial>
  ThermalTable(const LayerMaterial& material, LayerNormal normal)
      : ThermalTable(detail::one_layer(material, Scalar(1), normal)) {}

  /// The properties at a temperature (K) and a field (|B| in T). They are the same in every cell.
  ThermalProperties<Scalar> operator()(Cell /*cell*/, const Scalar& temperature, const Scalar& field) const {
    const auto t = Axis::locate(temperature);
    const Heat& heat = data_->heat[t.interval];
    const Scalar capacity = heat.capacity + heat.slope * t.offset;
    const Scalar mean = (heat.capacity + capacity) / Primal<Scalar>(2);
    const auto k = data_->conductivity(t, field);
    return {capacity, heat.enthalpy + mean * t.offset + capacity * t.beyond, k[0], k[1]};
  }

  /// Where each material's thermal data hold, within the span of the table.
  [[nodiscard]] std::vector<StatedRange<Scalar>> stated_ranges() const { return data_->ranges; }

 private:
  struct Heat {
    Scalar enthalpy, capacity, slope;
  };
  struct Data {
    Conductivity conductivity;
    std::vector<Heat> heat{};
    std::vector<StatedRange<Scalar>> ranges{};
  };
  std::shared_ptr<const Data> data_;
};

/// The sheet conductance Σ thickness/resistivity of a tape in its normal state, tabulated from 1 to 2048 K
/// and 0 to 127 T.
template <Real Scalar = double>
class ConductanceTable {
  using Conductance = detail::TemperatureFieldTable<Scalar, 1>;

 public:
  /// Tabulates the layers in parallel. Throws if a resistivity is missing or not positive.
  template <class LayerMaterial>
  explicit ConductanceTable(const Homogenizer<Scalar, LayerMaterial>& layers) {
    Data data{.conductance = Conductance([&](const Scalar& temperature, const Scalar& field) {
                return typename Conductance::Values{layers.sheet_conductance(temperature, field)};
              })};
    detail::add_table_ranges(data.ranges, layers, PropertyKind::electrical);
    data_ = std::make_shared<const Data>(std::move(data));
  }

  /// The same for one material, with a thickness in m.
  template <Homogenizable<Scalar> LayerMaterial>
  ConductanceTable(const LayerMaterial& material, const Scalar& thickness)
      : ConductanceTable(detail::one_layer(material, thickness, LayerNormal::radial)) {}

  /// The sheet conductance, S, at a temperature (K) and a field (|B| in T).
  Scalar operator()(const Scalar& temperature, const Scalar& field) const {
    return data_->conductance(detail::TemperatureAxis<Scalar>::locate(temperature), field)[0];
  }

  /// Where each material's resistivity holds, within the span of the table.
  [[nodiscard]] std::vector<StatedRange<Scalar>> stated_ranges() const { return data_->ranges; }

 private:
  struct Data {
    Conductance conductance;
    std::vector<StatedRange<Scalar>> ranges{};
  };
  std::shared_ptr<const Data> data_;
};

/// What an ElasticTable holds constant or replaces. By default the stiffness follows the temperature, and the
/// thermal strain is the integral of α.
template <Real Scalar = double>
struct ElasticTableOptions {
  /// Keeps the layers' stiffness as it is at this temperature, K.
  std::optional<Scalar> stiffness_temperature{};
  /// Keeps the layers' α as it is at this temperature, K.
  std::optional<Scalar> expansion_temperature{};
  /// Replaces the layers' stiffness, whatever `stiffness_temperature` is.
  std::optional<OrthotropicConstants<Scalar>> constants{};
  /// Replaces the layers' α, whatever `expansion_temperature` is; 1/K.
  std::optional<Axes<Scalar>> expansion{};
};

/// A fast ElasticMaterial, tabulated from 1 to 2048 K. Its thermal strain is zero at `room_temperature`.
template <Real Scalar = double>
class ElasticTable {
  using Axis = detail::TemperatureAxis<Scalar>;

 public:
  /// Tabulates the layers' stiffness and thermal strain. Throws if a property that it needs is missing or
  /// unphysical.
  template <class LayerMaterial>
  explicit ElasticTable(const Homogenizer<Scalar, LayerMaterial>& layers,
                        const ElasticTableOptions<Scalar>& options = {}) {
    if (options.stiffness_temperature)
      detail::require_positive("stiffness_temperature", *options.stiffness_temperature);
    if (options.expansion_temperature)
      detail::require_positive("expansion_temperature", *options.expansion_temperature);
    Data data;
    if (options.constants) {
      data.stiffnesses = {stiffness(*options.constants)};
    } else if (options.stiffness_temperature) {
      data.stiffnesses = {stiffness(layers.elastic_constants(*options.stiffness_temperature))};
      detail::add_held_ranges(data.ranges, layers, PropertyKind::elastic,
                              primal(*options.stiffness_temperature));
    } else {
      data.stiffnesses = tabulate_stiffness(layers);
      detail::add_table_ranges(data.ranges, layers, PropertyKind::elastic);
    }
    if (options.expansion) {
      detail::require_finite_expansion(*options.expansion);
      data.strains = {{.slope = *options.expansion}};
    } else if (options.expansion_temperature) {
      data.strains = {{.slope = layers.expansion(*options.expansion_temperature)}};
      detail::add_held_ranges(data.ranges, layers, PropertyKind::expansion,
                              primal(*options.expansion_temperature));
    } else {
      data.strains = tabulate_strain(layers);
      detail::add_table_ranges(data.ranges, layers, PropertyKind::expansion);
    }
    data_ = std::make_shared<const Data>(std::move(data));
  }

  /// The same for a sheet of one material, such as a spacer.
  template <Homogenizable<Scalar> LayerMaterial>
  ElasticTable(const LayerMaterial& material, LayerNormal normal,
               const ElasticTableOptions<Scalar>& options = {})
      : ElasticTable(detail::one_layer(material, Scalar(1), normal), options) {}

  /// The stiffness (Pa) and the free thermal strain at a temperature (K). They are the same in every cell.
  ElasticProperties<Scalar> operator()(Cell /*cell*/, const Scalar& temperature) const {
    const auto t = Axis::locate(temperature);
    const Line& line = data_->strains[data_->strains.size() == 1 ? 0 : t.interval];
    const Axes<Scalar> strain = line.at(temperature);
    if (constant_stiffness()) return {data_->stiffnesses[0], strain};
    // A mean of two positive definite matrices is one too.
    const Stiffness<Scalar>&a = data_->stiffnesses[t.interval], &b = data_->stiffnesses[t.interval + 1];
    const Scalar share = t.offset / Axis::width(t.interval);
    const auto mix = [&](const Scalar& low, const Scalar& high) -> Scalar {
      return low + share * (high - low);
    };
    return {{mix(a.c11, b.c11), mix(a.c22, b.c22), mix(a.c33, b.c33), mix(a.c12, b.c12), mix(a.c13, b.c13),
             mix(a.c23, b.c23), mix(a.g_rz, b.g_rz)},
            strain};
  }

  /// Whether the stiffness is the same at all temperatures, because of the options or of the layers' data.
  [[nodiscard]] bool constant_stiffness() const { return data_->stiffnesses.size() == 1; }

  /// Where each material's elastic and expansion data hold. Data that the options keep at one temperature are
  /// listed only if that lies outside their range.
  [[nodiscard]] std::vector<StatedRange<Scalar>> stated_ranges() const { return data_->ranges; }

 private:
  struct Line {
    Primal<Scalar> temperature = room_temperature<Scalar>;
    Axes<Scalar> strain{}, slope{};

    [[nodiscard]] Axes<Scalar> at(const Scalar& t) const {
      const Scalar rise = t - temperature;
      return {strain.r + slope.r * rise, strain.theta + slope.theta * rise, strain.z + slope.z * rise};
    }
  };
  struct Data {
    std::vector<Stiffness<Scalar>> stiffnesses{};  // One, or one per node.
    std::vector<Line> strains{};                   // One, or one per interval.
    std::vector<StatedRange<Scalar>> ranges{};
  };

  template <class Layers>
  static std::vector<Stiffness<Scalar>> tabulate_stiffness(const Layers& layers) {
    std::vector<Stiffness<Scalar>> table;
    table.reserve(Axis::nodes.size());
    bool constant = std::floating_point<Scalar>;  // Equal values may differ in their derivatives.
    for (const Primal<Scalar> temperature : Axis::nodes) {
      table.push_back(stiffness(layers.elastic_constants(Scalar(temperature))));
      const Stiffness<Scalar>&a = table.front(), &b = table.back();
      constant = constant && a.c11 == b.c11 && a.c22 == b.c22 && a.c33 == b.c33 && a.c12 == b.c12 &&
                 a.c13 == b.c13 && a.c23 == b.c23 && a.g_rz == b.g_rz;
    }
    if (constant) table.resize(1);
    return table;
  }

  template <class Layers>
  static std::vector<Line> tabulate_strain(const Layers& layers) {
    std::vector<Line> lines;
    lines.reserve(Axis::intervals);
    Axes<Scalar> strain;
    for (Index k = 0; k < Axis::intervals; ++k) {
      const Axes<Scalar> step = layers.thermal_strain(Scalar(Axis::nodes[k + 1]), Scalar(Axis::nodes[k]));
      const Primal<Scalar> width = Axis::width(k);
      lines.push_back({Axis::nodes[k], strain, {step.r / width, step.theta / width, step.z / width}});
      strain = lines.back().at(Scalar(Axis::nodes[k + 1]));
    }
    const Scalar room(room_temperature<Scalar>);
    const Axes<Scalar> zero = lines[Axis::locate(room).interval].at(room);
    for (Line& line : lines) {
      line.strain = {line.strain.r - zero.r, line.strain.theta - zero.theta, line.strain.z - zero.z};
    }
    return lines;
  }

  std::shared_ptr<const Data> data_;
};

}  // namespace htsmag
