// The modes as tiles, and one of them enlarged: still, vibrating, or the whole drum plucked.
import { find, html } from "./dom.js";
import { colourist, decode, stage } from "./stage.js";

/** @typedef {import("./solver.js").Answer} Answer */

/** The seconds in which the lowest mode that moves vibrates once, by itself and in a plucked drum. */
const PERIOD = 1.6;
const PLUCKED_PERIOD = 4;
/** A pluck is a bump whose highest mode is weakened by e to this power, so that it has no ripples. */
const SMOOTHING = 3;
/** A plucked wave spreads and flattens, so the colours end at this share of its first height. */
const CONTRAST = 0.4;
/** The height of a tile's caption, and about its width, in ems. */
const CAPTION = { height: 1.7, width: 11 };

/**
 * Angular frequencies, with that of the lowest mode that moves as 1. A negative spectrum is raised to zero.
 * @param {number[]} eigenvalues
 */
function frequencies(eigenvalues) {
  const roots = eigenvalues.map((value) => Math.sqrt(value - Math.min(0, eigenvalues[0])));
  const unit = roots.find((root) => root > 0) ?? 1;
  return roots.map((root) => root / unit);
}

export class Drum {
  /** @type {Answer | null} */
  answer = null;
  /** The enlarged mode, or −1. */
  chosen = -1;
  isVibrating = false;
  /** The animation's request, and a count of the plucks so far. */
  frame = 0;
  plucks = 0;
  /** @type {{ button: HTMLButtonElement, caption: HTMLElement, stage: ReturnType<typeof stage> }[]} */
  tiles = [];

  /**
   * @param {HTMLElement} section
   * @param {() => Promise<Answer | null>} manyModes
   */
  constructor(section, manyModes) {
    this.manyModes = manyModes;
    this.gallery = find(section, "#tiles", HTMLElement);
    this.enlarged = find(section, "#enlarged", HTMLElement);
    this.caption = find(this.enlarged, "output", HTMLOutputElement);
    this.vibrator = find(section, "#vibrate", HTMLButtonElement);
    this.back = find(section, "#back", HTMLButtonElement);
    const canvas = find(this.enlarged, "canvas", HTMLCanvasElement);
    this.stage = stage(canvas);

    this.back.addEventListener("click", () => this.choose(-1));
    this.enlarged.addEventListener("keydown", ({ key }) => key === "Escape" && this.choose(-1));
    this.vibrator.addEventListener("click", () => {
      this.isVibrating = !this.isVibrating;
      this.draw();
    });
    find(section, "#pluck", HTMLButtonElement).addEventListener("click", () => this.pluck(null));
    canvas.addEventListener("click", (event) => {
      const place = this.stage.placeOf(event);
      if (place) this.pluck(place);
    });
    new ResizeObserver(() => this.arrange()).observe(this.gallery);
  }

  /** @param {Answer} answer */
  show(answer) {
    this.answer = answer;
    const count = answer.picture.modes.length;
    this.chosen = Math.min(this.chosen, count - 1);
    this.tiles.splice(count).forEach(({ button }) => button.remove());
    while (this.tiles.length < count) {
      const [index, canvas, caption] = [this.tiles.length, html("canvas"), html("span")];
      const button = html("button", { type: "button", title: "Enlarge" }, caption, canvas);
      button.addEventListener("click", () => this.choose(index));
      this.gallery.append(button);
      this.tiles.push({ button, caption, stage: stage(canvas) });
    }
    this.draw();
  }

  /** @param {number} index */
  choose(index) {
    const left = this.chosen;
    this.chosen = index;
    this.draw();
    (index < 0 ? this.tiles[left]?.button : this.back)?.focus({ preventScroll: true });
  }

  /** Picks the number of columns that shows the shape largest, with few empty cells. */
  arrange() {
    const { width, height } = this.gallery.getBoundingClientRect();
    if (!this.answer || !width) return;
    const [across, down] = this.answer.picture.shape.size;
    const em = (/** @type {number} */ columns) => Math.max(9, Math.min(17, width / columns / CAPTION.width));
    const zoom = (/** @type {number} */ columns) => {
      const rows = Math.ceil(this.tiles.length / columns);
      const fullness = this.tiles.length / (rows * columns);
      return Math.sqrt(fullness) * Math.min(width / columns / across, (height / rows - CAPTION.height * em(columns)) / down);
    };
    const columns = this.tiles.reduce((best, _, index) => (zoom(index + 1) > zoom(best) ? index + 1 : best), 1);
    this.gallery.style.gridTemplateColumns = `repeat(${columns}, minmax(0, 1fr))`;
    this.gallery.style.setProperty("--caption", `${em(columns)}px`);
  }

