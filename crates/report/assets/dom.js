// Finding and making elements.

export const find = (selector) => document.querySelector(selector);

/** Strings among the children become text, never markup. */
export function element(tag, { style, ...properties }, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  Object.assign(made.style, style);
  made.append(...children);
  return made;
}

export function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.append(...children);
  return made;
}

/** A colour of the style sheet, as it is in the light or the dark. */
export const color = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();

const COLORS = 8;
export const lineColorName = (index) => `line-${index % COLORS}`;
