#!/usr/bin/env bash
# Runs docs/api/check.sh on seeded.hpp alone. It must fail, and list just the lines that are marked there.
set -euo pipefail
cd "$(dirname "$0")"

tree=$(mktemp -d)
trap 'rm -rf "$tree"' EXIT
mkdir -p "$tree/docs" "$tree/include/htsmag"
cp -r ../../docs/api "$tree/docs"
cp seeded.hpp "$tree/include/htsmag"

if "$tree/docs/api/check.sh" seeded.hpp >"$tree/list" 2>/dev/null; then
  echo "docs/api/check.sh passed a header with omissions" >&2
  exit 1
fi
diff <(grep -n '// missing$' seeded.hpp | cut -d: -f1) <(grep -oP 'seeded\.hpp:\K\d+' "$tree/list" | sort -n) || {
  cat "$tree/list"
  exit 1
}
echo "docs/api/check.sh found all $(wc -l <"$tree/list") seeded omissions, and nothing else"
