// The one source of htsmag::precompiled. It defines all that the headers declare `extern template`.
#include <string>
#include <string_view>
#include <vector>

#include "htsmag/coupling/detail/precompiled.hpp"
#include "htsmag/coupling/detail/steady_stress.hpp"
#include "htsmag/coupling/layered_stack.hpp"
#include "htsmag/coupling/solver.hpp"

#if defined(__GNUC__) && !defined(__OPTIMIZE__)
#pragma message("htsmag-precompiled is built without optimisation, so its solvers will be many times slower")
#endif

namespace htsmag {

bool detail::give_htsmag_precompiled_the_same_flags_as_this_file(LayoutOfThisFile /*layout*/) {
  return true;
}

template Material<> copper<double>(const double&);
template Material<> g10<double>();
template Material<> hastelloy<double>(HastelloyContraction);
template Material<> kapton<double>();
template Material<> rebco<double>();
template Material<> silver<double>(const double&);
template Material<> stainless_steel<double>();
template Material<> builtin_material(std::string_view, const BuiltinMaterialOptions<>&);
template class EllipticKc<double>;

template std::vector<std::string> model_warnings(const MagnetModel<>&);
template std::vector<PullingSupport<>> pulling_supports(const MagnetModel<>&, const CoupledState<>&);
template std::vector<RangeExcursion<>> range_excursions(const MagnetModel<>&, const CoupledState<>&);

template void set_materials(StackModel<>&, const StackMaterials<>&);

template class CoupledStepper<double>;
template class CoupledSolver<double>;
template class detail::SteadyStress<double>;

}  // namespace htsmag
