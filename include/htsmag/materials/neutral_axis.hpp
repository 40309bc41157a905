// Where a layer lies in a tape that is bent.
#pragma once

#include <concepts>
#include <type_traits>
#include <vector>

#include "htsmag/materials/homogenizer.hpp"

namespace htsmag {

/// How far the middle of the layer with this `index` from 0 lies from the tape's neutral axis, m. It is
/// positive towards the end of the list. The axis is at Σ E·t·x/Σ E·t, with the moduli at `temperature` (K),
/// over the layers that are not co-wound. All of them are taken to stay elastic.
template <std::floating_point Scalar, class LayerMaterial>
Scalar distance_from_neutral_axis(const std::vector<Layer<Scalar, LayerMaterial>>& layers, Index index,
                                  std::type_identity_t<Scalar> temperature = room_temperature<Scalar>) {
  detail::require(index >= 0 && index < std::ssize(layers), "there is no layer number ", index,
                  "; there are ", layers.size(), ", numbered from 0");
  detail::require(!layers[index].co_wound, "layer number ", index, " is co-wound, and no part of the tape");
  Scalar depth = 0, own = 0, stiffness = 0, moment = 0;
  for (Index k = 0; k < std::ssize(layers); ++k) {
    if (layers[k].co_wound) continue;
    const Scalar thickness = layers[k].thickness, middle = depth + thickness / 2;
    const Scalar modulus = Homogenizer<Scalar, LayerMaterial>({layers[k]}).elastic_constants(temperature).e_z;
    if (k == index) own = middle;
    stiffness += modulus * thickness;
    moment += modulus * thickness * middle;
    depth += thickness;
  }
  return own - moment / stiffness;
}

}  // namespace htsmag
