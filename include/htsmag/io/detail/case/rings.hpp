// The `[[ring]]` tables of a case.
#pragma once

#include <optional>
#include <string>

#include "htsmag/coupling/ring_material.hpp"
#include "htsmag/io/detail/case/scenario.hpp"
#include "htsmag/io/detail/case/stack.hpp"

namespace htsmag::detail {

/// Adds the ring to the model, if it is sound.
inline void read_ring(CaseTable table, StackSources& sources, MagnetModel<>& model) {
  Ring<> ring{read_part_name(table, part_names(model))};
  const std::optional<Material<>> material = sources.materials.material(table);
  ring.inner_radius = table.number("inner_radius", bounds::radius.or_zero());
  ring.outer_radius = table.number("outer_radius", bounds::radius);
  ring.height = table.number("height", {1e-7, 1e4, "m"});
  ring.z_centre = table.number("z_centre", bounds::position, 0);
  ring.cooling = table.has("cooling") ? read_cooling(table, sources.cooling) : sources.cooling;
  ring.time_scale = table.number("time_scale", bounds::duration.or_zero(), 0);
  ring.refinement = table.number("refinement", {0.25, 100}, 1);
  if (table.sound() && ring.outer_radius <= ring.inner_radius) {
    table.fail("outer_radius", message("is ", ring.outer_radius, " m; it must be above inner_radius, ",
                                       ring.inner_radius, " m"));
  }
  if (!material) return;
  table.attempt("material", [&] {
    require_conductor("the ring", *material);
    set_material(ring, *material, sources.thermal);
  });
  if (!table.sound()) return;
  check_clear_of_conductors(table, outline(ring), model);
  model.rings.push_back(ring);
}

}  // namespace htsmag::detail
