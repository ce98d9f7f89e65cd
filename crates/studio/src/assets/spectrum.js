// The eigenvalues: as a table, as levels with their first cluster magnified, and their gap against a slider.
import { chartIn, fillTable } from "./chart.js";
import { labelOf } from "./controls.js";
import { find, html, typeset } from "./dom.js";
import { Trace } from "./state.js";

const SINGLE = "#0072b2";
const CLUSTERED = "#d55e00";

const lambda = (/** @type {number} */ number) => `λ${[...String(number)].map((digit) => "₀₁₂₃₄₅₆₇₈₉"[Number(digit)]).join("")}`;

/**
 * A value with the digits that its error leaves it.
 * @param {number} value
 * @param {number} error
 */
function withinError(value, error) {
  const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(error)) + 1;
  return value === 0 ? "0" : value.toPrecision(Math.max(2, Math.min(12, digits || 6))).replace("-", "−");
}

/**
 * Returns the function that shows an answer.
 * @param {HTMLElement} section
 */
export function spectrumIn(section) {
  const [levels, magnified, gaps] = ["#levels", "#cluster", "#gaps"].map((id) => chartIn(find(section, id, HTMLElement)));
  const table = find(section, "#eigenvalues", HTMLTableElement);
  /** @type {Trace<{ gap: number, isSharp: boolean }>} */
  const trace = new Trace();

  /**
   * @param {import("./solver.js").Answer} answer
   * @param {import("./state.js").State} state
   * @param {string} slider
   * @param {boolean} isSharp
   */
  return ({ summary, doubles }, state, slider, isSharp) => {
    const { eigenvalues, mesh_errors: errors, clusters, unresolved } = summary;
    const clusterOf = (/** @type {number} */ number) => clusters.findIndex((cluster) => cluster.includes(number));
    const isResolved = (/** @type {number} */ upper) => !unresolved.some((pair) => pair[1] === upper);
    const gapUnder = (/** @type {number} */ upper) => (doubles[upper - 1] ? 0 : eigenvalues[upper - 1] - eigenvalues[upper - 2]);
    const points = eigenvalues.map((value, index) => [index + 1, value]);
    const byMode = { label: "mode", isWhole: true };

    levels({
      title: "The spectrum",
      x: byMode,
      y: { including: [0] },
      series: [false, true].map((isClustered) => ({
        points: points.filter(([number]) => clusterOf(number) >= 0 === isClustered),
        colour: isClustered ? CLUSTERED : SINGLE,
      })),
    });

    const cluster = clusters[0] ?? [];
    const heights = cluster.map((number) => cluster.slice(1).reduce((sum, upper) => sum + (upper <= number && isResolved(upper) ? gapUnder(upper) : 0), 0));
    magnified({
      title: cluster.length ? `The cluster, magnified: λ − ${lambda(cluster[0])}` : "The cluster, magnified",
      x: byMode,
      y: {},
      series: [{ points: cluster.map((number, index) => [number, heights[index]]), colour: CLUSTERED }],
      empty: "These modes form no cluster.",
    });

    const latest = { gap: isResolved(2) ? gapUnder(2) : NaN, isSharp };
    const traced = trace.add(state, slider, (earlier) => (earlier?.isSharp && !isSharp ? earlier : latest));
    const now = traced.filter(([value]) => value === Number(state[slider]));
    const line = (/** @type {typeof traced} */ all) => (slider ? all.map(([value, { gap }]) => [value, gap]) : []);
    gaps({
      title: "The gap λ₂ − λ₁, as you drag",
      x: { label: labelOf(slider), isLog: slider === "imbalance", isWhole: slider === "lobes" },
      y: { isLog: true },
      series: [
        { points: line(traced), colour: SINGLE, isJoined: true, radius: 2.5 },
        { points: line(now), colour: CLUSTERED },
      ],
      empty: latest.gap > 0 ? "Move a slider to trace it." : "There is no gap to trace here.",
    });

    const rows = eigenvalues.map((value, index) => {
      const [number, error] = [index + 1, errors?.[index] ?? NaN];
      const gap = index === 0 ? "" : isResolved(number) ? typeset(gapUnder(number)) : "not resolved";
      return {
        cells: [lambda(number), html("data", { value }, withinError(value, error)), errors ? `± ${typeset(error, 1)}` : "", gap],
        class: ["", "cluster", "cluster other"][clusterOf(number) < 0 ? 0 : 1 + (clusterOf(number) % 2)],
      };
    });
    fillTable(table, ["Mode", "Eigenvalue", "Error", "Gap below"], rows);
  };
}
