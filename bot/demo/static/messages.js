// Draws a channel's messages, and answers clicks on them.
import { replyTo } from "./composer.js";
import { avatar, byId, make, toast } from "./dom.js";
import { openForm } from "./forms.js";
import { onRightClick, openMenu, under } from "./menus.js";
import { ask, seen } from "./server.js";

const JUMP = /^https:\/\/discord\.com\/channels\/[^/]+\/(\d+)(?:\/(\d+))?/;
const UNITS = [["day", 86400], ["hour", 3600], ["minute", 60], ["second", 1]];
const list = byId("messages");
let drawn = new Map();
let staysAtEnd = true;

export function drawMessages(answer, hasMoved) {
  const earlier = hasMoved ? new Map() : drawn;
  // A message that has not changed keeps its element, and so its focus and selection.
  drawn = new Map(answer.messages.map((message) => {
    const text = JSON.stringify(message);
    const old = earlier.get(message.id);
    return [message.id, old?.text === text ? old : { text, element: draw(message) }];
  }));
  const newest = answer.messages.at(-1);
  const hasNew = newest && !earlier.has(newest.id);
  const kept = hasNew || hasMoved ? [] : [...list.querySelectorAll(".blocked")];
  const elements = [...drawn.values()].map(({ element }) => element).concat(answer.blocked ? blocked(answer.blocked) : kept);
  for (const child of [...list.children]) if (!elements.includes(child)) child.remove();
  elements.forEach((element, index) => list.children[index] === element || list.insertBefore(element, list.children[index]));
  for (const time of list.querySelectorAll("time[data-unix]")) time.textContent = moment(time.dataset, answer.now);
  staysAtEnd ||= hasMoved || hasNew || Boolean(answer.blocked);
  keepAtEnd();
}

// Pictures load, and the tour and the message box change height, after the messages are drawn.
const keepAtEnd = () => staysAtEnd && list.scrollTo(0, list.scrollHeight);
new ResizeObserver(keepAtEnd).observe(list);
for (const name of ["wheel", "touchmove", "keydown"]) list.addEventListener(name, () => (staysAtEnd = false), { passive: true });
list.addEventListener("scrollend", () => (staysAtEnd = list.scrollHeight - list.scrollTop - list.clientHeight < 40));

export function reveal(element) {
  const { top, bottom } = element.getBoundingClientRect();
  const frame = list.getBoundingClientRect();
  if (top >= frame.top && bottom <= frame.bottom) return;
  staysAtEnd = false;
  element.scrollIntoView({ block: "nearest" });
}

const clock = (seconds) => new Date(seconds * 1000).toLocaleTimeString([], { timeStyle: "short" });

function moment({ unix, style }, now) {
  if (style === "R") {
    const [unit, seconds] = UNITS.find(([, seconds]) => Math.abs(unix - now) >= seconds) ?? UNITS.at(-1);
    return new Intl.RelativeTimeFormat("en", { numeric: "auto" }).format(Math.round((unix - now) / seconds), unit);
  }
  if ("tT".includes(style)) return clock(unix);
  return new Date(unix * 1000).toLocaleString([], { dateStyle: "long", timeStyle: "dD".includes(style) ? undefined : "short" });
}

const text = (html, tag = ".text") => html && make(tag, { innerHTML: html });
const picture = (src, alt) => make("img", { src, alt, onload: keepAtEnd });

function draw(message) {
  const { author, thread } = message;
  const more = make("button.more", { ariaLabel: "Message actions", onclick: () => openMenu(messageMenu(message), under(more)) }, "⋯");
  const element = make("article.message", { id: `message-${message.id}` },
    text(message.above, ".above"),
    avatar(author),
    make(".body", {},
      make(".heading", {},
        make(`b.name.${author.role.toLowerCase()}`, {}, author.name),
        author.isApp && make("span.app", {}, "APP"),
        make("small", {}, clock(message.at), message.isEdited && " (edited)")),
      text(message.html),
      message.embeds.map(embed),
      message.files.map(({ name, url, type }) => (type.startsWith("image/") ? picture(url, name) : make("a.file", { href: url, download: name }, name))),
      message.rows.map((row) => make(".row", {}, row.map((item) => control(message, item)))),
      message.reactions.length && make(".row", {}, message.reactions.map((reaction) => make("span.reaction", {}, reaction))),
      thread && make("button.thread", { onclick: () => jump(thread.id) }, make("b", {}, thread.name), ` ${thread.size} message${thread.size === 1 ? "" : "s"} ›`),
      message.isPrivate && onlyYou(() => ask({ do: "delete", message: message.id }))),
    !message.isPrivate && more);
  element.classList.toggle("private", message.isPrivate);
  element.classList.toggle("pings", message.pingsYou);
  if (!message.isPrivate) {
    onRightClick(element, (event) => {
      const isOnPerson = event.target.closest(".avatar, .name") && seen.people.some(({ id }) => id === author.id);
      openMenu(isOnPerson ? personMenu(author) : messageMenu(message), event);
    });
  }
  return element;
}

