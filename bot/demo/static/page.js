// Draws each answer of the demo: the sidebar and header here, the rest in their own files.
import { drawComposer } from "./composer.js";
import { avatar, byId, make } from "./dom.js";
import { openForm } from "./forms.js";
import { openMenu, under } from "./menus.js";
import { drawMessages } from "./messages.js";
import { ask, onAnswer, seen } from "./server.js";
import { drawTour, task } from "./tour.js";

const SIGNS = { channel: "#", "private-channel": "#", thread: "↳", "private-thread": "↳", direct: "@" };
// By person and channel, the newest message that they have had on screen.
const read = new Map();
let openedAt;

function label({ kind, name }) {
  return [make("span.sign", { ariaHidden: "true" }, SIGNS[kind]), make("span.label", {}, name),
    kind.startsWith("private") && make("small.tag", { ariaHidden: "true" }, "private")];
}

function isUnread({ id, newest }) {
  return BigInt(newest) > BigInt(read.get(`${seen.person} ${id}`) ?? openedAt);
}

function drawSidebar({ server, channels, channel, people, person }) {
  byId("server").textContent = server;
  byId("channels").replaceChildren(...channels.map((each) => make(`button.${each.kind}`,
    { onclick: () => ask({ channel: each.id }), ariaCurrent: String(each.id === channel) },
    label(each), isUnread(each) && make("span.unread", { title: "Unread", ariaHidden: "true" }))));
  byId("people").replaceChildren(...people.map((each) => make("button",
    { onclick: () => ask({ person: each.id }), ariaCurrent: String(each.id === person) },
    avatar(each), make("span.label", {}, each.name), make("small.tag", {}, each.role))));
  byId("open-sidebar").classList.toggle("has-news", channels.some(isUnread));
}

onAnswer((answer, before) => {
  const hasMoved = !before.messages || answer.person !== before.person || answer.channel !== before.channel;
  const place = answer.channels.find(({ id }) => id === answer.channel);
  const you = answer.people.find(({ id }) => id === answer.person);
  openedAt ??= answer.newest;
  read.set(`${answer.person} ${place.id}`, place.newest);
  drawSidebar(answer);
  byId("place").replaceChildren(...label(place).filter(Boolean));
  byId("you").replaceChildren(avatar(you), make("span", {}, make("b", {}, `You are ${you.name}`), make("small", {}, you.role)));
  if (answer.person !== before.person) byId("you").animate([{ background: "#5865f2" }, {}], 1200);
  drawComposer(answer, place.kind.endsWith("channel") ? `#${place.name}` : place.name, hasMoved);
  drawMessages(answer, hasMoved);
  drawTour(answer, before, hasMoved);
  if (answer.form) {
    const [first] = answer.form.fields;
    if (first) first.value ||= task()?.draft;
    openForm({ ...answer.form, submit: (values) => ask({ do: "submit", values }) });
  }
});

byId("you").onclick = () => openMenu([
  { heading: "Become anyone" },
  ...seen.people.map((each) => ({ icon: avatar(each), label: each.name, detail: each.role, run: () => ask({ person: each.id }) })),
], under(byId("you")));
byId("skip-ahead").onclick = () => ask({ do: "skip_ahead" });
byId("open-sidebar").onclick = () => document.body.classList.add("sidebar-open");
byId("shade").onclick = byId("sidebar").onclick = () => document.body.classList.remove("sidebar-open");

ask();
