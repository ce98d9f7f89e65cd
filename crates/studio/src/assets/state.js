// The state of the page: as its controls name it, in its address, and as the config that barbell runs.

/** @typedef {Record<string, string>} State Each value is the text of its control. */
/** @typedef {Record<string, string | number>} Config */
/** @typedef {"draft" | "sharp" | "pluck" | "race" | "trials"} Stage */

/** @type {State} */
export const DEFAULTS = {
  view: "spectrum",
  lesson: "",
  shape: "barbell",
  lobes: "4",
  "neck-width": "0.4",
  "neck-length": "1",
  imbalance: "0",
  layout: "ring",
  polygon: "0.5,0.3 0.5,1 2.5,1 2.5,-1 0.5,-1 0.5,-0.3 -0.5,-0.3 -0.5,-1 -2.5,-1 -2.5,1 -0.5,1 -0.5,0.3",
  mirror: "on",
  "file-name": "",
  "file-bytes": "",
  boundary: "dirichlet",
  alpha: "5",
  potential: "",
  strength: "1",
  modes: "4",
  digits: "6",
  "mesh-symmetry": "on",
  beta: "0.25",
  m: "1",
  wanted: "4",
  block: "4",
  signs: "random",
};

/** What does not change the problem that each view solves. */
const UNSEEN = {
  spectrum: ["view", "lesson", "mirror", "digits", "modes", "beta", "m", "wanted", "block", "signs"],
  race: ["view", "lesson", "mirror", "digits", "modes"],
};

/** A race has no preconditioner, so it gets a small mesh, and a limit. */
const RACE = { unknowns: 3000, "max-iterations": 3000, verify: "off" };
export const TRIALS = 8;
/** The modes that make up a plucked drum's motion, and a mesh that holds them. */
const PLUCK = { modes: 60, unknowns: 8000, verify: "off" };
/** Beyond so many lobes, a draft's mesh grows no further. */
const DRAFT = { lobes: 4, unknowns: 11600 };

/** @returns {State} what the address sets */
export function fromAddress() {
  return Object.fromEntries([...new URLSearchParams(location.hash.slice(1))].filter(([key]) => Object.hasOwn(DEFAULTS, key)));
}

/** @param {State} state */
export function toAddress(state) {
  const changed = Object.entries(state).filter(([key, value]) => value !== DEFAULTS[key]);
  history.replaceState(null, "", `#${new URLSearchParams(changed)}`);
}

/**
 * @param {State} state
 * @param {Stage} stage
 * @returns {Config}
 */
export function configOf(state, stage) {
  const number = (/** @type {string} */ key) => Number(state[key]);
  /** @type {Config} */
  const config = { command: stage === "race" || stage === "trials" ? "compare" : "solve" };
  if (state.shape === "polygon") config.polygon = state.polygon;
  if (state.shape === "barbell") {
    Object.assign(config, { dumbbells: number("lobes"), layout: state.layout });
    for (const key of ["neck-width", "neck-length", "imbalance"]) config[key] = state[key];
  }
  config.boundary = state.boundary === "robin" ? `robin:${state.alpha}` : state.boundary;
  if (state.potential.trim()) {
    config.potential = number("strength") === 1 ? state.potential : `${state.strength}*(${state.potential})`;
  }
  config["mesh-symmetry"] = state["mesh-symmetry"];

  if (stage === "pluck") return { ...config, ...PLUCK };
  if (stage === "sharp") return { ...config, modes: number("modes"), digits: number("digits") };
  if (stage === "draft") {
    const isLarge = state.shape === "barbell" && number("lobes") > DRAFT.lobes;
    // The count is left to the last stage.
    if (stagesOf(state).includes("sharp")) config.verify = "off";
    return { ...config, modes: number("modes"), ...(isLarge && { unknowns: DRAFT.unknowns }) };
  }
  const method = { modes: number("wanted"), block: number("block"), m: number("m"), beta: state.beta };
  return { ...config, ...RACE, ...method, signs: state.signs, trials: stage === "trials" ? TRIALS : 1 };
}

/**
 * What is run for a state: the first at once, and the second when the hand rests.
 * @param {State} state
 * @returns {Stage[]}
 */
export function stagesOf(state) {
  if (state.view === "race") return ["race", "trials"];
  return Number(state.digits) ? ["draft", "sharp"] : ["draft"];
}

/**
 * Results that are traced against the slider `key`. They are forgotten when anything else changes.
 * @template T
 */
export class Trace {
  key = "";
  rest = "";
  /** @type {Map<number, T>} */
  points = new Map();

  /**
   * @param {State} state
   * @param {string} key
   * @param {(earlier: T | undefined) => T} result
   */
  add(state, key, result) {
    const unseen = [key, ...(state.view === "race" ? UNSEEN.race : UNSEEN.spectrum)];
    const rest = JSON.stringify(Object.entries(state).filter(([name]) => !unseen.includes(name)));
    if (key !== this.key || rest !== this.rest) this.points.clear();
    Object.assign(this, { key, rest });
    this.points.set(Number(state[key]), result(this.points.get(Number(state[key]))));
    return [...this.points].sort(([first], [second]) => first - second);
  }
}
