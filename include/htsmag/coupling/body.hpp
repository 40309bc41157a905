// A stack's thermal and elastic materials, and the set-up from which its solvers are made. Each holder takes
// any policy. It also builds our own solver for that policy, which is inlined there.
#pragma once

#include <concepts>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/coupling/detail/heat_body.hpp"
#include "htsmag/coupling/detail/stress_body.hpp"
#include "htsmag/coupling/tape.hpp"
#include "htsmag/geometry/stack.hpp"

namespace htsmag {

template <std::floating_point Scalar>
struct HeatSetup;
template <std::floating_point Scalar>
struct StressSetup;

namespace detail {

/// Makes the body of one stack. It is empty where no solver or material has been given.
template <class Body, class Setup>
using BodyFactory = std::function<std::unique_ptr<Body>(const Setup&)>;

/// What the two holders share.
template <class Scalar, class Body, class Setup>
class MaterialHolder {
 public:
  /// Whether it holds a material.
  [[nodiscard]] bool given() const { return bool(make_); }
  /// The ranges of temperature and field in which the material of one region holds.
  [[nodiscard]] std::vector<StatedRange<Scalar>> stated_ranges(int region) const {
    return given() ? ranges_(region) : std::vector<StatedRange<Scalar>>();
  }
  /// Our own solver, for the library's use.
  [[nodiscard]] std::unique_ptr<Body> make(const Setup& setup) const { return make_(setup); }

  /// Marks a region for which the policy holds a placeholder only. `why` follows the stack's name.
  void exclude(int region, std::string why) { excluded_[region] = std::move(why); }
  /// Throws InvalidInput if the region is so marked.
  void require_region(int region, const std::string& stack) const {
    if (excluded_.contains(region)) throw InvalidInput(message("stack ", stack, excluded_.at(region)));
  }

 protected:
  template <class Material>
  void hold(const std::shared_ptr<const Material>& material, BodyFactory<Body, Setup> make) {
    make_ = std::move(make);
    ranges_ = [material](int region) {
      if constexpr (requires { (*material)[region]; }) return stated_ranges_of<Scalar>((*material)[region]);
      return stated_ranges_of<Scalar>(*material);
    };
  }

 private:
  BodyFactory<Body, Setup> make_;
  std::function<std::vector<StatedRange<Scalar>>(int)> ranges_;
  std::map<int, std::string> excluded_;
};

}  // namespace detail

/// Holds any ThermalMaterial, and is one itself.
template <std::floating_point Scalar = double>
class AnyThermalMaterial
    : public detail::MaterialHolder<Scalar, detail::HeatBody<Scalar>, HeatSetup<Scalar>> {
 public:
  AnyThermalMaterial() = default;

  /// Keeps a copy of `material`.
  template <ThermalMaterial<Scalar> Material>
  AnyThermalMaterial(const Material& material) {
    using Solver = ThermalSolver<Scalar, Material>;
    const auto held = std::make_shared<const Material>(material);
    this->hold(held, [held](const auto& given) {
      return std::make_unique<detail::HeatBodyOf<Scalar, HeatSetup<Scalar>, Solver>>(
          given, [&](const auto& setup) { return Solver(setup.stack.grid(), *held, setup.cooling); });
    });
    at_ = [held](Cell cell, Scalar t, Scalar b) -> ThermalProperties<Scalar> { return (*held)(cell, t, b); };
  }

  /// Does not compile, and says why.
  template <class Material>
  AnyThermalMaterial(const Material& /*misfit*/) {
    static_assert(ThermalMaterial<Material, Scalar>,
                  "material(cell, temperature, |B|) must give ThermalProperties");
  }

  /// The properties of a cell at a temperature (K) and |B| (T), by an indirect call.
  ThermalProperties<Scalar> operator()(Cell cell, Scalar temperature, Scalar flux_density) const {
    detail::require(this->given(), "the stack has no thermal material");
    return at_(cell, temperature, flux_density);
  }

 private:
  std::function<ThermalProperties<Scalar>(Cell, Scalar, Scalar)> at_;
};

/// Holds any ElasticMaterial, and is one itself.
template <std::floating_point Scalar = double>
class AnyElasticMaterial
    : public detail::MaterialHolder<Scalar, detail::StressBody<Scalar>, StressSetup<Scalar>> {
 public:
  AnyElasticMaterial() = default;

  /// Keeps a copy of `material`.
  template <ElasticMaterial<Scalar> Material>
  AnyElasticMaterial(const Material& material) {
    const auto held = std::make_shared<const Material>(material);
    this->hold(held, [held](const auto& given) -> std::unique_ptr<detail::StressBody<Scalar>> {
      using Bonded = ElasticSolver<Scalar, Material>;
      using Dry = DrySolver<Scalar, Material>;
      if (given.bonding == Bonding::dry) {
        return std::make_unique<detail::StressBodyOf<Scalar, StressSetup<Scalar>, Dry>>(
            given, [&](const auto& setup) { return Dry(setup.stack, *held, setup.dry_options()); });
      }
      return std::make_unique<detail::StressBodyOf<Scalar, StressSetup<Scalar>, Bonded>>(
          given, [&](const auto& setup) { return Bonded(setup.stack.grid(), *held, setup.options); });
    });
    at_ = [held](Cell cell, Scalar t) -> ElasticProperties<Scalar> { return (*held)(cell, t); };
    constant_stiffness_ = detail::has_constant_stiffness(material);
  }

  /// Does not compile, and says why.
  template <class Material>
  AnyElasticMaterial(const Material& /*misfit*/) {
    static_assert(ElasticMaterial<Material, Scalar>,
                  "material(cell, temperature) must give ElasticProperties");
  }

  /// The properties of a cell at a temperature (K), by an indirect call.
  ElasticProperties<Scalar> operator()(Cell cell, Scalar temperature) const {
    detail::require(this->given(), "the stack has no elastic material");
    return at_(cell, temperature);
  }

  /// Whether the material promises a stiffness that does not depend on temperature.
  [[nodiscard]] bool constant_stiffness() const { return constant_stiffness_; }

 private:
  std::function<ElasticProperties<Scalar>(Cell, Scalar)> at_;
  bool constant_stiffness_ = false;
};

/// What the model says of a stack's heat. It lives as long as the solver that is made from it.
template <std::floating_point Scalar = double>
struct HeatSetup {
  Stack<Scalar> stack;                  ///< The geometry and the grid.
  AnyThermalMaterial<Scalar> material;  ///< The stack's `thermal`, which may be empty.
  ThermalBoundaries<Scalar> cooling;    ///< The stack's `cooling`.
};

/// What the model says of a stack's stress. It lives as long as the solver that is made from it.
template <std::floating_point Scalar = double>
struct StressSetup {
  Stack<Scalar> stack;                  ///< The geometry and the grid.
  AnyElasticMaterial<Scalar> material;  ///< The stack's `elastic`, which may be empty.
  ElasticOptions<Scalar> options;       ///< The stack's supports, and the stress-free temperature.
  Bonding bonding = Bonding::bonded;    ///< The stack's.
  DryWinding<Scalar>
      dry{};  ///< The stack's. Its mandrel's `max_temperature` is the initial one, unless it had one.

  /// All this as DrySolver takes it.
  [[nodiscard]] DryOptions<Scalar> dry_options() const {
    return {dry, options.supports, options.stress_free_temperature};
  }
};

}  // namespace htsmag
