// What htsmag::precompiled holds besides the solvers, whose own headers name them, and the check that it was
// built with this file's flags. cmake/htsmag_precompiled.cpp has the definitions. An inline function is
// compiled again whatever is declared here, so only functions defined outside their class save time.
#pragma once

#ifdef HTSMAG_PRECOMPILED

#include <string>
#include <string_view>
#include <vector>

#include "htsmag/coupling/model_warnings.hpp"
#include "htsmag/coupling/pulling_supports.hpp"
#include "htsmag/coupling/ranges.hpp"
#include "htsmag/electromagnetic/detail/pack.hpp"
#include "htsmag/materials/builtin.hpp"
#include "htsmag/materials/critical_current.hpp"

namespace htsmag {
namespace detail {

template <Index RegisterBytes, int Alignment, int StaticAlignment, bool PlainMalloc, class... Containers>
struct MemoryLayout {};

/// All that flags and macros change in the memory of our types. The containers' full names tell of
/// _GLIBCXX_DEBUG, XTENSOR_USE_XSIMD, EIGEN_DEFAULT_TO_ROW_MAJOR and their like.
using LayoutOfThisFile =
    MemoryLayout<register_bytes, EIGEN_MAX_ALIGN_BYTES, EIGEN_MAX_STATIC_ALIGN_BYTES,
                 EIGEN_MALLOC_ALREADY_ALIGNED, std::vector<std::string>, Field<>, Matrix<>, Eigen::Index>;

/// Defined for the library's layout alone, so a file with another one fails to link, and this name is the
/// message. It is hidden so that a shared library fails too.
[[gnu::visibility("hidden")]] bool give_htsmag_precompiled_the_same_flags_as_this_file(LayoutOfThisFile);

[[maybe_unused]] static const bool precompiled_fits = give_htsmag_precompiled_the_same_flags_as_this_file({});

}  // namespace detail

extern template Material<> copper<double>(const double&);
extern template Material<> g10<double>();
extern template Material<> hastelloy<double>(HastelloyContraction);
extern template Material<> kapton<double>();
extern template Material<> rebco<double>();
extern template Material<> silver<double>(const double&);
extern template Material<> stainless_steel<double>();
extern template Material<> builtin_material(std::string_view, const BuiltinMaterialOptions<>&);
extern template class EllipticKc<double>;

extern template std::vector<std::string> model_warnings(const MagnetModel<>&);
extern template std::vector<PullingSupport<>> pulling_supports(const MagnetModel<>&, const CoupledState<>&);
extern template std::vector<RangeExcursion<>> range_excursions(const MagnetModel<>&, const CoupledState<>&);

}  // namespace htsmag

#endif
