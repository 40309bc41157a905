// For each concept, a type with a mistake that a user might make; and what the solvers take beside it.
#pragma once

#include "htsmag/htsmag.hpp"

using namespace htsmag;

struct KcWithoutTemperature {
  double operator()(FluxDensity<double> b) const;
};

struct StrainWithoutMemory {
  double operator()(double strain) const;
};

struct FieldWithoutSlope {
  double field(double x, double n) const;
  double potential(double x, double n) const;
};

struct HeatWithoutField {
  ThermalProperties<> operator()(Cell cell, double temperature) const;
};

struct StiffnessAlone {
  double operator()(Cell cell, double temperature) const;
};

struct SolverWithoutReport {
  Field<> enthalpy(const Field<>& temperature) const;
  void advance(const HeatStep<>& step, Field<>& temperature, Field<>& enthalpy, double tolerance);
  Vector<> zero_displacement() const;
  void solve(const StressStep<>& step, Vector<>& state, double tolerance);
  ElasticFields<> fields(const Vector<>& state, FieldView<> temperature) const;
};

struct InverseByValue {
  Vector<double> solve(const Vector<double>& r) const;
};

struct FluxAlone {
  explicit FluxAlone(const Magnet<>& magnet);
  Index size() const;
  void apply(const Vector<double>& currents, Vector<double>& flux) const;
};

extern const Grid<> grid;
extern const Magnet<> magnet;
extern const Network<> network;
extern const Currents<> currents;
extern const ConstantThermal<> thermal;
extern const ThermalStencil<> stencil;
extern Vector<double> b, x;
extern Memep<> memep;
extern StackModel<> stack;
