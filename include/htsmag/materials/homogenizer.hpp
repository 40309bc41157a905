// The properties of a periodic stack of bonded layers, as one orthotropic continuum. Along the layers they
// act in parallel (Voigt), across them in series (Reuss). Below, v is a layer's share of the thickness.
#pragma once

#include <array>
#include <cmath>
#include <numbers>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "htsmag/core/error.hpp"
#include "htsmag/materials/detail/ranges.hpp"
#include "htsmag/materials/elasticity.hpp"
#include "htsmag/materials/material.hpp"

namespace htsmag {

/// One sheet of the repeating unit, such as the substrate of a tape.
template <Real Scalar = double, class LayerMaterial = Material<Scalar>>
struct Layer {
  LayerMaterial material;  ///< A Material, or your own Homogenizable type.
  Scalar thickness{0};     ///< m. It must be positive.
  bool co_wound = false;   ///< A strip of its own beside the tape. In a dry winding it bends by itself.
};

/// The direction in which the layers are stacked.
enum class LayerNormal {
  radial,  ///< As in a winding or an overband.
  axial    ///< As in a spacer.
};

/// Which of the two Poisson ratios between the plane and the normal is the layers' mean. The other follows by
/// reciprocity.
enum class PoissonRule {
  /// The ratio for a load in the plane. This is exact if all layers have the same ratio.
  in_plane_load,
  /// The ratio for a load along the normal, as in the paper. For metals the two rules nearly agree, but with
  /// a soft layer this one gives a stiffness that is far off or not positive definite.
  normal_load
};

/// How a Homogenizer combines its layers.
struct HomogenizerOptions {
  LayerNormal normal = LayerNormal::radial;               ///< The direction across the layers.
  PoissonRule poisson_rule = PoissonRule::in_plane_load;  ///< Which Poisson ratio is averaged.
};

/// The mean properties of bonded layers, with v for a layer's share of the thickness. Temperatures are in K
/// and fields are |B| in T. If a property is missing or unphysical where it is asked for, InvalidInput is
/// thrown with the layer's name.
template <Real Scalar = double, class LayerMaterial = Material<Scalar>>
class Homogenizer {
  static_assert(Homogenizable<LayerMaterial, Scalar>,
                "a layer's material needs density, specific_heat(T), conductivity(T, B), resistivity(T, B), "
                "youngs_modulus(T), poisson_ratio(T) and expansion(T)");
  using Pair = Directional<Scalar>;

 public:
  /// Takes the layers of one period, such as one turn, in any order. There must be at least one.
  explicit Homogenizer(std::vector<Layer<Scalar, LayerMaterial>> layers, HomogenizerOptions options = {})
      : layers_(std::move(layers)), options_(options) {
    detail::require(!layers_.empty(), "there are no layers; at least one is needed");
    for (Index k = 0; k < count(); ++k) {
      detail::require_positive(label(k) + ": thickness", layers_[k].thickness);
      thickness_ += layers_[k].thickness;
    }
  }

  /// The layers, as they were given.
  [[nodiscard]] const std::vector<Layer<Scalar, LayerMaterial>>& layers() const { return layers_; }
  /// The direction of the layers and the Poisson rule.
  [[nodiscard]] const HomogenizerOptions& options() const { return options_; }

  /// The total thickness of the layers, m. For a winding, it is the turn pitch.
  [[nodiscard]] Scalar thickness() const { return thickness_; }

  /// Σ v·density·specific heat, J/m³/K.
  [[nodiscard]] Scalar heat_capacity(const Scalar& temperature) const {
    Scalar sum(0);
    for_layers("heat capacity", temperature, [&](const LayerMaterial& material, const Scalar& v) {
      const Scalar density = material.density, specific_heat = material.specific_heat(temperature);
      detail::require_positive("density", density);
      detail::require_positive("specific_heat", specific_heat);
      sum += v * density * specific_heat;
    });
    return sum;
  }

