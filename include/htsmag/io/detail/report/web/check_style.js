/* Lints a style sheet against the CSS grammar and against its page: node check_style.js STYLE PAGE */
"use strict";
const fs = require("fs");
const css = require("css-tree");

const [stylePath, pagePath] = process.argv.slice(2);
const page = fs.readFileSync(pagePath, "utf8");

function complain(line, text) {
  process.stderr.write(`${stylePath}:${line}: ${text}\n`);
  process.exitCode = 1;
}

// The grammar cannot judge a custom property, or a value that holds one.
function checkDeclaration({property, value, loc}) {
  if (property.startsWith("--")) return;
  const usesVariable = css.find(value, node => node.type === "Function" && node.name === "var");
  const error = usesVariable ? css.lexer.checkPropertyName(property)
                             : css.lexer.matchProperty(property, value).error;
  if (error) complain(loc.start.line, `${property}: ${error.message}`);
}

function checkBlock({children, loc}) {
  if (children.isEmpty) complain(loc.start.line, "the block is empty");
  const properties = children.toArray().filter(node => node.type === "Declaration").map(d => d.property);
  for (const [k, property] of properties.entries()) {
    if (properties.indexOf(property) < k) complain(loc.start.line, `${property} is set twice`);
  }
}

function checkAtRule({name, prelude, loc}) {
  const error = css.lexer.checkAtruleName(name) ?? css.lexer.matchAtrulePrelude(name, prelude).error;
  if (error) complain(loc.start.line, `@${name}: ${error.message}`);
  if (name === "import") complain(loc.start.line, "the report must not load another file");
}

function checkId({name, loc}) {
  if (!page.includes(`id="${name}"`)) complain(loc.start.line, `${pagePath} has no element #${name}`);
}

const checks = {Declaration: checkDeclaration, Block: checkBlock, Atrule: checkAtRule, IdSelector: checkId,
                Url: ({loc}) => complain(loc.start.line, "the report must not load another file")};
const sheet = css.parse(fs.readFileSync(stylePath, "utf8"),
                        {positions: true, onParseError: error => complain(error.line, error.message)});
css.walk(sheet, node => checks[node.type]?.(node));
