// The studio: controls change the state, barbell solves it, and the views show the answer.
import { isPossible, onControl, onFile, showState } from "./controls.js";
import { find, html } from "./dom.js";
import { Drum } from "./drum.js";
import { LESSONS } from "./lessons.js";
import { Editor, mirrored } from "./polygon.js";
import { raceIn } from "./race.js";
import { Follower, post } from "./solver.js";
import { spectrumIn } from "./spectrum.js";
import { DEFAULTS, TRIALS, fromAddress, stagesOf, toAddress } from "./state.js";

/** @typedef {import("./state.js").State} State */
/** @typedef {import("./solver.js").Answer} Answer */

/** Browsers limit how often the address may change, so it waits so many milliseconds for the hand to rest. */
const ADDRESS_DELAY = 200;
const RACE_SLIDERS = ["beta", "m", "wanted", "block"];

const part = (/** @type {string} */ id) => find(document, `#${id}`, HTMLElement);
const [show, lessons] = [part("show"), find(document, "#lesson", HTMLSelectElement)];

let state = DEFAULTS;
/** The slider that each view traces its results against. */
let traced = { spectrum: "neck-width", race: "beta" };
let addressTimer = 0;
/** The polygon before the mirror, which comes back if the mirror goes before a corner has moved. */
let unmirrored = "";
/** Resolves when the stages of the state have ended, since a pluck would cancel them. */
let settle = () => {};
let settled = Promise.resolve();
/** @type {Promise<Answer | null> | null} */
let manyModes = null;

const drum = new Drum(show, () => {
  const plucked = state;
  manyModes ??= settled.then(() => (plucked === state ? post("solve", state, "pluck") : null)).catch((error) => {
    fail(error.message);
    return null;
  });
  return manyModes;
});
const showSpectrum = spectrumIn(part("details"));
const showRace = raceIn(part("residuals"), part("details"));
const editor = new Editor(find(document, "#polygon", SVGSVGElement), find(document, "#remove", HTMLButtonElement), (polygon) =>
  update({ polygon }),
);

/** @param {boolean} isBusy */
function setBusy(isBusy) {
  show.setAttribute("aria-busy", String(isBusy));
  settle();
  if (isBusy) settled = new Promise((resolve) => (settle = resolve));
}

/**
 * @param {string} cause
 * @param {boolean} isStale whether the picture is that of an earlier state
 */
function fail(cause, isStale = show.classList.contains("stale")) {
  const sentence = /^[a-z]+ /.test(cause) && !cause.startsWith("barbell") ? cause[0].toUpperCase() + cause.slice(1) : cause;
  Object.assign(part("fault"), { hidden: false, textContent: `${sentence}.` });
  show.classList.toggle("stale", isStale);
  part("status").textContent = isStale ? "not the shape now set" : "";
  setBusy(false);
}

const follower = new Follower((answer, solved, stage, isLast) => {
  const { unknowns, mesh, warnings } = answer.summary;
  part("fault").hidden = true;
  show.classList.remove("stale");
  part("title").textContent = answer.title;
  const doing = { draft: isLast ? "linear elements" : "a draft", sharp: `order ${mesh.order}`, race: "one start", trials: `${TRIALS} starts`, pluck: "" };
  part("status").textContent = `${doing[stage]}, ${unknowns.toLocaleString("en")} unknowns`;
  if (solved.view === "race") {
    showRace(answer, solved, traced.race);
  } else {
    drum.show(answer);
    const applies = document.querySelector(`[name="${traced.spectrum}"]`)?.closest("[hidden]") === null;
    showSpectrum(answer, solved, applies ? traced.spectrum : "", stage === "sharp");
  }
  // The last stage will replace a draft's warnings, and a race shows its own in its table.
  const shown = isLast && solved.view !== "race" ? warnings : [];
  part("remarks").replaceChildren(...shown.map((warning) => html("p", { class: "warning" }, warning)));
  show.dispatchEvent(new CustomEvent("shown", { detail: { state: solved, stage } }));
  if (isLast) setBusy(false);
}, fail);

