// Small charts and tables that are redrawn at every move.
import { find, html, svg, typeset } from "./dom.js";

/** @typedef {{ label?: string, isLog?: boolean, isWhole?: boolean, including?: number[] }} Axis */
/**
 * @typedef {object} Series
 * @property {number[][]} points
 * @property {string} colour
 * @property {boolean} [isJoined]
 * @property {number} [radius] of its markers
 */
/** @typedef {{ title: string, x: Axis, y: Axis, series: Series[], empty?: string }} Chart */

const INSET = { left: 12, right: 14, top: 10, bottom: 40 };
const CHARACTER_WIDTH = 7.5;
/** The pixels that a tick needs across and down, and the share of an axis that is left free at each end. */
const TICK_ROOM = { across: 70, down: 36 };
const MARGIN = 0.06;

/** @param {number} value */
export function brief(value) {
  const text = Math.abs(value) >= 0.01 && Math.abs(value) < 1e5 ? String(Number(value.toPrecision(6))) : typeset(value);
  return text.replace(/\.?0+×/, "×").replace(/^1×/, "").replace("-", "−");
}

/**
 * The share of the axis at which a value lies, and round values to mark.
 * @param {Axis} axis
 * @param {number[]} values
 * @param {number} most ticks
 */
function scale({ isLog, isWhole, including = [] }, values, most) {
  const warp = isLog ? Math.log10 : Number;
  const warped = [...values, ...including].map((value) => warp(value));
  let [low, high] = [Math.min(...warped), Math.max(...warped)];
  if (isLog) [low, high] = [Math.floor(low), Math.max(Math.ceil(high), Math.floor(low) + 1)];
  const room = high > low ? MARGIN * (high - low) : Math.abs(low) / 2 || 1;
  [low, high] = [low - room, high + room];
  const least = Math.max((high - low) / Math.max(2, most), isLog || isWhole ? 1 : 0);
  const step = [1, 2, 5, 10].map((round) => round * 10 ** Math.floor(Math.log10(least))).find((size) => size >= least) ?? 1;
  const first = Math.ceil(low / step);
  const marks = Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
  return {
    share: (/** @type {number} */ value) => (warp(value) - low) / (high - low),
    ticks: marks.map((mark) => (isLog ? 10 ** mark : mark)),
  };
}

/**
 * Returns the function that sets what a figure shows.
 * @param {HTMLElement} figure
 */
export function chartIn(figure) {
  const [heading, board] = [find(figure, "h3", HTMLElement), find(figure, "svg", SVGSVGElement)];
  /** @type {Chart | null} */
  let shown = null;
  /** @type {(label: string, x: number, y: number, anchor?: string) => SVGElement} */
  const text = (label, x, y, anchor = "middle") => svg("text", { x, y, "text-anchor": anchor }, label);

  const draw = () => {
    const box = board.getBoundingClientRect();
    if (!shown || !box.width) return;
    const { x, y } = shown;
    const fits = (/** @type {number[]} */ [across, up]) => (!x.isLog || across > 0) && (!y.isLog || up > 0) && !isNaN(up);
    const series = shown.series.map((line) => ({ ...line, points: line.points.filter(fits) }));
    const points = series.flatMap((line) => line.points);
    if (!points.length) return board.replaceChildren(text(shown.empty ?? "", box.width / 2, box.height / 2));

    const height = box.height - INSET.top - INSET.bottom;
    const up = scale(y, points.map((point) => point[1]), height / TICK_ROOM.down);
    const left = INSET.left + CHARACTER_WIDTH * Math.max(1, ...up.ticks.map((tick) => brief(tick).length));
    const [width, bottom] = [box.width - left - INSET.right, INSET.top + height];
    const across = scale(x, points.map((point) => point[0]), width / (x.isWhole ? TICK_ROOM.down : TICK_ROOM.across) + 1);
    const place = (/** @type {number[]} */ point) => [left + width * across.share(point[0]), bottom - height * up.share(point[1])];

    const parts = [text(x.label ?? "", left + width / 2, bottom + 35)];
    for (const tick of across.ticks) {
      const at = left + width * across.share(tick);
      parts.push(svg("path", { class: "grid", d: `M${at} ${bottom}V${INSET.top}` }), text(brief(tick), at, bottom + 17));
    }
    for (const tick of up.ticks) {
      const at = bottom - height * up.share(tick);
      parts.push(svg("path", { class: "grid", d: `M${left} ${at}h${width}` }), text(brief(tick), left - 6, at + 4, "end"));
    }
    for (const { points, colour, isJoined, radius = 5 } of series) {
      const places = points.map(place);
      if (isJoined && places.length > 1) parts.push(svg("path", { d: `M${places.join("L")}`, stroke: colour, "stroke-width": 2 }));
      parts.push(...places.map(([cx, cy]) => svg("circle", { cx, cy, r: radius, fill: colour })));
    }
    board.replaceChildren(...parts);
  };
  new ResizeObserver(draw).observe(board);

  return (/** @type {Chart} */ chart) => {
    shown = chart;
    heading.textContent = chart.title;
    board.setAttribute("aria-label", `Chart: ${chart.title}`);
    draw();
  };
}

/**
 * @param {HTMLTableElement} table
 * @param {string[]} headings
 * @param {{ cells: (Node | string)[], class?: string }[]} rows
 */
export function fillTable(table, headings, rows) {
  const head = html("tr", {}, ...headings.map((heading) => html("th", {}, heading)));
  const body = rows.map((row) => html("tr", { class: row.class ?? "" }, ...row.cells.map((cell) => html("td", {}, cell))));
  table.replaceChildren(html("thead", {}, head), html("tbody", {}, ...body));
}
