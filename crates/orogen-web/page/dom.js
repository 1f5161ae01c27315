// Text from an address, a file or an error reaches the document only through `textContent`.

/** @param {string} id @returns {any} */
export const byId = (id) => document.getElementById(id);

/** @param {string} tag @param {string} text @param {string} [className] @returns {HTMLElement} */
export function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

/** @param {string} text @param {() => void} onclick @returns {HTMLElement} */
export const button = (text, onclick) => Object.assign(element("button", text), { onclick });
