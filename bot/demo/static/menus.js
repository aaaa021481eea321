// Right-click menus. On a phone they open with a long press, as a sheet.
import { byId, make } from "./dom.js";

const LONG_PRESS_MS = 450;
const DRIFT_PIXELS = 10;
const menu = byId("menu");
// The finger that opened the menu is still down, and lifting it must not choose anything.
let isOpeningTouch = false;

export function openMenu(items, { x, y }) {
  menu.replaceChildren(make("div", { role: "menu", tabIndex: -1, autofocus: true }, items.filter(Boolean).map(item)));
  if (!menu.open) menu.showModal();
  const { width, height } = menu.getBoundingClientRect();
  menu.style.setProperty("--x", `${Math.max(8, Math.min(x, innerWidth - width - 8))}px`);
  menu.style.setProperty("--y", `${Math.max(8, Math.min(y, innerHeight - height - 8))}px`);
  menu.dispatchEvent(new Event("opened"));
}

export function under(element) {
  const { left, bottom } = element.getBoundingClientRect();
  return { x: left, y: bottom + 4 };
}

function item({ heading, icon, label, detail, run }) {
  if (heading) return make("h3", {}, heading);
  const onclick = () => {
    menu.close();
    run();
  };
  const text = make("span", {}, make("span.label", {}, label), detail && make("small", {}, detail));
  return make("button", { role: "menuitem", onclick }, icon, text);
}

export function onRightClick(element, open) {
  let timer, start;
  element.addEventListener("contextmenu", (event) => {
    event.preventDefault();
    if (!menu.open) open(event);
  });
  // Safari on a phone sends no `contextmenu`, so the press is timed here too.
  element.addEventListener("pointerdown", (event) => {
    if (event.pointerType === "mouse" || event.target.closest("button, a")) return;
    start = event;
    isOpeningTouch = true;
    timer = setTimeout(() => menu.open || open(event), LONG_PRESS_MS);
  });
  element.addEventListener("pointermove", ({ x, y }) => {
    if (start && Math.hypot(x - start.x, y - start.y) > DRIFT_PIXELS) clearTimeout(timer);
  });
  for (const name of ["pointerup", "pointercancel"]) element.addEventListener(name, () => clearTimeout(timer));
}

for (const name of ["pointerdown", "keydown"]) addEventListener(name, () => (isOpeningTouch = false), true);
menu.addEventListener("click", (event) => {
  if (isOpeningTouch) event.stopPropagation();
  else if (event.target === menu) menu.close();
}, true);
menu.addEventListener("contextmenu", (event) => {
  event.preventDefault();
  if (!isOpeningTouch && event.target === menu) menu.close();
});
menu.addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  const items = [...menu.querySelectorAll("button")];
  items.at((items.indexOf(document.activeElement) + step) % items.length)?.focus();
});
