#!/usr/bin/env bash
# Builds and runs the tutorials from an installed htsmag alone. Arguments go to cmake --build.
set -euo pipefail
cd "$(dirname "$0")/../.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

cmake -B "$work/library" -DHTSMAG_BUILD_RUNNER=OFF -DHTSMAG_BUILD_TESTS=OFF >/dev/null
cmake --install "$work/library" --prefix "$work/prefix" >/dev/null
# g++ objects when xtensor copies a blank AutoDiffScalar, before it fills the array.
cmake -S "$work/prefix/share/htsmag/examples" -B "$work/tutorials" -DCMAKE_PREFIX_PATH="$work/prefix" \
  -DCMAKE_CXX_COMPILER=g++ -DCMAKE_CXX_FLAGS_RELEASE=-O1 \
  -DCMAKE_CXX_FLAGS="-Wall -Wextra -Wconversion -Wno-maybe-uninitialized -Werror" >/dev/null
cmake --build "$work/tutorials" "$@"
ctest --test-dir "$work/tutorials" --output-on-failure --no-tests=error
