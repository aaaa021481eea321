{% include "stage.js" %}

const [composer, view, moderate] = ["composer", "view", "moderate"].map((id) => byId(id).elements);
const FEED_LENGTH = 200;
const [SOONEST_RETRY_MS, LATEST_RETRY_MS] = [500, 5000];

const comments = new Map();
const captions = new Map();
const ownIds = new Set();
let settings = { fewest: 1, position: "bottom" };
let socket, retry, unanswered;
let isIn = false;
let retryMs = SOONEST_RETRY_MS;

// Storage throws where a browser forbids it, and the room works without.
function stored(area, key, value) {
  try {
    if (value !== undefined) window[area].setItem(key, JSON.stringify(value));
    return JSON.parse(window[area].getItem(key));
  } catch {
    return value;
  }
}
let token = stored("sessionStorage", "token") ?? "";

// What the room says

const hear = {
  welcome(message) {
    [isIn, retryMs] = [true, SOONEST_RETRY_MS];
    comments.clear();
    captions.clear();
    showModerating(message.moderator);
    hear.settings(message);
    hear.captions({ ...message, gone: [] });
    takeComments(message.comments);
    showComments();
    if (unanswered) say(unanswered);
  },
  comments({ comments: rows, gone }) {
    const isOneMore = rows.length === 1 && !gone.length && rows[0][0] > 0 && !comments.has(rows[0][0]);
    for (const id of gone) comments.delete(id);
    const [comment] = takeComments(rows);
    if (!isOneMore) return showComments();
    stage.newComments.push(comment);
    layOutNewComment(comment);
    byId("feed").prepend(feedItem(comment));
    byId("feed").children[FEED_LENGTH]?.remove();
    draw();
  },
  captions(message) {
    Object.assign(stage.shapes, message.shapes);
    for (const start of message.gone) captions.delete(start);
    for (const caption of message.captions) captions.set(caption.start, caption);
    showCaptions();
  },
  settings(message) {
    settings = message.settings;
    for (const [name, value] of Object.entries(settings)) moderate[name].value = value;
    showSliderValues();
    showCaptions();
  },
  viewers: ({ count }) => showPresence(`${count.toLocaleString()} watching`, true),
  yours: ({ id }) => ownIds.add(id),
  posted({ key }) {
    if (key !== unanswered?.key) return;
    // What was typed since is the next comment.
    if (composer.text.value.startsWith(unanswered.text)) {
      composer.text.value = composer.text.value.slice(unanswered.text.length);
    }
    settle("");
  },
  declined({ key, advice }) {
    if (key || !token) settle(advice);
    else byId("moderator-advice").textContent = advice;
  },
  "signed-out"({ advice }) {
    token = stored("sessionStorage", "token", "");
    showModerating(false);
    byId("moderator-advice").textContent = advice;
  },
  full() {
    retryMs = LATEST_RETRY_MS;
    socket.excuse = "The room is full. Waiting for a place…";
  },
};

function connect() {
  clearTimeout(retry);
  if (socket) Object.assign(socket, { onclose: null, onmessage: null }).close();
  isIn = false;
  socket = new WebSocket(new URL("socket", location.href).href.replace(/^http/, "ws"));
  socket.onopen = () => socket.send(JSON.stringify({ type: "hello", token }));
  socket.onmessage = ({ data }) => {
    const message = JSON.parse(data);
    hear[message.type](message);
  };
  socket.onclose = () => {
    isIn = false;
    showPresence(socket.excuse ?? "Reconnecting…", false);
    retry = setTimeout(connect, retryMs * (1 + Math.random() / 2));
    retryMs = Math.min(2 * retryMs, LATEST_RETRY_MS);
  };
}

function say(message) {
  if (isIn) socket.send(JSON.stringify(message));
  return isIn;
}

// What the page shows

function showPresence(text, isLive) {
  byId("presence").textContent = text;
  byId("presence").classList.toggle("live", isLive);
}

function takeComments(rows) {
  return rows.map(([id, at, text, placement, colour, isFiltered]) => {
    comments.set(id, { id, at, text, placement, colour, isFiltered, isOwn: ownIds.has(id) });
    return comments.get(id);
  });
}

function showComments() {
  const all = [...comments.values()];
  stage.comments = all.filter(({ id }) => id < 0).sort((a, b) => a.at - b.at || b.id - a.id);
  stage.newComments = all.filter(({ id }) => id > 0).sort((a, b) => a.id - b.id);
  byId("feed").replaceChildren(...stage.newComments.slice(-FEED_LENGTH).reverse().map(feedItem));
  layOutComments();
  draw();
}

function feedItem(comment) {
  const [item, go] = [element("li", comment.isOwn ? "own" : ""), element("button", "")];
  const remove = element("button", "remove", "Remove");
  go.append(element("span", "muted", spelled(comment.at)), element("bdi", "", comment.text));
  go.addEventListener("click", () => {
    seek(comment.at);
    byId("stage").scrollIntoView({ block: "nearest" });
  });
  remove.addEventListener("click", () => order({ type: "remove", id: comment.id }));
  item.append(go, remove);
  return item;
}

