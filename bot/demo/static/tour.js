// The tour's panel, and the marks on what to press next.
import { draft } from "./composer.js";
import { byId, isTouch, make } from "./dom.js";
import { reveal } from "./messages.js";
import { ask, seen } from "./server.js";

const panel = byId("tour");
const move = (how) => ask({ do: "tour", move: how });
const isThere = ({ tour, person, channel }) => tour.person === person && tour.channel === channel;
let isClosed = false;

// The step, while it waits for the visitor to do something here.
export function task() {
  const { tour } = seen;
  return tour && !isClosed && !tour.isDone && isThere(seen) ? tour : null;
}

export function drawTour(answer, before, hasMoved) {
  const { tour } = answer;
  panel.hidden = !tour || isClosed;
  byId("show-tour").hidden = !tour || !isClosed;
  if (!tour) return;
  const button = (label, style, onclick) => make(`button.${style}`, { onclick }, label);
  const isLast = tour.number === tour.of;
  const text = make(".text", { innerHTML: isTouch() ? tour.html.replace("Right-click", "Press and hold") : tour.html });
  const progress = make("progress", { max: tour.of, value: tour.number, ariaHidden: "true" });
  panel.classList.toggle("done", tour.isTask && tour.isDone);
  panel.replaceChildren(progress,
    make(".words", {}, make("h2", {}, make("small", {}, `${tour.number} of ${tour.of}`), tour.title), text),
    make(".buttons", {},
      !isLast && button("Hide tour", "plain", () => show(false)),
      !tour.isDone && button("Skip", "plain", () => move("next")),
      !tour.isDone && (isThere(answer)
        ? button("Do it for me", "button.style-2", () => move("do"))
        : button("Take me there", "button.style-1", () => move("back"))),
      tour.isDone && (isLast
        ? button("Explore", "button.style-1", () => show(false))
        : button("Next", "button.style-1.pointed", () => move("next")))));
  const isNew = hasMoved || before.tour?.number !== tour.number;
  if (isNew && task()?.controls.includes("Send")) draft(tour.draft);
  if (tour.isDone && byId("text").value === tour.draft) draft("");
  point();
  const pointed = document.querySelector("#messages .pointed");
  if (isNew && pointed) reveal(pointed.closest(".message"));
}

function point() {
  for (const element of document.querySelectorAll(".pointed:not(#tour *)")) element.classList.remove("pointed");
  const step = task();
  if (!step) return;
  const buttons = [...document.querySelectorAll("#messages button, #menu[open] button, #send")];
  const labelled = (label) => buttons.findLast((b) => (b.querySelector(".label") ?? b).textContent === label);
  for (const element of [byId(`message-${step.message}`), ...step.controls.map(labelled)]) element?.classList.add("pointed");
}

function show(isShown) {
  isClosed = !isShown;
  drawTour(seen, seen, false);
}

byId("show-tour").onclick = () => show(true);
byId("menu").addEventListener("opened", point);