  /// The thermal conductivity, W/m/K: in parallel along the layers, and in series across them.
  [[nodiscard]] Axes<Scalar> conductivity(const Scalar& temperature, const Scalar& field = Scalar(0)) const {
    Scalar parallel(0), series(0);
    for_layers("conductivity", temperature, [&](const LayerMaterial& material, const Scalar& v) {
      const Pair k = positive(material.conductivity(temperature, field));
      parallel += v * k.in_plane;
      series += v / k.normal;
    });
    return oriented(parallel, Scalar(1) / series);
  }

  /// Σ thickness/resistivity, S, with the superconductor in its normal state. Times a width, it is the
  /// conductance of a unit length of one turn.
  [[nodiscard]] Scalar sheet_conductance(const Scalar& temperature, const Scalar& field = Scalar(0)) const {
    Scalar sum(0);
    for_layers("resistivity", temperature, [&](const LayerMaterial& material, const Scalar& v) {
      const Scalar resistivity = material.resistivity(temperature, field);
      detail::require(primal(resistivity) > 0, "it is ", resistivity, "; it must be positive");
      if (detail::is_finite(resistivity)) sum += v / resistivity;
    });
    return sum * thickness_;
  }

  /// Young's modulus by Voigt in the plane and by Reuss along the normal, the shear modulus by Reuss (all in
  /// Pa), and mean Poisson ratios. Pass the result to `stiffness()`.
  [[nodiscard]] OrthotropicConstants<Scalar> elastic_constants(const Scalar& temperature) const {
    const bool normal_load = options_.poisson_rule == PoissonRule::normal_load;
    Scalar e_plane(0), compliance(0), shear_compliance(0), nu_plane(0), nu_mean(0);
    for_layers("youngs_modulus", temperature, [&](const LayerMaterial& material, const Scalar& v) {
      const Pair e = positive(material.youngs_modulus(temperature));
      e_plane += v * e.in_plane;
      compliance += v / e.normal;
    });
    for_layers("poisson_ratio", temperature, [&](const LayerMaterial& material, const Scalar& v) {
      const Pair e = material.youngs_modulus(temperature), nu = material.poisson_ratio(temperature);
      const Scalar reciprocal = nu.normal * (e.normal / e.in_plane);
      detail::require(
          primal(nu.in_plane) > -1 && primal(nu.in_plane) + 2 * primal(nu.normal * reciprocal) < 1, "it is ",
          nu.in_plane, " in the plane and ", nu.normal, " along the normal, which is not positive definite");
      nu_plane += v * nu.in_plane;
      nu_mean += v * (normal_load ? reciprocal : nu.normal);
    });
    for_layers("shear_modulus", temperature, [&](const LayerMaterial& material, const Scalar& v) {
      shear_compliance += v / positive(shear_modulus(material, temperature)).normal;
    });

    const Scalar e_normal = Scalar(1) / compliance, g = Scalar(1) / shear_compliance;
    if (options_.normal == LayerNormal::radial) {
      if (!normal_load) nu_mean *= e_normal / e_plane;
      return {e_normal, e_plane, e_plane, nu_mean, nu_mean, nu_plane, g};
    }
    if (normal_load) nu_mean *= e_plane / e_normal;
    return {e_plane, e_plane, e_normal, nu_plane, nu_mean, nu_mean, g};
  }

  /// α, 1/K: Σ v·E·α/Σ v·E in the plane, Σ v·α along the normal.
  [[nodiscard]] Axes<Scalar> expansion(const Scalar& temperature) const {
    Scalar weighted(0), weight(0), normal(0);
    for_layers("expansion", temperature, [&](const LayerMaterial& material, const Scalar& v) {
      const Pair alpha = material.expansion(temperature);
      detail::require_finite("it", alpha.in_plane);
      detail::require_finite("it", alpha.normal);
      normal += v * alpha.normal;
    });
    for_layers("youngs_modulus", temperature, [&](const LayerMaterial& material, const Scalar& v) {
      const Scalar e = v * positive(material.youngs_modulus(temperature)).in_plane;
      weighted += e * Pair(material.expansion(temperature)).in_plane;
      weight += e;
    });
    return oriented(weighted / weight, normal);
  }