function onlyYou(onclick) {
  return make("small.only-you", {}, "Only you can see this · ", make("button.link", { onclick }, "Dismiss message"));
}

function blocked({ text, note }) {
  const you = seen.people.find(({ id }) => id === seen.person);
  const element = make("article.message.private.blocked", {}, avatar(you), make(".body", {},
    make(".heading", {}, make("b.name", {}, you.name)),
    make(".text.unsent", {}, text),
    make(".embed", {}, make("b", {}, "This server's AutoMod blocked your message."), note),
    onlyYou(() => element.remove())));
  return element;
}

function embed({ colour, author, title, html, fields, image, footer }) {
  const field = ({ name, html, isInline }) => make(isInline ? ".field.inline" : ".field", {}, text(name, ".text.strong"), text(html));
  const element = make(".embed", {},
    author && make("b", {}, author),
    text(title, ".text.title"),
    text(html),
    fields.length && make(".fields", {}, fields.map(field)),
    image && picture(image, "Picture"),
    footer && make("small", {}, footer));
  if (colour) element.style.borderColor = colour;
  return element;
}

function control(message, item) {
  const about = { message: message.id, control: item.id };
  const element = item.menu
    ? make("button.select", { ariaHasPopup: "menu" }, item.menu.options.find(({ chosen }) => chosen)?.label ?? item.menu.label)
    : make(`button.button.style-${item.style}`, {}, item.emoji && `${item.emoji} `, make("span.label", {}, item.label));
  const choose = (values) => ask({ do: "choose", values, ...about });
  element.disabled = item.isDisabled;
  element.onclick = async () => {
    if (item.url) return follow(item.url);
    if (item.menu?.several) {
      return openForm({ title: item.menu.label, fields: [item.menu], submit: (values) => choose(values[item.id]) });
    }
    if (item.menu) {
      return openMenu(item.menu.options.map((option) => ({ ...option, run: () => choose([option.value]) })), under(element));
    }
    element.disabled = true;
    await ask({ do: "press", ...about });
    element.disabled = false;
  };
  return element;
}

function apps(names, request) {
  return [names.length && { heading: "Apps" }, ...names.map((name) => ({ label: name, run: () => ask({ ...request, name }) }))];
}

const become = ({ id, name }) => id !== seen.person && seen.people.some((person) => person.id === id)
  && [{ heading: "Demo" }, { label: `Become ${name}`, run: () => ask({ person: id }) }];

function personMenu(person) {
  const items = [...apps(seen.userMenus, { do: "user_menu", user: person.id }), become(person)].flat().filter(Boolean);
  return items.length ? items : [{ heading: "This is you" }];
}

function messageMenu(message) {
  const isOwn = message.author.id === seen.person;
  const about = { message: message.id };
  const field = { name: "text", label: "Message", kind: "paragraph", required: true, value: message.text, longest: 2000 };
  const link = `https://discord.com/channels/${seen.serverId}/${seen.channel}/${message.id}`;
  const edit = () => openForm({ title: "Edit message", fields: [field], button: "Save", submit: (values) => ask({ do: "edit", ...about, ...values }) });
  return [
    seen.mayWrite && { label: "Reply", run: () => replyTo(message) },
    isOwn && { label: "Edit message", run: edit },
    { label: "Copy message link", run: () => navigator.clipboard.writeText(link).catch(() => toast(link)) },
    (isOwn || seen.mayDelete) && { label: "Delete message", run: () => ask({ do: "delete", ...about }) },
    ...apps(seen.messageMenus, { do: "message_menu", ...about }),
    become(message.author),
  ].flat();
}

function follow(url) {
  const [, channel, message] = JUMP.exec(url) ?? [];
  if (channel) jump(channel, message);
  else open(url, "_blank", "noreferrer");
}

async function jump(channel, message) {
  if (!seen.channels.some(({ id }) => id === channel)) return toast("You do not have access to that channel.");
  await ask({ channel });
  const element = byId(`message-${message}`);
  if (message && !element) toast("That message is gone.");
  if (!element) return;
  reveal(element);
  element.animate([{ background: "#5865f255" }, {}], 2000);
}

list.addEventListener("click", (event) => {
  const link = event.target.closest("a:not([download]), [data-channel]");
  if (!link) return;
  event.preventDefault();
  if (link.href) follow(link.href);
  else jump(link.dataset.channel);
});
