// Output files that are either whole or untouched.
#pragma once

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <functional>
#include <locale>
#include <stdexcept>
#include <string>
#include <system_error>

#if __has_include(<unistd.h>)
#include <fcntl.h>
#include <unistd.h>
#endif

namespace htsmag {

/// A result could not be written. The message names the file and the cause.
class OutputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;

  /// Without a `cause`, as when a stream fails for no reason that the system gives, it is an I/O error.
  OutputError(const std::filesystem::path& path, std::error_code cause)
      : std::runtime_error("cannot write " + path.string() + ": " +
                           (cause ? cause : std::make_error_code(std::errc::io_error)).message()) {}
};

enum class Durability {
  cached,  ///< Survives the death of the program.
  synced,  ///< Survives a power cut too, on POSIX systems. It waits for the disk.
};

namespace detail {

inline std::error_code last_system_error() {
  return {errno, std::generic_category()};
}

/// Waits until a file or a directory is on the disk. A file system that cannot say is no error.
inline std::error_code sync_to_disk([[maybe_unused]] const std::filesystem::path& path) {
  std::error_code error;
#if __has_include(<unistd.h>)
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return last_system_error();
  if (::fsync(descriptor) != 0 && errno != EINVAL && errno != ENOTSUP) error = last_system_error();
  ::close(descriptor);
#endif
  return error;
}

inline void make_directories(const std::filesystem::path& path) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (error) throw OutputError(path, error);
}

}  // namespace detail

/// `write` fills PATH.partial, which then takes the place of `path`. The stream is binary, in the "C" locale.
/// On any failure, a full disk included, an older file stays as it was and the partial one is removed.
inline void write_atomically(const std::filesystem::path& path,
                             const std::function<void(std::ostream&)>& write,
                             Durability durability = Durability::cached) {
  namespace fs = std::filesystem;
  const fs::path partial = fs::path(path) += ".partial";
  std::error_code error;
  try {
    std::ofstream out;
    out.imbue(std::locale::classic());
    errno = 0;
    out.open(partial, std::ios::binary);
    if (out) write(out);
    if (out) out.close();
    if (!out) throw OutputError(path, detail::last_system_error());
    if (durability == Durability::synced) error = detail::sync_to_disk(partial);
    if (!error) fs::rename(partial, path, error);
    if (error) throw OutputError(path, error);
  } catch (...) {
    fs::remove(partial, error);
    throw;
  }
  // The rename is on the disk once the directory is. Without that the older file survives, which is as safe.
  if (durability == Durability::synced)
    detail::sync_to_disk(path.has_parent_path() ? path.parent_path() : ".");
}

}  // namespace htsmag
