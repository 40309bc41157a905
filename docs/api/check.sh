#!/usr/bin/env bash
# Builds the API reference into build/api/html, and fails with a list of the public names that lack their line
# and of Doxygen's warnings. An argument such as `thermal/` or `io/csv.hpp` keeps only the entries of that path.
set -euo pipefail
cd "$(dirname "$0")/../.."

only=${1:-}
only=${only##*include/htsmag/}
if (($# > 1)) || [[ ! -e include/htsmag/$only ]]; then
  echo "usage: $0 [FOLDER or HEADER of include/htsmag]" >&2
  exit 2
fi

# A header in a detail/ folder counts only if it opens a public namespace.
headers=$({
  find include/htsmag -name '*.hpp' -not -path '*/detail/*'
  grep -rlP --include='*.hpp' '^namespace htsmag(?!::detail)' include/htsmag
} | sort -u | xargs)

rm -rf build/api
mkdir -p build/api
HEADERS=$headers doxygen docs/api/Doxyfile
{
  /usr/bin/python3 docs/api/missing_lines.py build/api/xml
  awk '!seen[$0]++' build/api/warnings.txt
} >build/api/faults.txt

if grep -F "${only:+include/htsmag/$only}" build/api/faults.txt; then
  echo "Each public name needs a comment of its own: /// above it, or ///< behind it." >&2
  exit 1
fi
echo "The API reference is in build/api/html/index.html"