  /// The free strain, ∫ α dT from `from` to `temperature`: negative on cooling.
  [[nodiscard]] Axes<Scalar> thermal_strain(const Scalar& temperature,
                                            const Scalar& from = Scalar(room_temperature<Scalar>)) const {
    using Number = Primal<Scalar>;
    detail::require_positive("the temperature", temperature);
    detail::require_positive("the starting temperature", from);
    Axes<Scalar> sum;
    const auto add = [&](const Scalar& at, const Scalar& weight) {
      const Axes<Scalar> alpha = expansion(at);
      sum = {sum.r + weight * alpha.r, sum.theta + weight * alpha.theta, sum.z + weight * alpha.z};
    };
    // Two-point Gauss rules on panels of 2 % in T: the fits have kinks, so a higher order gains nothing.
    const Number start = primal(from), end = primal(temperature), span = std::log(end) - std::log(start);
    const auto panels = static_cast<Index>(std::ceil(std::abs(span) * 50));
    Number low = start;
    for (Index k = panels - 1; k >= 0; --k) {
      const Number high = end * std::exp(-span * static_cast<Number>(k) / static_cast<Number>(panels));
      const Number half = (high - low) / 2, offset = half * std::numbers::inv_sqrt3_v<Number>;
      add(Scalar(low + half - offset), Scalar(half));
      add(Scalar(low + half + offset), Scalar(half));
      low = high;
    }
    // The limits' derivatives; both weights have the value zero.
    if constexpr (!std::floating_point<Scalar>) {
      add(Scalar(end), temperature - end);
      add(Scalar(start), start - from);
    }
    return sum;
  }

  /// Where the data of one kind hold. There is one entry per material, with a name like "copper thermal
  /// data".
  [[nodiscard]] std::vector<StatedRange<Scalar>> stated_ranges(PropertyKind kind) const {
    constexpr std::array<std::string_view, 4> kinds{"thermal", "electrical", "elastic", "expansion"};
    std::vector<StatedRange<Scalar>> ranges;
    for (Index k = 0; k < count(); ++k) {
      StatedRange<Scalar> range;
      if constexpr (requires { layers_[k].material.stated_range(kind); }) {
        range = layers_[k].material.stated_range(kind);
      }
      range.name =
          detail::message(name(k).empty() ? label(k) : name(k), " ", kinds[static_cast<int>(kind)], " data");
      detail::merge_range(ranges, range);
    }
    return ranges;
  }

 private:
  [[nodiscard]] Index count() const { return std::ssize(layers_); }

  [[nodiscard]] std::string name([[maybe_unused]] Index k) const {
    if constexpr (requires { std::string(layers_[k].material.name); }) {
      return std::string(layers_[k].material.name);
    } else {
      return {};
    }
  }

  [[nodiscard]] std::string label(Index k) const {
    return detail::message("layer ", k + 1, name(k).empty() ? "" : " (" + name(k) + ")");
  }

  /// Calls `body(material, v)` for each layer, and says in any refusal what was asked of which.
  template <class Body>
  void for_layers(std::string_view property, const Scalar& temperature, const Body& body) const {
    detail::require_positive("the temperature", temperature);
    for (Index k = 0; k < count(); ++k) {
      try {
        body(layers_[k].material, Scalar(layers_[k].thickness / thickness_));
      } catch (const InvalidInput& error) {
        throw InvalidInput(
            detail::message(label(k), ", ", property, " at ", temperature, " K: ", error.what()));
      }
    }
  }

  static Pair positive(const Pair& value) {
    detail::require_positive("it", value.in_plane);
    detail::require_positive("it", value.normal);
    return value;
  }

  static Scalar shear_modulus(const LayerMaterial& material, const Scalar& temperature) {
    if constexpr (requires { material.transverse_shear_modulus(temperature); }) {
      return material.transverse_shear_modulus(temperature);
    } else {
      return detail::isotropic_shear_modulus<Scalar>(material.youngs_modulus(temperature),
                                                     material.poisson_ratio(temperature));
    }
  }

  [[nodiscard]] Axes<Scalar> oriented(const Scalar& in_plane, const Scalar& normal) const {
    if (options_.normal == LayerNormal::radial) return {normal, in_plane, in_plane};
    return {in_plane, in_plane, normal};
  }

  std::vector<Layer<Scalar, LayerMaterial>> layers_;
  HomogenizerOptions options_;
  Scalar thickness_{0};
};

}  // namespace htsmag
