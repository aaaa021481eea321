// Answers the page's questions, and keeps the count.

import { findRude, loadSettings } from "./service.js";

let recording = Promise.resolve();

chrome.runtime.onMessage.addListener((texts, _sender, respond) => {
  judge(texts).then(respond);
  return true;
});

async function judge(texts) {
  const settings = await loadSettings();
  if (!settings.enabled) return [];
  try {
    const rude = new Set(await findRude([...new Set(texts)], settings));
    await record(texts.filter((text) => rude.has(text)).length, "");
    return [...rude];
  } catch (error) {
    await record(0, error.message);
    return [];
  }
}

// In turn, or two segments that end together would each add to the same old count.
function record(added, problem) {
  const update = async () => {
    const hidden = added + (await chrome.storage.session.get({ hidden: 0 })).hidden;
    await chrome.storage.session.set({ hidden, problem });
    await chrome.action.setBadgeText({ text: problem ? "!" : hidden > 999 ? "999+" : String(hidden || "") });
  };
  recording = recording.then(update).catch(console.error);
  return recording;
}
