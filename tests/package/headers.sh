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

# core/field.hpp brings Eigen and xtensor, which take most of the time. Only a header that includes it anyway
# is given it precompiled, so no missing include is hidden.
compile_alone() {
  local options
  read -ra options <<<"$flags"
  if reached_from "$1" | grep -x htsmag/core/field.hpp >/dev/null && [[ $1 != htsmag/core/field.hpp ]]; then
    options+=(-include-pch "$work/field.pch")
  fi
  clang++ "${options[@]}" -fsyntax-only -x c++ - <<<"#include <$1>"
}
export -f reached_from compile_alone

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

read -ra options <<<"$flags"
echo '#include <htsmag/core/field.hpp>' >"$work/field.hpp"
clang++ "${options[@]}" -fpch-instantiate-templates -x c++-header "$work/field.hpp" -o "$work/field.pch"
mapfile -t headers < <(find htsmag -name '*.hpp' | sort)
printf '%s\n' "${headers[@]}" | xargs -P "$(../cmake/job-count.sh)" -I{} bash -c 'compile_alone {}'
echo "${#headers[@]} headers compile alone."
