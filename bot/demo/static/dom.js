export const byId = (id) => document.getElementById(id);

// Children are nodes or plain text. Only `innerHTML` takes markup, and only the server's.
export function make(tag, properties = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = Object.assign(document.createElement(name || "div"), properties);
  element.classList.add(...classes);
  element.append(...children.flat().filter(Boolean));
  return element;
}

export function avatar({ name }) {
  const letters = [...name];
  const element = make("span.avatar", { ariaHidden: "true" }, letters[0]?.toUpperCase());
  const hue = letters.reduce((sum, letter) => (sum * 31 + letter.codePointAt(0)) % 360, 0);
  element.style.background = name === "Backchannel" ? "var(--accent)" : `hsl(${hue} 45% 38%)`;
  return element;
}

export const isTouch = () => matchMedia("(pointer: coarse)").matches;

let fading;
export function toast(text) {
  const element = byId("toast");
  element.textContent = text;
  // Shown afresh, so that it lies above an open form.
  element.togglePopover(false);
  element.togglePopover(true);
  clearTimeout(fading);
  fading = setTimeout(() => element.togglePopover(false), 4500);
}
