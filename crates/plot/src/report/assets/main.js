// Brings to life each section that has data.
import { find } from "./dom.js";
import { showFilms } from "./films.js";
import { showHistories } from "./histories.js";
import { showWave } from "./wave.js";

/**
 * @typedef {object} Data
 * @property {import("./stage.js").Shape | null} shape
 * @property {number[][]} map
 * @property {import("./histories.js").Histories | null} [residuals]
 * @property {import("./films.js").Film[] | null} [iterations]
 * @property {import("./wave.js").Wave | null} [wave]
 */

/** @type {Data} */
const report = JSON.parse(find(document, "#data", HTMLScriptElement).text);
const sectionNamed = (/** @type {string} */ id) => find(document, `#${id}`, HTMLElement);

if (report.residuals) showHistories(sectionNamed("residuals"), report.residuals);
if (report.shape && report.iterations) showFilms(sectionNamed("iterations"), report.iterations, report.shape);
if (report.shape && report.wave) showWave(sectionNamed("wave"), report.wave, report.shape, report.map);
