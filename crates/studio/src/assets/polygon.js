// The polygon's editor. Under the mirror, the second half of the corners is the first, reflected and reversed.
import { svg } from "./dom.js";

/** @typedef {[number, number]} Corner */

/** Corners stay within this of the origin, on a lattice of this step. */
const REACH = 3;
const STEP = 0.05;
/** The radii of a handle, and of what takes the pointer around it. */
const MARK = 0.11;
const TARGET = 0.26;
/** A shorter side has no room for its +. */
const SHORTEST_SIDE = 0.55;
/** Two presses on a corner within so many milliseconds remove it. A handle that is drawn anew gets no `dblclick`. */
const DOUBLE_PRESS = 500;

const snap = (/** @type {number} */ x) => Math.round(Math.max(-REACH, Math.min(REACH, x)) / STEP) / (1 / STEP) + 0;
const written = (/** @type {Corner[]} */ corners) => corners.join(" ");

/** @param {Corner[]} half */
function reflected(half) {
  return [...half, ...half.map(([x, y]) => /** @type {Corner} */ ([0 - x, y])).reverse()];
}

/**
 * @param {string} text
 * @returns {Corner[]}
 */
function cornersOf(text) {
  const corners = text.split(" ").map((pair) => pair.split(",").map(Number));
  return corners.flatMap(([x, y]) => (Number.isFinite(x + y) ? [[x, y]] : []));
}

/**
 * The polygon made symmetric, from its longest stretch to the right of the axis, or else to the left.
 * @param {string} text
 */
export function mirrored(text) {
  const given = cornersOf(text);
  const isOnRight = given.some(([x]) => x > 0);
  /** @type {Corner[]} */
  const corners = given.map(([x, y]) => [isOnRight ? x : 0 - x, y]);
  const at = (/** @type {number} */ index) => corners[(index + corners.length) % corners.length];
  /** @type {(inside: Corner, outside: Corner) => Corner[]} */
  const crossing = ([x, y], [beyond, height]) => (height === y ? [] : [[0, snap(y + ((height - y) * x) / (x - beyond))]]);
  const stretches = corners.flatMap((_, first) => {
    if (at(first)[0] <= 0 || at(first - 1)[0] > 0) return [];
    let end = first;
    while (at(end)[0] > 0) end++;
    const own = Array.from({ length: end - first }, (_, index) => at(first + index));
    return [[...crossing(at(first), at(first - 1)), ...own, ...crossing(at(end - 1), at(end))]];
  });
  return written(reflected(stretches.sort((first, second) => second.length - first.length)[0] ?? corners));
}

export class Editor {
  /** @type {Corner[]} The corners that are free: all, or under the mirror the first half. */
  free = [];
  isMirrored = false;
  /** The number, among all corners, of the one last touched. */
  chosen = -1;

  /**
   * @param {SVGSVGElement} board
   * @param {HTMLButtonElement} remover
   * @param {(polygon: string) => void} change
   */
  constructor(board, remover, change) {
    this.board = board;
    this.remover = remover;
    this.change = change;
    const side = 2 * (REACH + TARGET);
    board.setAttribute("viewBox", `${-side / 2} ${-side / 2} ${side} ${side}`);
    const lines = [-3, -2, -1, 0, 1, 2, 3].map((at) => `M${at} ${-side}V${side}M${-side} ${at}H${side}`);
    this.axis = svg("path", { class: "axis", d: `M0 ${-side}V${side}` });
    this.outline = svg("polygon");
    this.handles = svg("svg", { overflow: "visible" });
    board.append(svg("path", { class: "grid", d: lines.join("") }), this.outline, this.axis, this.handles);
    remover.addEventListener("click", () => this.remove(this.chosen));
    this.listenToDrags();
  }

  get corners() {
    return this.isMirrored ? reflected(this.free) : this.free;
  }