  rest() {
    cancelAnimationFrame(this.frame);
    this.plucks++;
  }

  /** @param {(seconds: number) => void} drawAt */
  animate(drawAt) {
    const started = performance.now();
    const advance = () => {
      if (this.enlarged.offsetParent) drawAt((performance.now() - started) / 1000);
      this.frame = requestAnimationFrame(advance);
    };
    cancelAnimationFrame(this.frame);
    advance();
  }

  draw() {
    if (!this.answer) return;
    const { shape, grid, map, modes } = this.answer.picture;
    const colour = (/** @type {Float32Array} */ field) => colourist(grid, map)((pixel) => field[pixel]);
    this.rest();
    [this.gallery.hidden, this.enlarged.hidden] = [this.chosen >= 0, this.chosen < 0];
    this.vibrator.setAttribute("aria-pressed", String(this.isVibrating));
    if (this.chosen < 0) {
      this.arrange();
      modes.forEach(({ caption, levels, lines }, index) => {
        this.tiles[index].caption.textContent = caption.split(" ±")[0];
        this.tiles[index].stage.show({ shape, grid, lines, sheet: colour(decode(levels, map, 1)) });
      });
      return;
    }
    const { caption, levels, lines } = modes[this.chosen];
    const [field, paint] = [decode(levels, map, 1), colourist(grid, map)];
    const speed = (2 * Math.PI * frequencies(this.answer.summary.eigenvalues)[this.chosen]) / PERIOD;
    const drawAt = (/** @type {number} */ seconds) => {
      const height = Math.cos(speed * seconds);
      this.stage.show({ shape, grid, lines, sheet: paint((pixel) => height * field[pixel]) });
    };
    this.caption.value = caption;
    if (this.isVibrating) this.animate(drawAt);
    else drawAt(0);
  }

  /**
   * Lets go of a bump at `place`, or else where the enlarged mode peaks: u = Σ φₖ(place) φₖ cos(ωₖt), smoothed.
   * @param {number[] | null} place
   */
  async pluck(place) {
    const [own, shown] = [++this.plucks, this.answer];
    this.caption.value = "Finding the modes of a pluck…";
    const answer = await this.manyModes();
    if (own !== this.plucks || !shown) return;
    if (!answer) return this.draw();
    const { shape, grid, map, modes } = answer.picture;
    const fields = modes.map(({ levels, peak }) => decode(levels, map, peak));
    const speeds = frequencies(answer.summary.eigenvalues);
    const mode = fields[this.chosen];
    const [x, y] = (place ?? []).map((along, axis) => {
      const share = along / shown.picture.shape.size[axis];
      return Math.min(Math.floor(share * shape.size[axis] * grid.zoom), grid.size[axis] - 1);
    });
    const at = place ? y * grid.size[0] + x : mode.reduce((best, value, pixel) => (value > mode[best] ? pixel : best), 0);
    const weights = fields.map((field, k) => field[at] * Math.exp(-SMOOTHING * (speeds[k] / speeds[speeds.length - 1]) ** 2));

    const [sum, paint] = [new Float32Array(mode.length), colourist(grid, map)];
    const add = (/** @type {number} */ seconds) => {
      sum.fill(0);
      fields.forEach((field, k) => {
        const weight = weights[k] * Math.cos((2 * Math.PI * speeds[k] * seconds) / PLUCKED_PERIOD);
        for (let pixel = 0; pixel < sum.length; pixel++) sum[pixel] += weight * field[pixel];
      });
    };
    add(0);
    const height = CONTRAST * sum.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
    this.isVibrating = false;
    this.vibrator.setAttribute("aria-pressed", "false");
    this.caption.value = `Plucked: the sum of ${modes.length} modes`;
    this.animate((seconds) => {
      add(seconds);
      this.stage.show({ shape, grid, sheet: paint((pixel) => sum[pixel] / height) });
    });
  }
}
