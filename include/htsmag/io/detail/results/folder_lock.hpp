// Keeps a second run out of a folder, be it in this process, in another, or on another node.
#pragma once

#include <cerrno>
#include <filesystem>
#include <string_view>
#include <system_error>
#include <utility>

#include "htsmag/core/error.hpp"
#include "htsmag/io/output_file.hpp"

#if __has_include(<sys/file.h>)
#include <sys/file.h>
#include <sys/stat.h>
#endif

namespace htsmag::detail {

inline constexpr std::string_view lock_file_name = "htsmag.lock";

/// Whether a failure to lock says that the file system has no locks: Lustre mounted without `flock`, or NFS
/// without its lock service. 524 is the kernel's own ENOTSUPP, which some file systems let through.
inline bool means_no_locks(std::error_code error) {
  return error == std::errc::function_not_supported || error == std::errc::no_lock_available ||
         error == std::errc::not_supported || error == std::errc::operation_not_supported ||
         error == std::errc::invalid_argument || error.value() == 524;
}

#if __has_include(<sys/file.h>)

class Descriptor {
 public:
  Descriptor() = default;
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { close(); }

  bool open(const std::filesystem::path& path, int flags) {
    close();
    number_ = ::open(path.c_str(), flags | O_CLOEXEC, 0666);
    return number_ >= 0;
  }
  [[nodiscard]] int number() const { return number_; }

 private:
  void close() {
    if (number_ >= 0) ::close(std::exchange(number_, -1));
  }

  int number_ = -1;
};

/// A lock on an empty file that is open for writing, since NFS passes no other kind to its server. The system
/// lifts it when the process ends, however it does, so the file of a killed run is no obstacle.
class FolderLock {
 public:
  /// Throws InvalidInput if another run holds it. For any other failure, see `error`.
  explicit FolderLock(const std::filesystem::path& folder) : path_(folder / lock_file_name) {
    // The folder's own lock reaches only this node, but it works on any file system, and older runs take it.
    bool busy = folder_.open(folder, O_RDONLY) && ::flock(folder_.number(), LOCK_EX | LOCK_NB) != 0 &&
                errno == EWOULDBLOCK;
    for (int tries = 0; !busy && tries < 10; ++tries) {
      error_ = open_and_lock();
      busy = error_ == std::errc::operation_would_block;
      // The run before may have removed the file just as this one opened it.
      if (error_ != std::errc::no_such_file_or_directory && error_.value() != ESTALE) break;
    }
    require(!busy, "another run is writing to ", folder.string());
  }
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;

  /// The file goes before the lock does. One with content is not ours.
  ~FolderLock() {
    struct stat status {};
    if (ours_ && ::fstat(file_.number(), &status) == 0 && status.st_size == 0) ::unlink(path_.c_str());
  }

  [[nodiscard]] std::error_code error() const { return error_; }

  /// Takes over the file that a killed run has left, which a refused run must not.
  void adopt() { ours_ = ours_ || !error_; }

 private:
  std::error_code open_and_lock() {
    ours_ = file_.open(path_, O_RDWR | O_CREAT | O_EXCL);
    if (!ours_ && (errno != EEXIST || !file_.open(path_, O_RDWR | O_NOFOLLOW))) return last_system_error();
    if (const std::error_code error = lock(file_.number())) return error;
    // Opening it again, unlike stat, makes NFS ask its server.
    Descriptor named;
    struct stat held {};
    struct stat found {};
    if (!named.open(path_, O_RDONLY) || ::fstat(named.number(), &found) != 0 ||
        ::fstat(file_.number(), &held) != 0)
      return last_system_error();
    return held.st_ino == found.st_ino ? std::error_code() : std::error_code(ESTALE, std::generic_category());
  }

  /// Both kinds belong to the open file. A plain F_SETLK belongs to the process, and would admit its threads.
  static std::error_code lock(int file) {
#ifdef F_OFD_SETLK
    struct flock whole {};
    whole.l_type = F_WRLCK;
    whole.l_whence = SEEK_SET;
    if (::fcntl(file, F_OFD_SETLK, &whole) == 0) return {};
    if (errno == EACCES) errno = EWOULDBLOCK;
    if (!means_no_locks(last_system_error())) return last_system_error();
#endif
    return ::flock(file, LOCK_EX | LOCK_NB) == 0 ? std::error_code() : last_system_error();
  }

  std::filesystem::path path_;
  Descriptor folder_, file_;
  std::error_code error_;
  bool ours_ = false;
};

#else

struct FolderLock {
  explicit FolderLock(const std::filesystem::path&) {}
  [[nodiscard]] std::error_code error() const { return std::make_error_code(std::errc::not_supported); }
  void adopt() {}
};

#endif

}  // namespace htsmag::detail
