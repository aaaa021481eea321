// The settings, and the one call to `backchannel serve`.

const DEFAULTS = { enabled: true, address: "http://127.0.0.1:8765", token: "", strictness: 5 };
const PATIENCE_MS = 5000;
// These keep a request within the service's limits, whatever the comments hold.
const COMMENTS_AT_ONCE = 1000;
const CHARACTERS_SENT = 300;

export const loadSettings = () => chrome.storage.local.get(DEFAULTS);

/** Those of `texts` that are rude. An error's message is fit to show. */
export async function findRude(texts, settings) {
  const signal = AbortSignal.timeout(PATIENCE_MS);
  const parts = [];
  for (let start = 0; start < texts.length; start += COMMENTS_AT_ONCE) {
    parts.push(texts.slice(start, start + COMMENTS_AT_ONCE));
  }
  // All at once: what the service scores too late is in its cache when the page is reloaded.
  const keep = (await Promise.all(parts.map((part) => post(part, settings, signal)))).flat();
  return texts.filter((_, index) => keep[index] === 0);
}

async function post(texts, { address, token, strictness }, signal) {
  let response, answer;
  try {
    response = await fetch(`${address}/v1/filter`, {
      method: "POST",
      headers: { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) },
      body: JSON.stringify({
        comments: texts.map((text) => text.slice(0, CHARACTERS_SENT)),
        threshold: (10 - strictness) / 10,
      }),
      credentials: "omit",
      redirect: "error",
      signal,
    });
    answer = await response.json().catch(() => null);
    signal.throwIfAborted();
  } catch {
    throw new Error(
      signal.aborted
        ? "The service was too slow. Reload the video to try again."
        : "The service is not answering. Start it with “./run serve”, or check the address.",
    );
  }
  if (response.status === 401) throw new Error("The service wants its token. Enter it below.");
  if (answer?.keep?.length === texts.length) return answer.keep;
  throw new Error(answer?.error ?? "That address is not a Backchannel service.");
}
