#include <optional>

#include "htsmag/io/detail/results/folder_lock.hpp"
#include "io/output_support.hpp"
#include "support/catch.hpp"

namespace output_test {

TEST_CASE("a folder's lock keeps out a second run of the same process", "[io][output]") {
  const ScratchDirectory folder, other;
  std::optional<detail::FolderLock> first(folder.path);
  REQUIRE_FALSE(first->error());
  // Another folder with the same lock file shows that the file's lock is enough, and outlasts a refusal.
  std::filesystem::create_hard_link(folder.path / detail::lock_file_name,
                                    other.path / detail::lock_file_name);
  for (const auto& path : {folder.path, other.path, other.path})
    CHECK_THROWS_WITH(detail::FolderLock(path), "another run is writing to " + path.string());
  first.reset();
  CHECK(std::filesystem::is_empty(folder.path));
  CHECK_FALSE(detail::FolderLock(other.path).error());
}

TEST_CASE("a file of the user's under the lock's name is kept", "[io][output]") {
  const ScratchDirectory folder;
  std::ofstream(folder.path / detail::lock_file_name) << "mine";
  detail::FolderLock(folder.path).adopt();
  CHECK(contents(folder.path / detail::lock_file_name) == "mine");
}

}  // namespace output_test
