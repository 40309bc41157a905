#!/usr/bin/env bash
# Runs the README's test command as on a machine that has only the compiler, the libraries, Catch2 and Python.
set -euo pipefail
cd "$(dirname "$0")/../.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# stand_in FOLDER SCRIPT PROGRAM...
stand_in() {
  local program
  mkdir -p "$work/$1"
  for program in "${@:3}"; do
    printf '#!/bin/sh\n%s\n' "$2" >"$work/$1/$program"
    chmod +x "$work/$1/$program"
  done
}

# What it would install where nothing is installed.
stand_in bare true dpkg-query apt-get sudo cmake ctest
asked=$(PATH=$work/bare:$PATH cmake/get-started.sh test)
expected="Installing g++ cmake make libeigen3-dev libxtensor-dev libtomlplusplus-dev libcli11-dev catch2 python3"
if [[ $asked != "$expected" ]]; then
  printf 'error: the test command says\n  %s\nand should say\n  %s\n' "$asked" "$expected" >&2
  exit 1
fi

# The real run. This machine may have more, so the rest is made to fail.
stand_in absent "echo 'error: the tests must not need this program' >&2; exit 1" chromium snakemake sbatch
for module in meshio numpy scipy snakemake yaml; do
  echo "raise ImportError('the tests must not need $module')" >"$work/absent/$module.py"
done
PATH=$work/absent:$PATH PYTHONPATH=$work/absent cmake/get-started.sh test
