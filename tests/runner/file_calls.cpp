// Preloaded into the runner on Linux, to watch its file system calls and to make them fail.
//
//   CALL_LOG=FILE   appends "fsync PATH", "rename PATH" (the new name) and "mkdir PATH"
//   FAIL_FSYNC=N    makes the Nth fsync fail with EIO
//   FAIL_LOCKS=E    makes every lock fail with the error number E
#include <dlfcn.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>

namespace {

int setting(const char* name) {
  const char* const text = std::getenv(name);
  return text ? std::atoi(text) : 0;
}

int fail(int error) {
  errno = error;
  return -1;
}

template <class... Arguments>
int real(const char* name, Arguments... arguments) {
  return reinterpret_cast<int (*)(Arguments...)>(dlsym(RTLD_NEXT, name))(arguments...);
}

void note(const char* call, const char* path) {
  const char* const name = std::getenv("CALL_LOG");
  if (std::FILE* const log = name ? std::fopen(name, "a") : nullptr) {
    std::fprintf(log, "%s %s\n", call, path);
    std::fclose(log);
  }
}

}  // namespace

/// It does not wait for the disk.
extern "C" int fsync(int file) {
  static int count = 0;
  char link[64], path[4096] = {};
  std::snprintf(link, sizeof link, "/proc/self/fd/%d", file);
  if (readlink(link, path, sizeof path - 1) > 0) note("fsync", path);
  return ++count == setting("FAIL_FSYNC") ? fail(EIO) : 0;
}

extern "C" int rename(const char* from, const char* to) noexcept {
  note("rename", to);
  return real("rename", from, to);
}

extern "C" int mkdir(const char* path, mode_t mode) noexcept {
  note("mkdir", path);
  return real("mkdir", path, mode);
}

extern "C" int flock(int file, int operation) noexcept {
  return setting("FAIL_LOCKS") ? fail(setting("FAIL_LOCKS")) : real("flock", file, operation);
}

extern "C" int fcntl(int file, int command, ...) {
  std::va_list rest;
  va_start(rest, command);
  void* const argument = va_arg(rest, void*);
  va_end(rest);
  if (command == F_OFD_SETLK && setting("FAIL_LOCKS")) return fail(setting("FAIL_LOCKS"));
  return real("fcntl", file, command, argument);
}
