#!/usr/bin/env bash
# Lints the report's page, style and scripts, and checks that the header which embeds them is up to date.
set -euo pipefail
cd "$(dirname "$0")/.."
export NODE_PATH=/usr/share/nodejs # Debian's modules, which a Node.js from elsewhere does not look for.

/usr/bin/eslint --format unix --max-warnings 0 --report-unused-disable-directives report/*.js
node report/check_style.js report/style.css report/page.html
tidy -quiet -errors --drop-empty-elements no report/page.html
report/embed.py --check
