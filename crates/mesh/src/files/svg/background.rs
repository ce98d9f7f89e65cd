//! Tells a drawing's shapes from its background, and decides which of them erase.

use crate::interior::painting::Layer;
use crate::plane::Bounds;

/// A shape fills the page if it reaches this share of its width and of its height.
const PAGE_FILLING: f64 = 0.99;

/// A filled shape, whose layer erases if it is white.
pub(super) struct Shape {
    pub layer: Layer,
    pub is_stroked: bool,
}

/// The layers that make the domain. `has_lines` says whether the drawing has strokes with no fill.
pub(super) fn layers(mut shapes: Vec<Shape>, page: [f64; 2], has_lines: bool, notes: &mut Vec<String>) -> Vec<Layer> {
    if has_background(&shapes, page) {
        shapes.remove(0);
        notes.push("the rectangle that fills the page is taken for a background, and left out".into());
    }
    // Where nothing is coloured, white shapes are the drawing: those with an outline, if any line is drawn.
    if shapes.iter().all(|shape| shape.layer.erases) {
        let has_lines = has_lines || shapes.iter().any(|shape| shape.is_stroked);
        shapes.iter_mut().for_each(|shape| shape.layer.erases = has_lines && !shape.is_stroked);
        if shapes.iter().filter(|shape| !shape.layer.erases).count() > 1 {
            notes.push("every shape is white, so they are united; for a hole, colour the shape around it".into());
        }
    }
    let layers: Vec<Layer> = shapes.into_iter().map(|shape| shape.layer).skip_while(|layer| layer.erases).collect();
    if layers.iter().any(|layer| layer.erases) {
        notes.push("white shapes are taken for the paper, and cut out what lies under them; colour any that belong to the domain".into());
    }
    layers
}

/// Whether the first shape is a coloured rectangle that fills the page, and would swallow all the others.
fn has_background(shapes: &[Shape], page: [f64; 2]) -> bool {
    let [first, others @ ..] = shapes else { return false };
    let corners = |shape: &Shape| {
        let boxes = shape.layer.area.loops.iter().flatten().map(|curve| curve.bounds());
        Vec::from_iter(boxes.flat_map(|bounds| [bounds.low, bounds.high]))
    };
    let (own, all) = (Bounds::of(corners(first)), Bounds::of(shapes.iter().flat_map(corners)));
    let is_box =
        corners(first).iter().all(|corner| (0..2).all(|axis| [own.low[axis], own.high[axis]].contains(&corner[axis])));
    let spans = |axis: usize| {
        page[axis] > 0.0
            && own.high[axis] - own.low[axis] >= PAGE_FILLING * page[axis].max(all.high[axis] - all.low[axis])
    };
    !others.is_empty() && shapes.iter().all(|shape| !shape.layer.erases) && is_box && spans(0) && spans(1)
}