  /** The board keeps the pointer, as the handles are drawn anew at each move. */
  listenToDrags() {
    let [isDragging, last] = [false, { place: "", time: 0 }];
    const handleOf = (/** @type {Event} */ { target }) => (target instanceof Element ? target.closest("g") : null);
    this.board.addEventListener("pointerdown", (event) => {
      const handle = handleOf(event);
      if (!handle || event.button !== 0) return;
      event.preventDefault();
      const number = Number(handle.dataset.number);
      const place = handle.classList.contains("corner") ? String(this.corners[number]) : "";
      const isDouble = place === last.place && event.timeStamp - last.time < DOUBLE_PRESS;
      last = { place, time: event.timeStamp };
      if (!place) this.add(number);
      else if (isDouble) return this.remove(number);
      else this.choose(number);
      isDragging = true;
      this.board.setPointerCapture(event.pointerId);
    });
    this.board.addEventListener("touchstart", (event) => isDragging && event.preventDefault(), { passive: false });
    this.board.addEventListener("pointermove", (event) => {
      if (!isDragging) return;
      const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.board.getScreenCTM()?.inverse());
      this.move(this.chosen, [x, -y]);
    });
    this.board.addEventListener("lostpointercapture", () => (isDragging = false));
  }

  /**
   * A corner's place among the free ones, and −1 if it is that one's image.
   * @param {number} number
   */
  source(number) {
    return number < this.free.length ? [number, 1] : [2 * this.free.length - 1 - number, -1];
  }

  /** @param {number} number */
  choose(number) {
    this.chosen = number;
    this.draw();
    this.handles.querySelectorAll("g.corner").forEach((handle, index) => {
      if (index === number && handle instanceof SVGElement) handle.focus({ preventScroll: true });
    });
  }

  /** @param {number} chosen */
  commit(chosen) {
    this.change(written(this.corners));
    this.choose(chosen);
  }

  /**
   * @param {number} number
   * @param {Corner} to
   */
  move(number, [x, y]) {
    const [index, hand] = this.source(number);
    /** @type {Corner} */
    const corner = [snap(this.isMirrored ? Math.max(0, hand * x) : x), snap(y)];
    if (String(corner) === String(this.free[index])) return;
    this.free[index] = corner;
    this.commit(number);
  }

  /**
   * Adds a corner in the middle of the side after corner `number`.
   * @param {number} number
   */
  add(number) {
    const { corners } = this;
    const [from, to] = [corners[number], corners[(number + 1) % corners.length]];
    const [index, hand] = this.source(number);
    const place = hand > 0 ? index + 1 : index;
    this.free.splice(place, 0, [(hand * (from[0] + to[0])) / 2 + 0, (from[1] + to[1]) / 2]);
    this.commit(hand > 0 ? place : 2 * this.free.length - 1 - place);
  }

  get canRemove() {
    return this.chosen >= 0 && this.free.length > (this.isMirrored ? 2 : 3);
  }

  /** @param {number} number */
  remove(number) {
    if (!this.canRemove) return;
    const [index] = this.source(number);
    this.free.splice(index, 1);
    this.commit(Math.min(index, this.free.length - 1));
  }

  /**
   * @param {string} text
   * @param {boolean} wantsMirror
   */
  show(text, wantsMirror) {
    if (text === written(this.corners) && wantsMirror === this.isMirrored) return;
    const corners = cornersOf(text);
    const half = corners.slice(0, corners.length / 2);
    this.isMirrored = wantsMirror && written(reflected(half)) === written(corners);
    this.free = this.isMirrored ? half : corners;
    this.chosen = -1;
    this.draw();
  }

  draw() {
    const { corners } = this;
    /** @type {(kind: string, number: number, at: Corner, label: string) => SVGGElement} */
    const handle = (kind, number, [x, y], label) => {
      const place = { class: kind, "data-number": number, transform: `translate(${x} ${-y})` };
      const circles = [svg("circle", { class: "reach", r: TARGET }), svg("circle", { class: "mark", r: MARK })];
      return svg("g", { ...place, tabindex: 0, role: "button", "aria-label": label }, ...circles);
    };
    const adders = corners.flatMap(([x, y], number) => {
      const [nextX, nextY] = corners[(number + 1) % corners.length];
      if (Math.hypot(nextX - x, nextY - y) < SHORTEST_SIDE) return [];
      const adder = handle("adder", number, [(x + nextX) / 2, (y + nextY) / 2], `Add a corner after corner ${number + 1}`);
      adder.append(svg("path", { d: "M-.07 0h.14M0 -.07v.14" }));
      adder.addEventListener("keydown", (event) => {
        if (event.key !== "Enter" && event.key !== " ") return;
        event.preventDefault();
        this.add(number);
      });
      return [adder];
    });
    const movers = corners.map(([x, y], number) => {
      const mover = handle(number === this.chosen ? "corner chosen" : "corner", number, [x, y], `Corner ${number + 1}, at ${x}, ${y}`);
      mover.addEventListener("keydown", (event) => {
        /** @type {Record<string, Corner | undefined>} */
        const steps = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
        const [step, isRemoval] = [steps[event.key], event.key === "Delete" || event.key === "Backspace"];
        if (!step && !isRemoval) return;
        event.preventDefault();
        this.chosen = number;
        if (step) this.move(number, [x + STEP * step[0], y + STEP * step[1]]);
        else this.remove(number);
      });
      return mover;
    });
    this.outline.setAttribute("points", written(corners.map(([x, y]) => [x, -y])));
    this.axis.setAttribute("visibility", this.isMirrored ? "visible" : "hidden");
    this.handles.replaceChildren(...adders, ...movers);
    this.remover.disabled = !this.canRemove;
  }
}
