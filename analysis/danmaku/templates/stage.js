"use strict";
// The stage that the report's player and the live room share. A page fills in `stage` and calls `draw`.
// What is on screen depends only on the time, so seeking and pausing need no special care.

const byId = (id) => document.getElementById(id);
const [video, bubble, seekBar] = ["video", "bubble", "seek"].map(byId);
const [UNITS_PER_EM, LINE_HEIGHT] = [{{ units_per_em }}, {{ line_height }}];

const stage = {
  comments: [], // {at, text, placement, colour, isFiltered}, in order of time
  newComments: [], // the same, in order of arrival; these are never left out
  captions: [],
  shapes: {},
  length: 1,
  speed: 1,
  commentSize: 1,
  captionSize: 1,
  position: "bottom",
  onDraw() {},
};

// Lengths are in hundredths of the stage's width.
const [STAGE_HEIGHT, LETTER, SPEED, GAP] = [56.25, 2.3, 16, 2];
const [FIXED_SECONDS, FIXED_LANES] = [4, 3];
const SMALLEST_LETTER_PIXELS = 13;
const usualLetter = () => Math.max(LETTER, (100 * SMALLEST_LETTER_PIXELS) / (byId("stage").clientWidth || 1000));

let flights = [];
let longestFlight = 0;
let shownCaption;
const onStage = new Map();

// With no video, the player keeps its own time.
const ownClock = {
  since: undefined,
  banked: 0,
  rate: 1,
  get paused() { return this.since === undefined; },
  get currentTime() { return this.banked + (this.paused ? 0 : (this.rate * (performance.now() - this.since)) / 1000); },
  set currentTime(time) { this.banked = time; if (!this.paused) this.since = performance.now(); },
  set playbackRate(rate) { this.currentTime += 0; this.rate = rate; },
  play() { this.since ??= performance.now(); },
  pause() { this.banked = this.currentTime; this.since = undefined; },
};
let clock = ownClock;
const duration = () => (clock === video && Number.isFinite(video.duration) ? video.duration : stage.length);

function spelled(seconds) {
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  const two = (number) => String(Math.floor(number)).padStart(2, "0");
  return `${hours ? `${hours}:${two(minutes)}` : minutes}:${two(seconds % 60)}`;
}

function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

