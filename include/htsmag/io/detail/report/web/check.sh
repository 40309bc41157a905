#!/usr/bin/env bash
# Lints the report's page, style and scripts, and checks that the header which embeds them is up to date.
set -euo pipefail
cd "$(dirname "$0")"
export NODE_PATH=/usr/share/nodejs # Debian's modules, which a Node.js from elsewhere does not look for.

/usr/bin/eslint --format unix --max-warnings 0 --report-unused-disable-directives ./*.js
node check_style.js style.css page.html
tidy -quiet -errors --drop-empty-elements no page.html
./embed.py --check