/** @param {State} changes */
function update(changes) {
  state = { ...state, ...changes };
  manyModes = null;
  showState(state);
  editor.show(state.polygon, state.mirror === "on");
  const lesson = Object.hasOwn(LESSONS, state.lesson) ? LESSONS[state.lesson] : null;
  lessons.value = lesson ? state.lesson : "";
  Object.assign(part("task"), { hidden: !lesson, textContent: lesson?.task });
  part("file-name").textContent = state["file-name"];
  clearTimeout(addressTimer);
  addressTimer = window.setTimeout(() => toAddress(state), ADDRESS_DELAY);
  const lacksFile = state.shape === "file" && !state["file-name"];
  part("save").toggleAttribute("disabled", lacksFile);
  if (lacksFile) {
    follower.stop();
    return fail("drop an outline's file on this page, or choose one", true);
  }
  setBusy(true);
  follower.follow(state);
}

/**
 * Starts afresh from `given`. A lesson by itself stands for its preset.
 * @param {State} given
 */
function open(given) {
  const lesson = Object.hasOwn(LESSONS, given.lesson) ? LESSONS[given.lesson] : null;
  const possible = Object.entries(given).filter(([key, value]) => isPossible(key, value));
  /** @type {State} */
  const whole = { ...DEFAULTS, ...(possible.length === 1 && lesson?.state), ...Object.fromEntries(possible) };
  traced = { spectrum: "neck-width", race: "beta", ...(lesson?.slider && { [whole.view]: lesson.slider }) };
  drum.chosen = -1;
  update(whole);
  if (lesson?.slider) document.querySelector(`[name="${lesson.slider}"]`)?.scrollIntoView({ block: "nearest" });
}

/**
 * What must change with a control: the counts that follow the lobes, and a block that holds the wanted modes.
 * @param {string} key
 * @param {string} value
 * @returns {State}
 */
function consequences(key, value) {
  const [wanted, block] = [Number(state.wanted), Number(state.block)];
  if (key === "lobes") {
    const following = ["modes", "wanted", "block"].filter((count) => state[count] === state.lobes);
    const counts = { ...state, ...Object.fromEntries(following.map((count) => [count, value])) };
    return { modes: counts.modes, wanted: counts.wanted, block: String(Math.max(Number(counts.block), Number(counts.wanted))) };
  }
  if (key === "wanted" && (block === wanted || block < Number(value))) return { block: value };
  if (key === "block" && wanted > Number(value)) return { wanted: value };
  if (key !== "mirror") return {};
  if (value) unmirrored = state.polygon;
  const isUntouched = unmirrored && state.polygon === mirrored(unmirrored);
  return { polygon: value ? mirrored(state.polygon) : isUntouched ? unmirrored : state.polygon };
}

onControl((key, value, isSlider) => {
  if (isSlider && state.view === "race") traced.race = key;
  if (isSlider && key !== "modes" && !RACE_SLIDERS.includes(key)) traced.spectrum = key;
  update({ ...consequences(key, value), [key]: value });
});
onFile(find(document, "#file", HTMLInputElement), update, (cause) => fail(cause));

const presets = Object.entries(LESSONS).sort(([first], [second]) => first.localeCompare(second));
lessons.append(...presets.map(([value, { name }]) => html("option", { value }, name)));
lessons.addEventListener("change", () => open({ lesson: lessons.value }));

part("save").addEventListener("click", async () => {
  try {
    const { config } = await post("config", state, stagesOf(state).at(-1) ?? "draft");
    html("a", { href: `data:application/toml,${encodeURIComponent(config)}`, download: "studio.toml" }).click();
  } catch (error) {
    fail(error instanceof Error ? error.message : String(error));
  }
});

addEventListener("hashchange", () => open(fromAddress()));
open(fromAddress());
