// Builds elements. Text is only ever added as text, never parsed as markup.

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat().filter((child) => child || child === 0));
  return node;
}

const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const embedded = (id) => JSON.parse(document.getElementById(id).textContent);

function digits(value, most = 3) {
  const notation = Math.abs(value) >= 1e15 ? "scientific" : "standard";
  return value.toLocaleString("en-US", { maximumSignificantDigits: most, notation }).replace("-", "−");
}
