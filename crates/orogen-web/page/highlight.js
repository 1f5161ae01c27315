// Colours a line of WGSL or TOML.

import { element } from "./dom.js";

const NUMBER = String.raw`\b\d[\w.]*(?:[eE][-+]\d+)?`;
const TOKENS = {
  wgsl: new RegExp(
    String.raw`(?<comment>//.*)|(?<literal>${NUMBER}|\b(?:true|false)\b)` +
      String.raw`|\b(?<keyword>fn|let|var|const|struct|return|if|else|for|while|loop|switch|case|default|break|continue|continuing|alias)\b` +
      String.raw`|\b(?<type>[fiu]32|bool|array|vec[234][fiu]?|mat[234]x[234]f?|[A-Z][a-z]\w*)\b`,
    "g",
  ),
  recipe: new RegExp(
    String.raw`(?<comment>#.*)|(?<keyword>^\s*\[[\w.]+\])|(?<literal>"(?:\\.|[^"\\])*"|'[^']*'|${NUMBER}|\b(?:true|false)\b)`,
    "g",
  ),
};

/** @param {string} text @param {"wgsl" | "recipe"} language @returns {HTMLElement} */
export function coloredLine(text, language) {
  const line = element("div", "");
  let done = 0;
  for (const token of text.matchAll(TOKENS[language])) {
    const kind = Object.keys(token.groups).find((name) => token.groups[name] !== undefined);
    line.append(text.slice(done, token.index), element("span", token[0], kind));
    done = token.index + token[0].length;
  }
  line.append(text.slice(done));
  return line;
}
