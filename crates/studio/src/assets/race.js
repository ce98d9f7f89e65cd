// The race: each method's residuals, its iterations, and those traced against a slider.
import { chartIn, fillTable } from "./chart.js";
import { labelOf } from "./controls.js";
import { find, html } from "./dom.js";
import { showHistories, swatch } from "./histories.js";
import { Trace } from "./state.js";

/**
 * Returns the function that shows an answer.
 * @param {HTMLElement} residuals
 * @param {HTMLElement} details
 */
export function raceIn(residuals, details) {
  const scores = chartIn(find(details, "#scores", HTMLElement));
  const table = find(details, "#runs", HTMLTableElement);
  /** @type {Trace<{ means: number[], starts: number }>} */
  const trace = new Trace();

  /**
   * @param {import("./solver.js").Answer} answer
   * @param {import("./state.js").State} state
   * @param {string} slider
   */
  return ({ summary, histories }, state, slider) => {
    const { methods } = histories;
    const old = find(residuals, ".choices", HTMLElement);
    const hidden = [...old.querySelectorAll("input")].map((box) => !box.checked);
    old.replaceWith(old.cloneNode());
    find(residuals, ".panels", HTMLElement).replaceChildren();
    showHistories(residuals, { ...histories, panels: ["The largest residual, from the first start"] });
    residuals.querySelectorAll("input").forEach((box, index) => hidden[index] && box.click());

    const tallies = methods.map(({ label }) => {
      const all = summary.runs.filter(({ method }) => method === label);
      const failures = all.filter(({ converged }) => !converged).length;
      // A mean over only the starts that converged would flatter the method.
      const meanOf = (/** @type {"iterations" | "products"} */ key) =>
        failures ? NaN : all.reduce((sum, run) => sum + run[key], 0) / all.length;
      return { starts: all.length, failures, mean: meanOf("iterations"), products: meanOf("products") };
    });
    const { starts } = tallies[0];
    const latest = { means: tallies.map(({ mean }) => mean), starts };
    const traced = trace.add(state, slider, (earlier) => (earlier && earlier.starts > starts ? earlier : latest));
    /** @type {(method: number, isWanted: (value: number, starts: number) => boolean) => number[][]} */
    const line = (method, isWanted) =>
      traced.filter(([value, { starts }]) => isWanted(value, starts)).map(([value, { means }]) => [value, means[method]]);
    scores({
      title: "Iterations, as you drag (large dots are means)",
      x: { label: labelOf(slider), isLog: slider === "imbalance", isWhole: ["m", "block", "wanted", "lobes"].includes(slider) },
      y: { isWhole: true },
      series: methods.flatMap(({ colour }, method) => [
        { points: line(method, (_, starts) => starts === 1), colour, radius: 1.5 },
        { points: line(method, (_, starts) => starts > 1), colour, radius: 4, isJoined: true },
      ]),
      empty: "No method converged from every start.",
    });

    const rows = tallies.map(({ mean, products, failures }, index) => ({
      cells: [
        html("span", {}, swatch(methods[index]), methods[index].label),
        failures ? `${failures} of ${starts} failed` : html("data", { value: mean }, mean.toFixed(0)),
        index === 0 || isNaN(mean / tallies[0].mean) ? "" : `${((100 * mean) / tallies[0].mean).toFixed(0)}%`,
        failures ? "" : products.toFixed(0),
      ],
    }));
    fillTable(table, ["Method", starts > 1 ? "Mean iterations" : "Iterations", "Of base’s", "Products"], rows);
  };
}
