#!/usr/bin/env bash
# Installs whatever is missing of the given groups in debian-packages.txt, through sudo unless run as root.
set -euo pipefail
list=$(dirname "$0")/debian-packages.txt

usage() {
  echo "usage: $0 GROUP..., out of: $(sed -n 's/^\([a-z]*\):.*/\1/p' "$list" | xargs)" >&2
  exit 2
}

(($#)) || usage
wanted=()
for group; do
  read -ra packages <<<"$(awk -v key="$group:" '$1 == key { $1 = ""; printf "%s", $0 }' "$list")"
  ((${#packages[@]})) || usage
  wanted+=("${packages[@]}")
done

if ! command -v apt-get >/dev/null; then
  echo "There is no apt here. Make sure that you have what Debian calls: ${wanted[*]}" >&2
  exit 0
fi

missing=()
for package in "${wanted[@]}"; do
  states=$(dpkg-query --show --showformat '${db:Status-Status}\n' "$package" 2>/dev/null || true)
  grep -qx installed <<<"$states" || missing+=("$package")
done
((${#missing[@]})) || exit 0

apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 -o Dpkg::Use-Pty=0)
if (($(id -u) != 0)); then
  if ! command -v sudo >/dev/null; then
    echo "There is no sudo here. As root, run: apt-get install ${missing[*]}" >&2
    exit 1
  fi
  apt=(sudo "${apt[@]}")
fi
echo "Installing ${missing[*]}"
"${apt[@]}" update || echo "Going on with the package lists that are here." >&2
"${apt[@]}" install --yes --no-install-recommends "${missing[@]}"
