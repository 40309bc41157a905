// Refuses a build that assumes every number to be finite. Infinity stands for "no limit" throughout the
// library, and NaN for a failure, so such a build would never watch a voltage threshold, and say nothing.
#pragma once

#define HTSMAG_DETAIL_FINITE_MATH                                                                            \
  "htsmag needs infinity and NaN, which this build assumes away: thresholds and checks would be skipped in " \
  "silence. Drop -ffast-math, -Ofast, -ffinite-math-only, -ffp-model=fast, -fno-honor-infinities, "          \
  "-fno-honor-nans or /fp:fast from the files that include htsmag, or put -fno-fast-math after them."

#if (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__) || defined(_M_FP_FAST)
static_assert(false, HTSMAG_DETAIL_FINITE_MATH);
#elif defined(__has_attribute)
#if __has_attribute(error)
namespace htsmag::detail {

[[gnu::error(HTSMAG_DETAIL_FINITE_MATH)]] void refuse_finite_math();

/// No macro tells of -fno-honor-infinities or -fno-honor-nans alone, nor of `#pragma GCC optimize`. But only
/// an optimiser that makes their assumption can know these answers, and so keep the call. Never called.
[[gnu::used]] static inline void probe_finite_math(double unknown) {
  const int is_infinite = __builtin_isinf(unknown), is_nan = __builtin_isnan(unknown);
  if (__builtin_constant_p(is_infinite) || __builtin_constant_p(is_nan)) refuse_finite_math();
}

}  // namespace htsmag::detail
#endif
#endif

#undef HTSMAG_DETAIL_FINITE_MATH
