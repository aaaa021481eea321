// Carries questions from the page to the worker, so that the page never sees the address or the token.
"use strict";

document.addEventListener("backchannel-question", async (event) => {
  const { id, texts } = JSON.parse(event.detail);
  let hidden = [];
  try {
    hidden = await chrome.runtime.sendMessage(texts);
  } catch {
    // The extension was updated or removed under this page: hide nothing.
  }
  document.dispatchEvent(new CustomEvent(`backchannel-answer-${id}`, { detail: JSON.stringify(hidden ?? []) }));
});
