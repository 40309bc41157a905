// A stack's thermal and elastic materials. Each holder takes any policy, and builds the solver for it: the
// policy is inlined there, and only a whole solve is an indirect call.
#pragma once

#include <concepts>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/coupling/tape.hpp"
#include "htsmag/mechanical/elastic_solver.hpp"
#include "htsmag/thermal/solver.hpp"

namespace htsmag {
namespace detail {

template <class Scalar>
struct ThermalBody {
  virtual ~ThermalBody() = default;
  [[nodiscard]] virtual Field<Scalar> enthalpy(const Field<Scalar>& temperature) const = 0;
  virtual ThermalReport<Scalar> advance(const ThermalLoad<Scalar>& load, Field<Scalar>& temperature,
                                        Field<Scalar>& enthalpy, Scalar tolerance) = 0;
};

template <class Scalar, class Material>
struct ThermalBodyOf final : ThermalBody<Scalar> {
  ThermalSolver<Scalar, Material> solver;

  ThermalBodyOf(const Grid<Scalar>& grid, const Material& material, const ThermalBoundaries<Scalar>& cooling)
      : solver(grid, material, cooling) {}
  [[nodiscard]] Field<Scalar> enthalpy(const Field<Scalar>& temperature) const override {
    return solver.enthalpy(temperature);
  }
  ThermalReport<Scalar> advance(const ThermalLoad<Scalar>& load, Field<Scalar>& temperature,
                                Field<Scalar>& enthalpy, Scalar tolerance) override {
    return solver.advance(load, temperature, enthalpy, tolerance);
  }
};

template <class Scalar>
struct ElasticBody {
  virtual ~ElasticBody() = default;
  [[nodiscard]] virtual Index unknowns() const = 0;
  /// Sets the hoop strain too, if the solve converged.
  virtual SolveReport<Scalar> solve(const ElasticLoads<Scalar>& loads, Vector<Scalar>& displacement,
                                    Field<Scalar>& hoop_strain, Scalar tolerance) = 0;
  virtual void hoop_stress(const Vector<Scalar>& displacement, FieldView<Scalar> temperature,
                           Field<Scalar>& out) = 0;
  virtual ElasticFields<Scalar> fields(const Vector<Scalar>& displacement, FieldView<Scalar> temperature) = 0;
  virtual SupportForces<Scalar> support_forces(const Vector<Scalar>& displacement,
                                               const ElasticLoads<Scalar>& loads) = 0;
  [[nodiscard]] virtual bool stiffness_varies() const = 0;
  virtual void reset() = 0;
};

template <class Scalar, class Material>
struct ElasticBodyOf final : ElasticBody<Scalar> {
  ElasticSolver<Scalar, Material> solver;
  Index size = solver.zero_displacement().size();

  ElasticBodyOf(const Grid<Scalar>& grid, const Material& material, const ElasticOptions<Scalar>& options)
      : solver(grid, material, options) {}
  [[nodiscard]] Index unknowns() const override { return size; }
  SolveReport<Scalar> solve(const ElasticLoads<Scalar>& loads, Vector<Scalar>& displacement,
                            Field<Scalar>& hoop_strain, Scalar tolerance) override {
    const SolveReport<Scalar> report = solver.solve(loads, displacement, tolerance);
    if (report.converged()) solver.hoop_strain(displacement, loads.temperature, hoop_strain);
    return report;
  }
  void hoop_stress(const Vector<Scalar>& displacement, FieldView<Scalar> temperature,
                   Field<Scalar>& out) override {
    solver.hoop_stress(displacement, temperature, out);
  }
  ElasticFields<Scalar> fields(const Vector<Scalar>& displacement, FieldView<Scalar> temperature) override {
    return solver.fields(displacement, temperature);
  }
  SupportForces<Scalar> support_forces(const Vector<Scalar>& displacement,
                                       const ElasticLoads<Scalar>& loads) override {
    return solver.support_forces(displacement, loads);
  }
  [[nodiscard]] bool stiffness_varies() const override {
    if constexpr (requires { solver.material().constant_stiffness(); })
      return !solver.material().constant_stiffness();
    return true;
  }
  void reset() override { solver.reset(); }
};

/// What both holders share: the factory of a solver, and the policy's ranges in each region.
template <class Scalar, class Body, class Settings>
class BodyFactory {
 public:
  [[nodiscard]] bool given() const { return bool(make_); }
  [[nodiscard]] std::vector<StatedRange<Scalar>> stated_ranges(int region) const { return ranges_(region); }
  [[nodiscard]] std::unique_ptr<Body> make(const Grid<Scalar>& grid, const Settings& settings) const {
    return make_(grid, settings);
  }

  /// Marks a region for which the policy holds a placeholder only. `why` follows the stack's name.
  void exclude(int region, std::string why) { excluded_[region] = std::move(why); }
  void require_region(int region, const std::string& stack) const {
    if (excluded_.contains(region)) throw InvalidInput(message("stack ", stack, excluded_.at(region)));
  }

 protected:
  template <class Concrete, class Material>
  void hold(const Material& material) {
    make_ = [material](const Grid<Scalar>& grid, const Settings& settings) -> std::unique_ptr<Body> {
      return std::make_unique<Concrete>(grid, material, settings);
    };
    ranges_ = [material](int region) {
      if constexpr (requires { material[region]; }) return stated_ranges_of<Scalar>(material[region]);
      return stated_ranges_of<Scalar>(material);
    };
  }

 private:
  std::function<std::unique_ptr<Body>(const Grid<Scalar>&, const Settings&)> make_;
  std::function<std::vector<StatedRange<Scalar>>(int)> ranges_;
  std::map<int, std::string> excluded_;
};

}  // namespace detail

template <std::floating_point Scalar = double>
class AnyThermalMaterial
    : public detail::BodyFactory<Scalar, detail::ThermalBody<Scalar>, ThermalBoundaries<Scalar>> {
 public:
  AnyThermalMaterial() = default;

  template <ThermalMaterial<Scalar> Material>
  AnyThermalMaterial(const Material& material) {
    this->template hold<detail::ThermalBodyOf<Scalar, Material>>(material);
  }

  template <class Material>
  AnyThermalMaterial(const Material& /*misfit*/) {
    static_assert(ThermalMaterial<Material, Scalar>,
                  "material(cell, temperature, |B|) must give ThermalProperties");
  }
};

template <std::floating_point Scalar = double>
class AnyElasticMaterial
    : public detail::BodyFactory<Scalar, detail::ElasticBody<Scalar>, ElasticOptions<Scalar>> {
 public:
  AnyElasticMaterial() = default;

  template <ElasticMaterial<Scalar> Material>
  AnyElasticMaterial(const Material& material) {
    this->template hold<detail::ElasticBodyOf<Scalar, Material>>(material);
  }

  template <class Material>
  AnyElasticMaterial(const Material& /*misfit*/) {
    static_assert(ElasticMaterial<Material, Scalar>,
                  "material(cell, temperature) must give ElasticProperties");
  }
};

}  // namespace htsmag
