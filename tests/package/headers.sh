#!/usr/bin/env bash
# Compiles each header alone, and checks that htsmag.hpp reaches every public one outside io/, and that
# every public one refuses finite math.
set -euo pipefail
cd "$(dirname "$0")/../../include"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
flags="-std=c++20 -fopenmp -Wall -Wextra -Werror -I$PWD"
flags+=" $(pkg-config --cflags eigen3 xtensor tomlplusplus | sed 's/-I/-isystem /g')"
export work flags

# Our own headers that one includes, directly or not.
reached_from() {
  g++ -I. -nostdinc -MM -MG -x c++ "$1" | grep -o 'htsmag/[^ ]*\.hpp' | sort -u
}

# Most of the time would go into these headers, which many others include. The first that fits is used.
export common="coupling/solver coupling/model core/field io/detail/case/table io/detail/tables/table_file
  io/text_file core/error"

precompile() {
  local options
  read -ra options <<<"$flags"
  echo "#include <htsmag/$1.hpp>" >"$work/${1//\//-}.hpp"
  clang++ "${options[@]}" -fpch-instantiate-templates -x c++-header "$work/${1//\//-}.hpp" \
    -o "$work/${1//\//-}.pch"
}

# A header is given one of those precompiled only if it includes it anyway, so no missing include is hidden.
compile_alone() {
  local options reached name
  read -ra options <<<"$flags"
  reached=$(reached_from "$1")
  for name in $common; do
    if grep -qx "htsmag/$name.hpp" <<<"$reached"; then
      options+=(-include-pch "$work/${name//\//-}.pch")
      break
    fi
  done
  clang++ "${options[@]}" -fsyntax-only -x c++ - <<<"#include <$1>"
}
export -f reached_from precompile compile_alone

left_out=$(comm -3 <(reached_from htsmag/htsmag.hpp | grep -v /detail/) \
  <(find htsmag -name '*.hpp' -not -path '*/io/*' -not -path '*/detail/*' | sort))
if [[ $left_out ]]; then
  echo "error: htsmag.hpp must include every public header but those of io/. It differs in: $left_out" >&2
  exit 1
fi

while read -r header; do
  if ! reached_from "$header" | grep -x htsmag/core/floating_point.hpp >/dev/null; then
    echo "error: $header must include core/floating_point.hpp, which refuses -ffast-math" >&2
    exit 1
  fi
done < <(find htsmag -name '*.hpp' -not -path '*/detail/*')

jobs=$(../cmake/job-count.sh)
xargs -n 1 <<<"$common" | xargs -P "$jobs" -I{} bash -c 'precompile {}'
mapfile -t headers < <(find htsmag -name '*.hpp' | sort)
printf '%s\n' "${headers[@]}" | xargs -P "$jobs" -I{} bash -c 'compile_alone {}'
echo "${#headers[@]} headers compile alone."
