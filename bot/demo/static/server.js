// The page's one line to the demo. Requests go in turn, so that answers are drawn in order.
import { toast } from "./dom.js";

const AWAY = "The demo is not answering. If it has stopped, start it again in the terminal.";
const kept = new URLSearchParams(location.hash.slice(1));
const listeners = [];
let last = Promise.resolve();
let waiting = 0;

export let seen = { person: kept.get("person"), channel: kept.get("channel") };
export const onAnswer = (listener) => listeners.push(listener);

export function ask(request = {}) {
  waiting += 1;
  document.body.ariaBusy = "true";
  last = last.then(() => send(request)).finally(() => {
    waiting -= 1;
    document.body.ariaBusy = String(waiting > 0);
  });
  return last;
}

async function send(request) {
  const body = JSON.stringify({ person: seen.person, channel: seen.channel, ...request });
  const answer = await fetch("act", { method: "POST", body })
    .then((response) => (response.ok ? response.json() : { failed: `That did not work: ${response.statusText}.` }))
    .catch(() => ({ failed: AWAY }));
  if (answer.failed) {
    toast(answer.failed);
    return { refusal: answer.failed };
  }
  const before = seen;
  seen = answer;
  history.replaceState(null, "", "#" + new URLSearchParams({ person: seen.person, channel: seen.channel }));
  if (answer.refusal || answer.notice) toast(answer.refusal || answer.notice);
  for (const listener of listeners) listener(answer, before);
  return answer;
}

// Someone in a second window may be playing the other side.
setInterval(async () => {
  if (waiting || document.hidden) return;
  const version = await fetch("version").then((response) => response.json()).catch(() => seen.version);
  if (!waiting && version !== seen.version) ask();
}, 1000);
