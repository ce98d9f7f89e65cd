// A canvas that shows a coarse field, enlarged smoothly and cut to the shape's outline.

/** @typedef {{ size: [number, number], outline: string | null }} Shape */
/** @typedef {{ size: [number, number], zoom: number }} Grid `zoom` is its pixels to one of the shape's. */

/** The width of the outline, and of the space left around the shape for it, in CSS pixels. */
const OUTLINE = 1.5;
/** A canvas is at most this many times as wide as it is high, so that a sliver stays visible. */
const FLATTEST = 30;

/** @param {HTMLCanvasElement} canvas */
export function context2d(canvas) {
  const context = canvas.getContext("2d");
  if (!context) throw new Error("this browser cannot draw on a canvas");
  return context;
}

/**
 * Keeps `canvas` at the screen's resolution, and returns the function that sets what it shows:
 * the field at a column and row of a sheet of them.
 * @param {HTMLCanvasElement} canvas
 * @param {Shape} shape
 * @returns {(sheet: CanvasImageSource, grid: Grid, column: number, row: number) => void}
 */
export function stage(canvas, shape) {
  const context = context2d(canvas);
  const outline = shape.outline ? new Path2D(shape.outline) : null;
  const [across, down] = shape.size;
  canvas.style.aspectRatio = `${across} / ${Math.max(down, across / FLATTEST)}`;
  let drawField = () => {};

  const repaint = () => {
    const box = canvas.getBoundingClientRect();
    const scale = Math.min((box.width - 2 * OUTLINE) / across, (box.height - 2 * OUTLINE) / down);
    // Setting the size also clears the canvas, its transform and its clip.
    [canvas.width, canvas.height] = [box.width, box.height].map((side) => Math.round(side * devicePixelRatio));
    context.scale(devicePixelRatio, devicePixelRatio);
    context.transform(scale, 0, 0, scale, (box.width - scale * across) / 2, (box.height - scale * down) / 2);
    context.save();
    if (outline) context.clip(outline, "evenodd");
    context.imageSmoothingQuality = "high";
    drawField();
    context.restore();
    context.lineWidth = OUTLINE / scale;
    context.lineJoin = "round";
    context.strokeStyle = getComputedStyle(canvas).color;
    if (outline) context.stroke(outline);
  };
  new ResizeObserver(repaint).observe(canvas);

  return (sheet, { size: [width, height], zoom }, column, row) => {
    drawField = () =>
      context.drawImage(sheet, column * width, row * height, width, height, 0, 0, width / zoom, height / zoom);
    repaint();
  };
}
