"use strict";
// What is on screen depends only on the time, so seeking and pausing need no special care.

const byId = (id) => document.getElementById(id);
const reel = JSON.parse(byId("reel").textContent);
const comments = reel.comments.map(([at, text, placement, colour, rude]) => ({ at, text, placement, colour, rude }));
const [video, bubble, seekBar, form] = ["video", "bubble", "seek", "controls"].map(byId);
const controls = form.elements;

// Lengths are in hundredths of the stage's width.
const [STAGE_HEIGHT, LETTER, SPEED, GAP] = [56.25, 2.3, 16, 2];
const FIXED_SECONDS = 4;
const reelEnd = Math.max(1, (comments.at(-1)?.at ?? 0) + 8, reel.cues.at(-1)?.end ?? 0);

let flights = [];
let longestFlight = 0;
let shownCaption;
const onStage = new Map();

// With no video, the player keeps its own time.
const ownClock = {
  since: undefined,
  banked: 0,
  get paused() { return this.since === undefined; },
  get currentTime() { return this.banked + (this.paused ? 0 : (performance.now() - this.since) / 1000); },
  set currentTime(time) { this.banked = time; if (!this.paused) this.since = performance.now(); },
  play() { this.since ??= performance.now(); },
  pause() { this.banked = this.currentTime; this.since = undefined; },
};
let clock = ownClock;
const duration = () => (clock === video && Number.isFinite(video.duration) ? video.duration : reelEnd);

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

/** Gives each comment a lane. One that finds none free is left out, as in the sites' own players. */
function layOutComments() {
  const letter = (LETTER * controls.commentSize.value) / 100;
  const laneCount = Math.floor(STAGE_HEIGHT / (letter * 1.3));
  const freeAt = { scroll: Array(laneCount).fill(0), top: Array(3).fill(0), bottom: Array(3).fill(0) };
  const threshold = Number(controls.rudeness.value);
  let filteredCount = 0;
  flights = [];
  longestFlight = FIXED_SECONDS;
  for (const comment of comments) {
    const isFiltered = comment.rude >= threshold;
    filteredCount += isFiltered;
    const lanes = freeAt[comment.placement];
    const lane = lanes.findIndex((time) => time <= comment.at);
    if ((isFiltered && controls.hide.checked) || lane < 0) continue;
    const scrolls = comment.placement === "scroll";
    const width = letter * [...comment.text].reduce((ems, character) => ems + (character > "\u2000" ? 1 : 0.6), 0);
    const seconds = scrolls ? (100 + width + GAP) / SPEED : FIXED_SECONDS;
    lanes[lane] = comment.at + (scrolls ? (width + GAP) / SPEED : seconds);
    longestFlight = Math.max(longestFlight, seconds);
    flights.push({ ...comment, isFiltered, scrolls, until: comment.at + seconds, offset: lane * letter * 1.3 });
  }
  byId("flight").style.fontSize = `${letter}cqw`;
  byId("flight").replaceChildren();
  onStage.clear();
  const [count, total] = [filteredCount, comments.length].map((number) => number.toLocaleString());
  byId("filter-note").textContent = `${(threshold / 100).toFixed(2)} (${count} of ${total})`;
}

function launch(flight) {
  const node = element("span", flight.scrolls ? "" : "fixed", flight.text);
  const [red, green, blue] = [16, 8, 0].map((shift) => (flight.colour >> shift) & 255);
  node.style.color = `rgb(${red} ${green} ${blue})`;
  node.style[flight.placement === "bottom" ? "bottom" : "top"] = `${flight.offset}cqw`;
  node.classList.toggle("dark", 0.3 * red + 0.6 * green + 0.1 * blue < 50);
  node.classList.toggle("filtered", flight.isFiltered);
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
    if (time >= flight.at && time < flight.until) continue;
    node.remove();
    onStage.delete(flight);
  }
  for (let index = firstFlightFrom(time - longestFlight); flights[index]?.at <= time; index++) {
    const flight = flights[index];
    if (time >= flight.until) continue;
    const node = onStage.get(flight) ?? launch(flight);
    if (flight.scrolls) node.style.transform = `translateX(${100 - (time - flight.at) * SPEED}cqw)`;
  }
}

let captions = [];

function chooseCaptions() {
  const fewest = Number(controls.fewest.value);
  const voiceAt = (index) => (controls.voice.value === "both" ? ["first", "third"][index % 2] : controls.voice.value);
  captions = reel.cues
    .map((cue, index) => ({ ...cue, ...reel.tracks[`${controls.style.value} ${voiceAt(index)}`][index] }))
    .filter((caption) => caption.count >= fewest);
  byId("caption-note").textContent = `${fewest}+ comments`;
  byId("cues").replaceChildren(...captions.map(listed));
  if (!captions.length) byId("cues").append(element("li", "muted", "No window has enough comments for a caption."));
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
  const caption = captions.find(({ start, end }) => start <= time && time < end);
  bubble.style.display = caption ? "" : "none";
  if (!caption || caption === shownCaption) return;
  shownCaption = caption;
  const { box, body, accents } = reel.shapes[caption.shape];
  const polygons = (shapes, name) => shapes.map((points) => svg("polygon", { points, class: name }));
  const baseline = (row) => ((row + 0.5 - caption.rows.length / 2) * reel.lineHeight + 0.36) * reel.unitsPerEm;
  byId("drawing").replaceChildren(
    svg("g", { class: "balloon" }, ...polygons(body, "rim"), ...polygons(body, "body"), ...polygons(accents, "accent")),
    ...caption.rows.map((row, index) => svg("text", { y: baseline(index) }, row)),
  );
  const letter = (LETTER * (1 + caption.busyness / 2) * controls.captionSize.value) / 110;
  bubble.style.width = `${(box[2] / reel.unitsPerEm) * letter}cqw`;
  bubble.style.height = `${(box[3] / reel.unitsPerEm) * letter}cqw`;
  bubble.dataset.position = controls.position.value;
  bubble.setAttribute("viewBox", box.join(" "));
  bubble.setAttribute("class", caption.style);
  bubble.setAttribute("aria-label", caption.text);
}

let frame;
let isPoster = true;

function draw() {
  if (clock === ownClock && clock.currentTime >= reelEnd) clock.pause();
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

function applyControls() {
  layOutComments();
  chooseCaptions();
  draw();
}

controls.video.addEventListener("change", () => {
  const [file] = controls.video.files;
  if (!file) return;
  URL.revokeObjectURL(video.src);
  video.src = URL.createObjectURL(file);
});
video.addEventListener("loadedmetadata", () => useClock(video, "The comments now follow this video."));
video.addEventListener("error", () =>
  useClock(ownClock, "This browser cannot play that file: choose an MP4 or WebM. Comments play without it."),
);
for (const type of ["play", "pause", "seeked"]) video.addEventListener(type, draw);
for (const id of ["play", "stage"]) byId(id).addEventListener("click", togglePlay);
seekBar.addEventListener("input", () => seek(seekBar.valueAsNumber));
form.addEventListener("input", applyControls);

controls.fewest.max = reel.cues.reduce((most, cue) => Math.max(most, cue.count + 1), 10);
// Opens on the first caption, so that the stage is not blank.
ownClock.currentTime = reel.cues.length ? (reel.cues[0].start + reel.cues[0].end) / 2 : 0;
applyControls();
