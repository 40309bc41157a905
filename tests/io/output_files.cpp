#include <sys/resource.h>

#include <csignal>
#include <limits>
#include <stdexcept>

#include "htsmag/io/detail/results/base64.hpp"
#include "htsmag/io/detail/results/json_writer.hpp"
#include "htsmag/io/output_file.hpp"
#include "io/output_support.hpp"
#include "support/catch.hpp"

namespace output_test {

/// While it lives, this process cannot make a file grow past `bytes`, as on a full disk.
class FileSizeLimit {
 public:
  explicit FileSizeLimit(rlim_t bytes) : handler_(std::signal(SIGXFSZ, SIG_IGN)) {
    getrlimit(RLIMIT_FSIZE, &before_);
    const rlimit limit{bytes, before_.rlim_max};
    setrlimit(RLIMIT_FSIZE, &limit);
  }
  FileSizeLimit(const FileSizeLimit&) = delete;
  FileSizeLimit& operator=(const FileSizeLimit&) = delete;
  ~FileSizeLimit() {
    setrlimit(RLIMIT_FSIZE, &before_);
    std::signal(SIGXFSZ, handler_);
  }

 private:
  void (*handler_)(int);
  rlimit before_{};
};

inline std::string failure_of(const std::filesystem::path& path, const std::string& text) {
  try {
    write_atomically(path, [&](std::ostream& out) { out << text; });
  } catch (const OutputError& error) {
    return error.what();
  }
  return "none";
}

TEST_CASE("an output file is replaced whole or not at all", "[io][output]") {
  const ScratchDirectory scratch;
  const auto path = scratch.path / "result.txt";
  write_atomically(
      path, [](std::ostream& out) { out << "old"; }, Durability::synced);

  SECTION("a full disk, met in a write or only at the close") {
    for (const std::size_t size : {200, 100'000}) {
      const std::string failure = [&] {
        const FileSizeLimit limit(100);
        return failure_of(path, std::string(size, 'x'));
      }();
      CHECK(failure == "cannot write " + path.string() + ": " + std::generic_category().message(EFBIG));
    }
  }
  SECTION("a writer that throws") {
    const auto write = [](std::ostream& out) {
      out << "new" << std::flush;
      throw std::logic_error("midway");
    };
    CHECK_THROWS_AS(write_atomically(path, write), std::logic_error);
  }
  SECTION("a missing directory") {
    CHECK(failure_of(scratch.path / "no" / "file", "new").ends_with(std::generic_category().message(ENOENT)));
  }
  CHECK(contents(path) == "old");
  CHECK(std::distance(std::filesystem::directory_iterator(scratch.path), {}) == 1);
  CHECK(failure_of(path, "new") == "none");
  CHECK(contents(path) == "new");
}

TEST_CASE("any bytes stay text", "[io][output]") {
  CHECK(detail::xml_text("<a b=\"µ\">&'\x01\xFF") == "&#60;a b=&#34;µ&#34;&#62;&#38;&#39;\uFFFD\uFFFD");
  CHECK(detail::json_string("</b>\"\\\n\x1Fµ\xC3") == "\"\\u003c/b>\\\"\\\\\\n\\u001fµ\uFFFD\"");
  CHECK(detail::csv_text("HTS-1") == "HTS-1");
  CHECK(detail::csv_text("a,\"b\"\n") == "\"a,\"\"b\"\"\n\"");
  CHECK(detail::csv_text("=1+1") == "'=1+1");
  CHECK(detail::csv_text("").empty());
}

TEST_CASE("JSON is nested, exact, and has no bare NaN", "[io][output]") {
  std::ostringstream out;
  detail::JsonWriter json(out);
  json.object([&] {
    json.member("numbers",
                std::vector{0.1 + 0.2, -infinity<double>, std::numeric_limits<double>::quiet_NaN()});
    json.key("list").array([&] {
      json.object([&] { json.member("on", true); });
      json.object([] {});
    });
    json.member("nothing", nullptr);
  });
  CHECK(out.str() == R"({
  "numbers": [0.30000000000000004, "-inf", "nan"],
  "list": [
    {
      "on": true
    },
    {}
  ],
  "nothing": null
}
)");
}

TEST_CASE("base64 gives the test vectors of RFC 4648", "[io][output]") {
  const std::vector<std::uint8_t> bytes{'f', 'o', 'o', 'b', 'a', 'r'};
  const std::string expected[] = {"", "Zg==", "Zm8=", "Zm9v", "Zm9vYg==", "Zm9vYmE=", "Zm9vYmFy"};
  std::string text;
  for (std::size_t size = 0; size <= bytes.size(); ++size) {
    detail::encode_base64({bytes.data(), size}, text);
    CHECK(text == expected[size]);
  }
}

}  // namespace output_test