function svg(tag, attributes, ...children) {
  const node = document.createElementNS(bubble.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

let letter, lanes;

/** Gives each comment a lane. One that finds none free is left out, as in the sites' own players. */
function layOutComments() {
  letter = usualLetter() * stage.commentSize;
  const laneCounts = { scroll: Math.floor(STAGE_HEIGHT / (letter * 1.3)), top: FIXED_LANES, bottom: FIXED_LANES };
  lanes = Object.fromEntries(
    Object.entries(laneCounts).map(([placement, count]) => [placement, Array.from({ length: count }, () => [])]),
  );
  flights = [];
  longestFlight = FIXED_SECONDS;
  for (const flight of stage.comments.map((comment) => flightOf(comment, false))) {
    const index = lanes[flight.placement].findIndex((lane) => (lane.at(-1)?.clearAt ?? 0) <= flight.at);
    if (index >= 0) flights.push(inLane(flight, index));
  }
  byId("flight").style.fontSize = `${letter}cqw`;
  byId("flight").replaceChildren();
  onStage.clear();
  stage.newComments.forEach(layOutNewComment);
}

/** Takes a free lane if there is one, and otherwise the place of the file's comments. Nothing else moves. */
function layOutNewComment(comment) {
  const flight = flightOf(comment, true);
  const meets = (other) => !other.isDisplaced && other.at < flight.clearAt && flight.at < other.clearAt;
  const inTheWay = lanes[flight.placement].map((lane) => lane.filter(meets));
  // The lower half is where captions usually are.
  const costs = inTheWay.map((others, index) =>
    others.reduce((cost, other) => cost + (other.isNew ? 1000 : 1), index < inTheWay.length / 2 ? 0 : 10),
  );
  const index = costs.indexOf(Math.min(...costs));
  for (const other of inTheWay[index]) other.isDisplaced = !other.isNew;
  flights.splice(firstFlightFrom(flight.at), 0, inLane(flight, index));
}

function flightOf(comment, isNew) {
  const scrolls = comment.placement === "scroll";
  const speed = SPEED * stage.speed;
  const width = letter * [...comment.text].reduce((ems, character) => ems + (character > "\u2000" ? 1 : 0.6), isNew ? 1 : 0);
  // A new comment is already in view at its own time, so that it shows even where the video is paused.
  const at = comment.at - (isNew && scrolls ? Math.min(width + GAP, 100) / speed : 0);
  const seconds = scrolls ? (100 + width + GAP) / speed : FIXED_SECONDS;
  longestFlight = Math.max(longestFlight, seconds);
  return { ...comment, at, isNew, scrolls, until: at + seconds, clearAt: at + (scrolls ? (width + GAP) / speed : seconds) };
}

function inLane(flight, index) {
  lanes[flight.placement][index].push(flight);
  return Object.assign(flight, { offset: index * letter * 1.3 });
}

function launch(flight) {
  const node = element("span", flight.scrolls ? "" : "fixed", flight.text);
  const [red, green, blue] = [16, 8, 0].map((shift) => (flight.colour >> shift) & 255);
  node.style.color = `rgb(${red} ${green} ${blue})`;
  node.style[flight.placement === "bottom" ? "bottom" : "top"] = `${flight.offset}cqw`;
  node.classList.toggle("dark", 0.3 * red + 0.6 * green + 0.1 * blue < 50);
  node.classList.toggle("filtered", flight.isFiltered);
  node.classList.toggle("new", flight.isNew);
  node.classList.toggle("own", Boolean(flight.isOwn));
  onStage.set(flight, byId("flight").appendChild(node));
  return node;
}

function firstFlightFrom(time) {
  let [low, high] = [0, flights.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (flights[middle].at < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

function drawComments(time) {
  for (const [flight, node] of onStage) {
    if (time >= flight.at && time < flight.until && !flight.isDisplaced) continue;
    node.remove();
    onStage.delete(flight);
  }
  for (let index = firstFlightFrom(time - longestFlight); flights[index]?.at <= time; index++) {
    const flight = flights[index];
    if (time >= flight.until || flight.isDisplaced) continue;
    const node = onStage.get(flight) ?? launch(flight);
    if (flight.scrolls) node.style.transform = `translateX(${100 - (time - flight.at) * SPEED * stage.speed}cqw)`;
  }
}

function listed(caption) {
  const [item, button] = [element("li", ""), element("button", "")];
  button.append(element("span", "muted", spelled(caption.start)), element("span", `tone ${caption.tone}`, caption.tone));
  button.append(caption.text);
  button.addEventListener("click", () => {
    seek(caption.start);
    byId("stage").scrollIntoView({ block: "nearest" });
  });
  item.append(button);
  return item;
}

function drawCaption(time) {
  const caption = stage.captions.find(({ start, end }) => start <= time && time < end);
  bubble.style.display = caption ? "" : "none";
  if (!caption || caption === shownCaption) return;
  shownCaption = caption;
  const { box, body, accents } = stage.shapes[caption.shape];
  const polygons = (shapes, name) => shapes.map((points) => svg("polygon", { points, class: name }));
  const baseline = (row) => ((row + 0.5 - caption.rows.length / 2) * LINE_HEIGHT + 0.36) * UNITS_PER_EM;
  byId("drawing").replaceChildren(
    svg("g", { class: "balloon" }, ...polygons(body, "rim"), ...polygons(body, "body"), ...polygons(accents, "accent")),
    ...caption.rows.map((row, index) => svg("text", { y: baseline(index) }, row)),
  );
  const size = (usualLetter() * (1 + caption.busyness / 2) * stage.captionSize) / 1.1;
  bubble.style.width = `${(box[2] / UNITS_PER_EM) * size}cqw`;
  bubble.style.height = `${(box[3] / UNITS_PER_EM) * size}cqw`;
  bubble.dataset.position = stage.position;
  bubble.setAttribute("viewBox", box.join(" "));
  bubble.setAttribute("class", caption.style);
  bubble.setAttribute("aria-label", caption.text);
}

let frame;
let isPoster = false;

function draw() {
  if (clock === ownClock && clock.currentTime >= stage.length) clock.pause();
  const time = Math.min(clock.currentTime, duration());
  drawComments(time);
  drawCaption(time);
  seekBar.max = duration();
  seekBar.value = time;
  seekBar.setAttribute("aria-valuetext", spelled(time));
  byId("clock").textContent = `${spelled(time)} / ${spelled(duration())}`;
  const action = clock.paused ? "Play" : "Pause";
  // Replacing the text on every frame would swallow clicks in some browsers.
  if (byId("play").textContent !== action) byId("play").textContent = action;
  stage.onDraw(time);
  cancelAnimationFrame(frame);
  if (!clock.paused) frame = requestAnimationFrame(draw);
}

function seek(time) {
  isPoster = false;
  clock.currentTime = time;
  draw();
}

function togglePlay() {
  if (isPoster || clock.currentTime >= duration()) seek(0);
  if (clock.paused) clock.play()?.catch(draw);
  else clock.pause();
  draw();
}

function useClock(next, note) {
  clock.pause();
  clock = next;
  isPoster = false;
  video.hidden = next !== video;
  byId("video-note").textContent = note;
  draw();
}

function chooseVideo(file) {
  if (!file) return;
  URL.revokeObjectURL(video.src);
  video.src = URL.createObjectURL(file);
}

video.addEventListener("loadedmetadata", () => useClock(video, "The comments now follow this video."));
video.addEventListener("error", () =>
  useClock(ownClock, "This browser cannot play that file: choose an MP4 or WebM. Comments play without it."),
);
for (const type of ["play", "pause", "seeked"]) video.addEventListener(type, draw);
for (const id of ["play", "stage"]) byId(id).addEventListener("click", togglePlay);
seekBar.addEventListener("input", () => seek(seekBar.valueAsNumber));
let laidOutFor = usualLetter();
new ResizeObserver(() => {
  if (usualLetter() === laidOutFor) return;
  laidOutFor = usualLetter();
  shownCaption = undefined;
  layOutComments();
  draw();
}).observe(byId("stage"));
