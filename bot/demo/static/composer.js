// The message box, with its slash commands.
import { byId, make } from "./dom.js";
import { openForm } from "./forms.js";
import { ask, seen } from "./server.js";

const box = byId("text");
const commands = byId("commands");
const replying = byId("replying");
let repliedTo = null;
let marked = 0;

export function replyTo(message) {
  repliedTo = message?.id;
  replying.hidden = !message;
  if (!message) return;
  replying.replaceChildren(`Replying to ${message.author.name}`,
    make("button.link", { type: "button", onclick: () => replyTo(null) }, "Cancel"));
  box.focus();
}

export function draft(text) {
  box.value = text;
  marked = 0;
  redraw();
}

export function drawComposer({ mayWrite }, place, hasMoved) {
  box.disabled = byId("send").disabled = !mayWrite;
  box.placeholder = mayWrite ? `Message ${place}` : "You cannot write here.";
  if (!hasMoved) return;
  replyTo(null);
  draft("");
}

function matching() {
  if (!box.value.startsWith("/")) return [];
  const typed = box.value.slice(1).trim().toLowerCase();
  const starts = ({ name }) => name.startsWith(typed) || typed.startsWith(`${name} `);
  return [...seen.commands.filter(starts), ...seen.commands.filter((c) => !starts(c) && c.name.includes(typed))];
}

function redraw() {
  box.style.height = "auto";
  box.style.height = `${box.scrollHeight}px`;
  const found = matching();
  commands.hidden = !found.length;
  commands.replaceChildren(...found.map((command, index) => make("button",
    { type: "button", role: "option", ariaSelected: String(index === marked), onclick: () => run(command) },
    make("b", {}, `/${command.name}`), make("small", {}, command.description))));
  commands.children[marked]?.scrollIntoView({ block: "nearest" });
}

async function run({ name }) {
  draft("");
  const { options } = await ask({ do: "options", name });
  if (!options) return;
  openForm({
    title: `/${name}`,
    fields: options,
    button: "Run",
    submit: (values) => ask({ do: "command", name, values }),
    suggest: (option, text) => ask({ do: "suggest", name, option, text }),
  });
}

byId("composer").onsubmit = async (event) => {
  event.preventDefault();
  const [text, command, message] = [box.value.trim(), matching()[marked], repliedTo];
  if (command) return run(command);
  if (!text) return;
  draft("");
  replyTo(null);
  if ((await ask({ do: "write", text, message })).refusal) draft(text);
};

box.oninput = () => draft(box.value);
box.onkeydown = (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (event.key === "Enter" && !event.shiftKey && !event.isComposing) {
    event.preventDefault();
    byId("composer").requestSubmit();
  } else if (step && !commands.hidden) {
    event.preventDefault();
    marked = (marked + step + commands.children.length) % commands.children.length;
    redraw();
  }
};
