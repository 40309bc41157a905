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

#include "htsmag/core/floating_point.hpp"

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

/// What a file survives once the call that writes it has returned.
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
  int status = ::fsync(descriptor);
  while (status != 0 && errno == EINTR) status = ::fsync(descriptor);
  if (status != 0 && errno != EINVAL && errno != ENOTSUP && errno != ENOSYS) error = last_system_error();
  if (::close(descriptor) != 0 && errno != EINTR && !error) error = last_system_error();
#endif
  return error;
}

inline void sync_file(const std::filesystem::path& path) {
  if (const std::error_code error = sync_to_disk(path)) throw OutputError(path, error);
}

/// A file's making, renaming or removal is on the disk once its directory is. One that we may write to but
/// not read cannot be asked.
inline void sync_directory(const std::filesystem::path& path) {
  const std::error_code error = sync_to_disk(path.empty() ? "." : path);
  if (error && error != std::errc::permission_denied) throw OutputError(path.empty() ? "." : path, error);
}

/// Each new one is on the disk after this.
inline void make_directories(const std::filesystem::path& path) {
  std::filesystem::path reached;
  for (const std::filesystem::path& part : path) {
    std::error_code error;
    if (is_directory(reached /= part, error)) continue;
    create_directories(reached, error);
    if (error) throw OutputError(path, error);
    sync_directory(reached.parent_path());
  }
}

/// `write_atomically`, but the caller syncs the directory, once for many files.
inline void replace_file(const std::filesystem::path& path, const std::function<void(std::ostream&)>& write,
                         Durability durability = Durability::synced) {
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
    if (!out) throw OutputError(path, last_system_error());
    if (durability == Durability::synced) error = sync_to_disk(partial);
    if (!error) fs::rename(partial, path, error);
    if (error) throw OutputError(path, error);
  } catch (...) {
    fs::remove(partial, error);
    throw;
  }
}

}  // namespace detail

/// `write` fills PATH.partial, which then takes the place of `path`. The stream is binary, in the "C" locale.
/// If that fails, a full disk included, an older file stays as it was and the partial one is removed.
inline void write_atomically(const std::filesystem::path& path,
                             const std::function<void(std::ostream&)>& write,
                             Durability durability = Durability::cached) {
  detail::replace_file(path, write, durability);
  if (durability == Durability::synced) detail::sync_directory(path.parent_path());
}

}  // namespace htsmag
