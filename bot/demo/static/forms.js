// One dialog for the bot's forms and for a command's options.
import { byId, make } from "./dom.js";

const dialog = byId("form");

// `submit` gets the values by name. The form stays open, with what was typed, if that is refused.
export function openForm({ title, html, fields, submit, suggest, button = "Submit" }) {
  const inputs = fields.map((field) => ({ field, ...input(field, suggest) }));
  const send = make("button.button.style-1", {}, button);
  const onsubmit = async (event) => {
    event.preventDefault();
    send.disabled = true;
    const values = await Promise.all(inputs.map(async ({ field, read }) => [field.name, await read()]));
    const answer = await submit(Object.fromEntries(values));
    send.disabled = false;
    if (!answer.refusal && form.isConnected) dialog.close();
  };
  const form = make("form", { onsubmit },
    make("h2", {}, title),
    make(".fields", {}, html && make(".text", { innerHTML: html }), inputs.map(labelled)),
    make(".buttons", {}, make("button.plain", { type: "button", onclick: () => dialog.close() }, "Cancel"), send));
  dialog.ariaLabel = title;
  dialog.replaceChildren(form);
  if (!dialog.open) dialog.showModal();
}

function labelled({ field, element, below }) {
  const name = make("b", {}, field.label, field.required && make("span.required", { ariaHidden: "true" }, " *"));
  return make("div", {}, make("label", {}, name, field.description && make("small", {}, field.description), element), below);
}

function input(field, suggest) {
  const { kind, required } = field;
  if (kind === "choice" || kind === "choices") {
    const options = field.options.map(({ label, value, chosen }) => new Option(label, value, chosen, chosen));
    const multiple = Boolean(field.several);
    const element = make("select", { required, multiple }, !multiple && new Option("", ""), options);
    const chosen = () => [...element.selectedOptions].map(({ value }) => value).filter(Boolean);
    return { element, read: () => (kind === "choice" ? element.value : chosen()) };
  }
  if (kind === "checkbox") {
    const element = make("input", { type: "checkbox" });
    return { element, read: () => element.checked };
  }
  if (kind === "file") {
    const element = make("input", { type: "file", required });
    return { element, read: () => element.files[0] && encoded(element.files[0]) };
  }
  const element = kind === "paragraph" ? make("textarea", { rows: 4 }) : make("input", { type: kind, step: "any" });
  Object.assign(element, { required, value: field.value ?? "", placeholder: field.placeholder ?? "" });
  if (field.longest) element.maxLength = field.longest;
  return field.suggests ? suggesting(element, (text) => suggest(field.name, text)) : { element, read: () => element.value };
}

function suggesting(element, suggest) {
  const below = make(".suggestions", { role: "listbox" });
  let picked;
  const option = (choice) => make("button", { type: "button", role: "option", onclick() {
    picked = choice;
    element.value = choice.label;
    below.replaceChildren();
  } }, choice.label);
  element.autocomplete = "off";
  element.onfocus = element.oninput = async () => {
    const typed = element.value;
    const { suggestions = [] } = await suggest(typed);
    if (typed === element.value) below.replaceChildren(...suggestions.map(option));
  };
  return { element, below, read: () => (picked?.label === element.value ? picked.value : element.value) };
}

function encoded(file) {
  return new Promise((resolve) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name, data: reader.result.split(",")[1] ?? "" });
    reader.readAsDataURL(file);
  });
}
