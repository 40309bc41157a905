#!/usr/bin/env bash
# From a fresh Debian 12 machine to a result. Either command first installs the packages that it lacks.
set -euo pipefail
cd "$(dirname "$0")/.."

case "$*" in
  "" | run)
    cmake/install-packages.sh build library io runner
    cmake --preset release
    cmake --build --preset release --target htsmag-run --parallel "$(cmake/job-count.sh)"
    build/release/htsmag-run examples/cases/nested_40t.toml --out out --force
    ;;
  test)
    cmake/install-packages.sh build library io runner tests
    jobs=$(cmake/job-count.sh)
    cmake --preset release -DHTSMAG_BUILD_TESTS=ON
    cmake --build --preset release --parallel "$jobs"
    ctest --preset release --parallel "$jobs"
    ;;
  *)
    echo "usage: $0        builds htsmag-run and runs the 40 T case, replacing the results in out/"
    echo "       $0 test   builds and runs the tests"
    [[ $* == -h || $* == --help ]] || exit 2
    ;;
esac
