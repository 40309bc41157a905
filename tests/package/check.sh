#!/usr/bin/env bash
# Builds the packages, and uses htsmag from outside the tree in every way that docs/install.md offers.
set -euo pipefail
cd "$(dirname "$0")/../.."
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -r tests/package/consumer "$work/source"
cp -r tests/package/precompiled "$work/source"

fail() {
  echo "error: $*" >&2
  exit 1
}

# Shows a command's output only if it fails.
quietly() {
  "$@" >"$work/log" 2>&1 || {
    cat "$work/log"
    fail "$*"
  }
}

configure() {
  cmake -S "$work/source" -B "$work/$1" -DCMAKE_CXX_COMPILER="$2" -DCMAKE_EXPORT_COMPILE_COMMANDS=ON "${@:3}"
}

# consume NAME COMPILER on|off CMAKE_ARGUMENT...
consume() {
  local build=$work/$1 command flag threads
  quietly configure "$1" "$2" "${@:4}"
  quietly cmake --build "$build" --parallel
  echo -n "$1, $2: "
  "$build/consumer" "$3"
  if grep '"file":' "$build/compile_commands.json" | grep -vF -e "$work/source/" -e /htsmag_precompiled.cpp; then
    fail "$1 builds programs of ours"
  fi
  if [[ $(find "$build" -name 'htsmag_precompiled*.o') ]]; then
    fail "$1 builds htsmag::precompiled, which it does not link"
  fi
  # It is there all the same, from the copy under test, with threads if the consumer has them.
  read -ra command < <(grep '"command":.*htsmag_precompiled\.cpp' "$build/compile_commands.json")
  [[ ${command[-1]} == "$work"/* ]] || fail "$1 took htsmag::precompiled from elsewhere"
  [[ ${command[*]} == *-fopenmp* ]] && threads=on || threads=off
  [[ $threads == "$3" ]] || fail "$1 has OpenMP $threads in htsmag::precompiled"
  read -ra command < <(grep '"command":.*consumer\.cpp' "$build/compile_commands.json")
  for flag in "${command[@]}"; do
    [[ $flag != -* || $flag =~ ^-(I|isystem$|std=|fopenmp|o$|c$) ]] || fail "$1 forces the flag $flag"
  done
  # It must be the copy under test, not one that this machine has.
  [[ ${command[*]} =~ (-I|-isystem\ )$work/ ]] || fail "$1 took its headers from elsewhere"
}

# A user's build, which must get through the warnings that clang++ 19 finds in libstdc++ 12. The tests have
# built the runner with g++ and optimised it, which takes several times as long.
package=$work/package
quietly env -u HTSMAG_WERROR cmake --preset package -B "$package" -DCMAKE_CXX_COMPILER=clang++-19 \
  -DCMAKE_CXX_FLAGS_RELEASE="-O0 -DNDEBUG"
quietly env -u HTSMAG_WERROR cmake --build "$package" --target package
if grep -e -Werror "$package/compile_commands.json"; then fail "a user's build has -Werror"; fi
if grep -e -march= "$package/compile_commands.json"; then fail "the packaged runner is not portable"; fi
version=$("$package/htsmag-run" --version | cut -d' ' -f2)

quietly cmake --install "$package" --prefix "$work/installed"
mv "$work/installed" "$work/moved"
found=-DCMAKE_PREFIX_PATH=$work/moved
consume find_package g++ on "$found" -DWANTED_VERSION="$version"
consume compiler-without-openmp clang++ off "$found" -DCMAKE_DISABLE_FIND_PACKAGE_OpenMP=ON
if configure too-new g++ "$found" -DWANTED_VERSION=999 >/dev/null 2>&1; then
  fail "find_package accepts version 999"
fi

export PKG_CONFIG_PATH=$work/moved/share/pkgconfig
read -ra flags < <(pkg-config --cflags --libs "htsmag = $version")
quietly g++ -std=c++20 "${flags[@]}" "$work/source/consumer.cpp" -o "$work/by-pkg-config"
echo -n "pkg-config, g++: "
"$work/by-pkg-config" off

mkdir "$work/repository"
cp -r CMakeLists.txt bench cmake examples include runner tests "$work/repository"
git=(git -C "$work/repository" -c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false)
quietly "${git[@]}" init --initial-branch main
quietly "${git[@]}" add .
quietly "${git[@]}" commit --message "A copy of the tree"
consume add_subdirectory clang++ on -DSUBDIRECTORY="$work/repository"
# tutorials.sh tries htsmag::precompiled from an installed copy.
quietly configure add_subdirectory clang++ -DPRECOMPILED=ON
quietly cmake --build "$work/add_subdirectory" --target shares-solvers
"$work/add_subdirectory/precompiled/shares-solvers"
echo "A program and its shared library run htsmag::precompiled, with a flag that was given to it."
consume FetchContent g++ off -DGIT_URL="file://$work/repository" -DHTSMAG_USE_OPENMP=OFF

mkdir "$work/tar"
tar -xf "$package"/htsmag-*.tar.gz -C "$work/tar" --strip-components 1
consume archive clang++ off -DCMAKE_PREFIX_PATH="$work/tar" -DHTSMAG_USE_OPENMP=OFF

dpkg-deb --extract "$package"/htsmag_*.deb "$work/dpkg"
usr=$work/dpkg/usr
(cd "$root/include" && find htsmag -name '*.hpp' | sort | sed 's/.*/#include <&>/') >"$work/everything.hpp"
consume deb clang++ on -DCMAKE_PREFIX_PATH="$usr" -DEVERYTHING="$work/everything.hpp"
case_file=$usr/share/htsmag/examples/cases/double_pancake.toml
"$work/deb/two-units" "$case_file"
echo "Two units with every header link, and read a case."
"$usr/bin/htsmag-run" "$case_file" --set time.end=10 --out "$work/out" --quiet
depends=$(dpkg-deb --field "$package"/htsmag_*.deb Depends)
echo "The .deb's runner works. It depends on: $depends"
for needed in libeigen3-dev libxtensor-dev libtomlplusplus-dev libtomlplusplus3 libstdc++6; do
  [[ $depends == *$needed* ]] || fail "the .deb does not depend on $needed"
done
