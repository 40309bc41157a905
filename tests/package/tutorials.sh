#!/usr/bin/env bash
# Builds and runs today's tutorials and the released ones from an installed htsmag alone, and checks
# htsmag::precompiled against the headers. Arguments go to cmake --build.
set -euo pipefail
cd "$(dirname "$0")/../.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fail() {
  echo "error: $*" >&2
  exit 1
}

cmake -B "$work/library" -DHTSMAG_BUILD_RUNNER=OFF -DHTSMAG_BUILD_TESTS=OFF >/dev/null
cmake --install "$work/library" --prefix "$work/prefix" >/dev/null
# g++ objects when xtensor copies a blank AutoDiffScalar, before it fills the array.
cmake -S tests/package/tutorials -B "$work/build" -DCMAKE_PREFIX_PATH="$work/prefix" \
  -DEXAMPLES="$work/prefix/share/htsmag/examples" -DCMAKE_CXX_COMPILER=g++ -DCMAKE_BUILD_TYPE=Release \
  -DCMAKE_CXX_FLAGS_RELEASE=-O1 -DCMAKE_CXX_FLAGS="-Wall -Wextra -Wconversion -Wno-maybe-uninitialized -Werror" |
  sed -n /released/p
cmake --build "$work/build" "$@"
ctest --test-dir "$work/build" --output-on-failure --no-tests=error

cd "$work/build"
./08_header_only >header_only.txt
diff header_only.txt <(today/08_quench) || fail "htsmag::precompiled changes what tutorial 08 prints"

# defines TARGET PATTERN: whether the target's own object files hold such a function.
defines() {
  find . -path "*/$1.dir/*.o" -exec nm --demangle --defined-only {} + | grep -E "$2" >/dev/null
}
for code in Tasks::run 'MemepMinimiser<double>::[^~]' 'ThermalSolver<' 'ElasticSolver<' 'htsmag::copper<' \
  evaluate_chunk; do
  defines 08_header_only "$code" || fail "the headers give tutorial 08 nothing that matches $code"
  if defines 08_quench "$code"; then fail "with htsmag::precompiled, tutorial 08 still compiles $code"; fi
done
nm --undefined-only today/libhtsmag-precompiled.a | grep GOMP_parallel >/dev/null ||
  fail "htsmag::precompiled has no threads"
echo "With htsmag::precompiled, tutorial 08 compiles no solver, and prints the same."
