// Asking barbell. It cancels a page's request when that page sends a newer one.
import { configOf, stagesOf } from "./state.js";

/** @typedef {import("./state.js").State} State */
/** @typedef {import("./state.js").Stage} Stage */
/**
 * @typedef {object} Modes
 * @property {import("./stage.js").Shape} shape
 * @property {import("./stage.js").Grid} grid
 * @property {number[][]} map
 * @property {{ caption: string, levels: string, peak: number, lines: string }[]} modes
 */
/**
 * The keys of summary.json that the page uses.
 * @typedef {object} Summary
 * @property {number} unknowns
 * @property {{ order: number }} mesh
 * @property {number[]} eigenvalues
 * @property {number[] | null} mesh_errors
 * @property {number[][]} clusters
 * @property {number[][]} unresolved
 * @property {{ method: string, iterations: number, products: number, converged: boolean }[]} runs
 * @property {string[]} warnings
 */
/**
 * @typedef {object} Answer
 * @property {string} title
 * @property {Summary} summary
 * @property {boolean[]} doubles whether symmetry makes each eigenvalue equal to the one before
 * @property {Modes} picture
 * @property {import("./histories.js").Histories} histories
 */

/** The milliseconds without a change after which the hand is at rest. */
const REST = 250;
/** A first stage gets this long to finish before a change cancels it, so that a drag shows pictures. */
const GRACE = 400;

const PAGE = crypto.getRandomValues(new Uint32Array(1))[0];
let serial = 0;

/**
 * The answer, or null if a newer request took its place.
 * @param {"solve" | "config"} path
 * @param {State} state
 * @param {Stage} stage
 */
export async function post(path, state, stage) {
  const file = state.shape === "file" ? { name: state["file-name"], bytes: state["file-bytes"] } : null;
  const body = JSON.stringify({ page: PAGE, serial: ++serial, config: configOf(state, stage), file });
  const response = await fetch(path, { method: "POST", headers: { "Content-Type": "application/json" }, body }).catch(() => {
    throw new Error("barbell studio is no longer running; start it again");
  });
  const answer = await response.json();
  if (response.status === 409) return null;
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

/** Keeps the picture in step with the state, one stage after another. */
export class Follower {
  /** @type {State | null} The newest state, until it has been sent. */
  waiting = null;
  /** Counts the states that were sent. Only the last one's answers are shown. */
  turn = 0;
  isInGrace = false;
  graceTimer = 0;
  restTimer = 0;

  /**
   * @param {(answer: Answer, state: State, stage: Stage, isLast: boolean) => void} show
   * @param {(cause: string, isFirst: boolean) => void} fail
   */
  constructor(show, fail) {
    this.show = show;
    this.fail = fail;
  }

  /** @param {State} state */
  follow(state) {
    clearTimeout(this.restTimer);
    this.waiting = state;
    if (!this.isInGrace) this.begin();
  }

  stop() {
    [this.restTimer, this.graceTimer].forEach(clearTimeout);
    Object.assign(this, { waiting: null, isInGrace: false, turn: this.turn + 1 });
  }

  async begin() {
    const state = this.waiting;
    if (!state) return;
    this.stop();
    const { turn } = this;
    const [first, second] = stagesOf(state);
    this.isInGrace = true;
    this.graceTimer = window.setTimeout(() => {
      this.isInGrace = false;
      this.begin();
    }, GRACE);
    const isShown = await this.run(state, first, turn);
    if (turn !== this.turn) return;
    clearTimeout(this.graceTimer);
    this.isInGrace = false;
    if (this.waiting) this.begin();
    else if (isShown && second) this.restTimer = window.setTimeout(() => this.run(state, second, turn), REST);
  }

  /**
   * @param {State} state
   * @param {Stage} stage
   * @param {number} turn
   */
  async run(state, stage, turn) {
    const stages = stagesOf(state);
    const outcome = await post("solve", state, stage).catch((/** @type {Error} */ error) => error);
    if (!outcome || turn !== this.turn) return false;
    if (outcome instanceof Error) this.fail(outcome.message, stage === stages[0]);
    else this.show(outcome, state, stage, stage === stages.at(-1) && !this.waiting);
    return !(outcome instanceof Error);
  }
}