// Kept between updates, so that one caption's change does not take the focus or a click from another.
const captionItems = new WeakMap();
let currentItem;

function showCaptions() {
  stage.position = settings.position;
  stage.captions = [...captions.values()]
    .filter((caption) => caption.count >= settings.fewest && view[caption.tone].checked)
    .sort((a, b) => a.start - b.start);
  const items = stage.captions.map((caption) => {
    if (!captionItems.has(caption)) captionItems.set(caption, listed(caption));
    return captionItems.get(caption);
  });
  const [list, wanted] = [byId("cues"), new Set(items)];
  for (const item of [...list.children]) if (!wanted.has(item)) item.remove();
  items.reduceRight((next, item) => (item.isConnected ? item : list.insertBefore(item, next)), null);
  shownCaption = undefined;
  draw();
}

stage.onDraw = (time) => {
  const item = shownCaption && shownCaption.start <= time && time < shownCaption.end && captionItems.get(shownCaption);
  if (item === currentItem) return;
  if (currentItem) currentItem.ariaCurrent = null;
  currentItem = item;
  if (!item) return;
  item.ariaCurrent = "true";
  const list = byId("cues");
  if (!list.matches(":hover")) list.scrollTop = item.offsetTop - list.offsetTop - list.clientHeight / 3;
};

// A viewer's comment

function settle(advice) {
  unanswered = undefined;
  composer.send.disabled = false;
  advise(advice);
}

function advise(advice) {
  byId("advice").textContent = advice;
  composer.text.ariaInvalid = String(Boolean(advice));
}

byId("composer").addEventListener("submit", (event) => {
  event.preventDefault();
  if (unanswered || !composer.text.value.trim()) return;
  unanswered = {
    type: "comment",
    key: crypto.getRandomValues(new Uint32Array(4)).join("-"),
    text: composer.text.value,
    seconds: Math.min(clock.currentTime, duration()),
    placement: composer.placement.value,
    colour: parseInt(composer.colour.value.slice(1), 16),
  };
  composer.text.focus();
  composer.send.disabled = true;
  advise(say(unanswered) ? "" : "You are not in the room just now. This will be sent when you are back.");
});

// A viewer's choices

const viewFields = [...view].filter((field) => field.name);
const valueKey = (field) => (field.type === "checkbox" ? "checked" : "value");

function applyView() {
  for (const name of ["speed", "commentSize", "captionSize"]) stage[name] = view[name].value / 100;
  video.playbackRate = video.defaultPlaybackRate = ownClock.playbackRate = Number(view.rate.value);
  if (view.volume) video.volume = view.volume.value / 100;
  stored("localStorage", "view", Object.fromEntries(viewFields.map((field) => [field.name, field[valueKey(field)]])));
  layOutComments();
  showCaptions();
}

byId("view").addEventListener("input", applyView);
byId("own-video")?.addEventListener("change", ({ target }) => chooseVideo(target.files[0]));

// A moderator's

function showModerating(isModerator) {
  document.body.classList.toggle("moderating", isModerator);
  byId("sign-in").hidden = isModerator;
  byId("moderate").hidden = byId("for-all").hidden = !isModerator;
}

function showSliderValues() {
  byId("threshold-note").textContent = moderate.threshold.valueAsNumber.toFixed(2);
  byId("fewest-note").textContent = `${moderate.fewest.value}+ comments`;
}

function order(message) {
  byId("moderator-advice").textContent = say(message) ? "" : "The room cannot be reached, so nothing changed.";
}

function useToken(given) {
  token = stored("sessionStorage", "token", given);
  byId("moderator-advice").textContent = "";
  connect();
}

async function exportComments() {
  const response = await fetch("export", { headers: { Authorization: `Bearer ${token}` } }).catch(() => null);
  const problem = response?.ok ? "" : ((await response?.json())?.error ?? "The room cannot be reached. Try again.");
  byId("moderator-advice").textContent = problem;
  if (problem) return;
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: document.body.dataset.exportName }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

byId("sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  useToken(event.target.token.value.trim().slice(0, 1000));
  event.target.reset();
});
byId("sign-out").addEventListener("click", () => useToken(""));
byId("export").addEventListener("click", exportComments);
byId("moderate").addEventListener("input", showSliderValues);
byId("moderate").addEventListener("change", ({ target }) =>
  order({ type: "settings", changes: { [target.name]: target.type === "range" ? target.valueAsNumber : target.value } }),
);

const lastView = stored("localStorage", "view") ?? {};
for (const field of viewFields) if (field.name in lastView) field[valueKey(field)] = lastView[field.name];
stage.length = Number(document.body.dataset.length);
if ("hasVideo" in document.body.dataset) video.src = "video";
applyView();
connect();
