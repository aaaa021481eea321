import { findRude, loadSettings } from "./service.js";

const element = (id) => document.getElementById(id);
let checks = 0;

function say(text, isProblem = false) {
  element("status").textContent = text;
  element("status").classList.toggle("problem", isProblem);
}

/** Takes an address as people paste it: with no scheme, or with the whole path. */
function serviceAddress(typed) {
  const url = new URL(typed.includes("://") ? typed : `http://${typed}`);
  if (!["http:", "https:"].includes(url.protocol) || /\s/.test(typed)) throw new TypeError("Not a web address.");
  return url.origin + url.pathname.replace(/(\/v1\/filter)?\/*\.?$/, "");
}

async function checkService(lastProblem) {
  const turn = ++checks;
  const settings = await loadSettings();
  if (!settings.enabled) return say("Off: every comment is shown.");
  const problem = await findRude([""], settings).then(() => lastProblem, (error) => error.message);
  if (turn === checks) say(problem ? `${problem} Until then, every comment is shown.` : "Connected.", Boolean(problem));
}

async function save(changes) {
  await chrome.storage.local.set(changes);
  await checkService();
}

const settings = await loadSettings();
element("enabled").checked = settings.enabled;
for (const name of ["strictness", "address", "token"]) element(name).value = settings[name];

element("enabled").addEventListener("change", ({ target }) => save({ enabled: target.checked }));
element("strictness").addEventListener("change", ({ target }) => save({ strictness: target.valueAsNumber }));
// On each key, since a popup closes without a change event.
element("token").addEventListener("input", ({ target }) => chrome.storage.local.set({ token: target.value.trim() }));
element("token").addEventListener("change", () => checkService());
element("address").addEventListener("change", ({ target }) => {
  try {
    target.value = serviceAddress(target.value.trim());
    save({ address: target.value });
  } catch {
    checks++;
    say("Write the address like http://127.0.0.1:8765.", true);
  }
});

const showCount = (count) => (element("hidden").textContent = count.toLocaleString());
chrome.storage.session.onChanged.addListener(({ hidden }) => hidden && showCount(hidden.newValue));
const { hidden, problem } = await chrome.storage.session.get({ hidden: 0, problem: "" });
showCount(hidden);
await checkService(problem);
