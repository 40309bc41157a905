// The profile of Kc, the neutral axis, and the electrical and thermal contact between turns.
#include <random>

#include "htsmag/materials/builtin.hpp"
#include "htsmag/materials/contact_table.hpp"
#include "htsmag/materials/neutral_axis.hpp"
#include "htsmag/materials/tables.hpp"
#include "htsmag/materials/width_profile.hpp"
#include "support/catch.hpp"

namespace conductor_materials_test {

using namespace htsmag;

TEST_CASE("a profile's means are exact, and add up over any cells") {
  const auto slit = WidthProfile<>::slit({.lower_depth = 0.1, .edge_factor = 0.2});
  CHECK(slit.mean() == within(1e-14, 1 - 0.1 * 0.8 / 2));
  CHECK(slit.mean(0, 0.05) == within(1e-14, 0.4));
  CHECK(slit.mean(0.99, 1) == within(1e-14, 1));
  CHECK(WidthProfile<>({{0.25, 0}, {0.25, 2}}).mean(0.2, 0.3) == within(1e-14, 1));
  CHECK(WidthProfile<>().normalised().mean(0.3, 0.4) == 1);

  std::mt19937 random(3);
  const auto places = [&](std::size_t count) {
    std::vector<double> all{0, 1};
    while (all.size() < count) all.push_back(static_cast<double>(random()) / 4294967296.0);
    std::ranges::sort(all);
    return all;
  };
  for (int draw = 0; draw < 20; ++draw) {
    std::vector<WidthProfile<>::Point> points;
    for (const double place : places(6)) points.push_back({place, static_cast<double>(random() % 9 + 1)});
    const WidthProfile<> profile = WidthProfile<>(points).normalised();
    const std::vector<double> edges = places(2 + random() % 20);
    double sum = 0;
    for (std::size_t k = 1; k < edges.size(); ++k)
      sum += (edges[k] - edges[k - 1]) * profile.mean(edges[k - 1], edges[k]);
    CHECK(sum == within(1e-13, 1));
  }
  CHECK_THROWS_WITH(WidthProfile<>({{0.5, 1}, {0.4, 1}}), Contains("point 2 is at 0.4"));
  CHECK_THROWS_WITH(WidthProfile<>({{0, 1}, {1, -1}}), Contains("is -1"));
  CHECK_THROWS_WITH(WidthProfile<>::slit({0.6, 0.6}), Contains("must fit"));
}

TEST_CASE("the neutral axis is that of a composite beam, without what is co-wound") {
  const auto layer = [](double modulus, double thickness, bool co_wound = false) {
    Material<> material;
    material.make_elastically_isotropic(modulus, 0.3);
    return Layer<>{material, thickness, co_wound};
  };
  // Transformed to the stiffer modulus, the areas are 10 and 40, with their middles at 15 and 50 µm.
  const std::vector layers{layer(1e12, 1e-3, true), layer(70e9, 30e-6), layer(210e9, 40e-6)};
  CHECK(distance_from_neutral_axis(layers, 1) == within(1e-12, -28e-6));
  CHECK(distance_from_neutral_axis(layers, 2) == within(1e-12, 7e-6));
  CHECK_THROWS_WITH(distance_from_neutral_axis(layers, 0), Contains("co-wound"));
  CHECK_THROWS_WITH(distance_from_neutral_axis(layers, 3), Contains("no layer number 3"));
}

TEST_CASE("a contact table follows an exponential law exactly, and is held beyond its ends") {
  const auto law = [](double t, double p) { return 1e-8 * std::exp(t / 100 - p / 2e7); };
  std::vector<ContactTable<>::Point> points;
  for (const double p : {50e6, 1e6, 10e6}) points.push_back({77, p, law(77, p)});
  for (const double p : {1e6, 50e6}) points.push_back({4, p, law(4, p)});
  const ContactTable<> table(points);
  CHECK(table(30, 7e6) == within(1e-13, law(30, 7e6)));
  CHECK(table(300, 0) == within(1e-13, law(77, 1e6)));
  CHECK(table(1, 1e9) == within(1e-13, law(4, 50e6)));
  CHECK((table.stated_ranges().at(0).min_temperature == 4 && table.stated_ranges()[0].max_temperature == 77));
  CHECK(table.depends_on_pressure());

  const ContactTable<> pressed({{0, 0, 1e-8}, {0, 2e6, 1e-10}}), warmed({{4, 0, 1e-8}, {8, 0, 1e-6}});
  CHECK(pressed(50, 1e6) == within(1e-13, 1e-9));
  CHECK(warmed(6, 1e6) == within(1e-13, 1e-7));
  CHECK((pressed.stated_ranges().at(0).max_pressure == 2e6 && !warmed.depends_on_pressure()));
  CHECK_THROWS_WITH(ContactTable<>({{4, 0, 1e-8}, {4, 0, 2e-8}}), Contains("two points at 4 K"));
  CHECK_THROWS_WITH(ContactTable<>({{4, 0, 1e-8}, {5, 0, 0}}), Contains("point 2: the resistivity is 0"));
}

TEST_CASE("a thermal contact resistance is in series across the layers, and changes nothing else") {
  const Homogenizer<> layers({{hastelloy(), 60e-6}, {copper(), 40e-6}});
  const Property<> resistance = Property<>::log_table({{4, 1e-2}, {100, 1e-4}});
  const ThermalTable<> bonded(layers), loose(layers, resistance);
  for (const double t : {4.2, 20.0, 77.0}) {
    const double series =
        60e-6 / hastelloy().conductivity(t).normal + 40e-6 / copper().conductivity(t).normal + resistance(t);
    CHECK(loose({}, t, 0).conductivity_r == within(1e-3, 100e-6 / series));
    CHECK(loose({}, t, 0).conductivity_z == bonded({}, t, 0).conductivity_z);
    CHECK(loose({}, t, 0).enthalpy == bonded({}, t, 0).enthalpy);
  }
  CHECK(loose.stated_ranges().back().max_temperature == 100);
  CHECK_THROWS_WITH(ThermalTable<>(layers, Property<>(-1)), Contains("thermal contact resistance is -1"));
}

}  // namespace conductor_materials_test
