{% include "stage.js" %}

const reel = JSON.parse(byId("reel").textContent);
const comments = reel.comments.map(([at, text, placement, colour, rude]) => ({ at, text, placement, colour, rude }));
const controls = byId("controls").elements;

function chooseComments() {
  const threshold = Number(controls.rudeness.value);
  const judged = comments.map((comment) => ({ ...comment, isFiltered: comment.rude >= threshold }));
  const passed = judged.filter((comment) => !comment.isFiltered);
  stage.comments = controls.hide.checked ? passed : judged;
  const [count, total] = [judged.length - passed.length, judged.length].map((number) => number.toLocaleString());
  byId("filter-note").textContent = `${(threshold / 100).toFixed(2)} (${count} of ${total})`;
}

function chooseCaptions() {
  const fewest = Number(controls.fewest.value);
  const voiceAt = (index) => (controls.voice.value === "both" ? ["first", "third"][index % 2] : controls.voice.value);
  stage.captions = reel.cues
    .map((cue, index) => ({ ...cue, ...reel.tracks[`${controls.style.value} ${voiceAt(index)}`][index] }))
    .filter((caption) => caption.count >= fewest);
  byId("caption-note").textContent = `${fewest}+ comments`;
  byId("cues").replaceChildren(...stage.captions.map(listed));
  if (!stage.captions.length) byId("cues").append(element("li", "muted", "No window has enough comments for a caption."));
}

function applyControls() {
  stage.commentSize = controls.commentSize.value / 100;
  stage.captionSize = controls.captionSize.value / 100;
  stage.position = controls.position.value;
  chooseComments();
  layOutComments();
  chooseCaptions();
  draw();
}

controls.video.addEventListener("change", () => chooseVideo(controls.video.files[0]));
byId("controls").addEventListener("input", applyControls);

stage.shapes = reel.shapes;
stage.length = Math.max(1, (comments.at(-1)?.at ?? 0) + 8, reel.cues.at(-1)?.end ?? 0);
controls.fewest.max = reel.cues.reduce((most, cue) => Math.max(most, cue.count + 1), 10);
// Opens on the first caption, so that the stage is not blank.
ownClock.currentTime = reel.cues.length ? (reel.cues[0].start + reel.cues[0].end) / 2 : 0;
isPoster = true;
applyControls();
