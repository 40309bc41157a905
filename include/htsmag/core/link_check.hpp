// Refuses a program whose files disagree on how arrays lie in memory. Eigen chooses its allocator and its
// alignment by the compiler's flags, so one file would free, or load from, another's array in the wrong way.
// It is enough that the linker keeps one file's copy of an inline function for both.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <stdexcept>

#include "htsmag/core/floating_point.hpp"

// Marks an object file with one setting of `what`, and adds no instruction to it. A tag in the names of our
// types would not do: it misses a type inside a user's struct, and it breaks forward declarations.
// - Each setting has a COMDAT group, of which the linker keeps one copy. All groups define the same strong
//   symbol, so two settings are a multiple definition.
// - A shared library may repeat a symbol. So each group also defines a symbol for its setting, and refers
//   weakly to those of the others as thread-local. Linkers refuse a symbol that is both.
// It stands inside a function because clang's LTO takes the symbols of file-level assembly for duplicates.
#if defined(__ELF__) && defined(__x86_64__) && !defined(HTSMAG_ALLOW_MIXED_FLAGS)
#define HTSMAG_DETAIL_SYMBOL(what) "htsmag_needs_the_same_march_and_Eigen_alignment_in_every_file." what
// clang-format off
#define HTSMAG_DETAIL_MARK(what, setting)                                                                   \
  __asm__(".ifndef " HTSMAG_DETAIL_SYMBOL(what) "_%c0\n"                                                    \
          ".pushsection .rodata.htsmag,\"aG\",@progbits," HTSMAG_DETAIL_SYMBOL(what) "_%c0,comdat\n"        \
          ".globl " HTSMAG_DETAIL_SYMBOL(what) "\n"                                                         \
          ".hidden " HTSMAG_DETAIL_SYMBOL(what) "\n"                                                        \
          HTSMAG_DETAIL_SYMBOL(what) ":\n"                                                                  \
          ".irp bytes,0,16,32,64,128\n"                                                                     \
          ".weak " HTSMAG_DETAIL_SYMBOL(what) "_\\bytes\n"                                                  \
          ".if \\bytes == %c0\n"                                                                            \
          ".type " HTSMAG_DETAIL_SYMBOL(what) "_\\bytes,@object\n"                                          \
          ".size " HTSMAG_DETAIL_SYMBOL(what) "_\\bytes,1\n"                                                \
          HTSMAG_DETAIL_SYMBOL(what) "_\\bytes:\n"                                                          \
          ".else\n"                                                                                         \
          ".type " HTSMAG_DETAIL_SYMBOL(what) "_\\bytes,@tls_object\n"                                      \
          ".reloc ., R_X86_64_NONE, " HTSMAG_DETAIL_SYMBOL(what) "_\\bytes\n"                               \
          ".endif\n"                                                                                        \
          ".endr\n"                                                                                         \
          ".byte 0\n"                                                                                       \
          ".popsection\n"                                                                                   \
          ".endif" : : "i"(setting))
// clang-format on
#else
#define HTSMAG_DETAIL_MARK(what, setting)
#endif

namespace htsmag::detail {

#ifndef HTSMAG_ALLOW_MIXED_FLAGS
/// 0 where Eigen calls plain malloc. Otherwise it has an allocator of its own, and counts on this alignment.
constexpr int heap_alignment = EIGEN_DEFAULT_ALIGN_BYTES == 0 || EIGEN_MALLOC_ALREADY_ALIGNED
                                   ? 0
                                   : std::clamp(EIGEN_MAX_ALIGN_BYTES, 16, 128);

/// Of all the copies of this function, one serves the whole process. `volatile` hides from each file what
/// its own copy returns.
[[gnu::noinline, gnu::visibility("default")]] inline int heap_alignment_of_process() {
  const volatile int alignment = heap_alignment;
  return alignment;
}

/// Also checks when the file is loaded, for a library that was rebuilt after the link, and for other systems.
static bool check_heap_alignment() {
  HTSMAG_DETAIL_MARK("heap_alignment", heap_alignment);
  if (heap_alignment_of_process() == heap_alignment) return true;
  throw std::logic_error(
      "htsmag needs the same -march and Eigen alignment in every file of a program and of "
      "its libraries. Rebuild them with the same flags.");
}

[[maybe_unused]] static const bool heap_alignment_checked = check_heap_alignment();
#endif

/// A member of each class that lays its data out in vector registers of `Bytes`. Files with the same Eigen
/// alignment can still differ in those, which matters only if both make, copy or run such an object.
template <int Bytes>
struct RegisterWidthMark {
  RegisterWidthMark() noexcept { set(); }
  RegisterWidthMark(const RegisterWidthMark&) noexcept { set(); }
  RegisterWidthMark& operator=(const RegisterWidthMark&) noexcept {
    set();
    return *this;
  }

  static void set() noexcept { HTSMAG_DETAIL_MARK("register_width", Bytes); }
};

}  // namespace htsmag::detail

#undef HTSMAG_DETAIL_MARK
#undef HTSMAG_DETAIL_SYMBOL
