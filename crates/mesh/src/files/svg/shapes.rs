//! The geometry of SVG's shapes and viewports, as loops of curves in the page's coordinates.

use super::affine::Affine;
use super::xml::{error_at, tag};
use crate::Point;
use crate::curve::{Circle, Curve};
use crate::plane::{
    Bounds, cross, distance, divided, dot, is_finite, left_of, midpoint, opposite, rotate, scaled, step, sub, turn,
};
use crate::spline::Spline;
use barbell_formats::Error;
use barbell_formats::text::quote;
use roxmltree::Node;
use std::f64::consts::{FRAC_PI_2, PI, TAU};
use svgtypes::{Align, AspectRatio, Length, LengthUnit, NumberListParser, PathParser, PathSegment, ViewBox};

pub(super) const NAMES: [&str; 7] = ["path", "rect", "circle", "ellipse", "polygon", "polyline", "line"];

/// CSS's pixels to an inch, and to the usual font's em.
const INCH: f64 = 96.0;
const EM: f64 = 16.0;
/// A loop that ends this share of its size from its start is taken to end there: programs round
/// each relative step, and the errors add up.
const CLOSED: f64 = 2e-4;
/// A share by which only rounding keeps an ellipse from being a circle, or a curve from being straight.
const ROUNDING: f64 = 1e-12;
/// The chords that stand for a Bézier curve with a cusp.
const CUSP_CHORDS: usize = 32;

/// A user coordinate system.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    to_page: Affine,
    /// The lengths that percentages refer to.
    size: [f64; 2],
}

#[derive(Clone, Copy)]
enum Direction {
    Across,
    Down,
    Any,
}
use Direction::{Across, Any, Down};

impl Frame {
    /// The root's user units, mirrored about the middle of the page so that y points up.
    pub fn of_page(root: Node) -> Result<Self, Error> {
        let unknown = Self { to_page: Affine::scaling([1.0; 2], [0.0; 2]), size: [0.0; 2] };
        let (top, size) = match view_box(root)? {
            Some(view) => (view.y, [view.w, view.h]),
            None => (0.0, unknown.pair(root, ["width", "height"])?),
        };
        Ok(Self { to_page: Affine::scaling([1.0, -1.0], [0.0, 2.0 * top + size[1]]), size })
    }

    /// The width and height of its viewport.
    pub fn size(&self) -> [f64; 2] {
        self.size
    }

    pub fn transformed(self, transform: Affine) -> Self {
        Self { to_page: self.to_page.after(transform), ..self }
    }

    pub fn moved_by(self, node: Node) -> Result<Self, Error> {
        Ok(self.transformed(Affine::scaling([1.0; 2], self.pair(node, ["x", "y"])?)))
    }

    /// The frame inside an `svg` or a `symbol`, whose size its `user` may set.
    pub fn within(self, node: Node, user: Option<Node>) -> Result<Self, Error> {
        let side = |axis: usize| {
            let name = ["width", "height"][axis];
            let sized = user.filter(|user| user.has_attribute(name)).unwrap_or(node);
            Ok::<_, Error>(self.length(sized, name, [Across, Down][axis])?.unwrap_or(self.size[axis]))
        };
        let (size, moved) = ([side(0)?, side(1)?], self.moved_by(node)?);
        let Some(view) = view_box(node)? else { return Ok(Self { size, ..moved }) };
        let ratio: AspectRatio =
            node.attribute("preserveAspectRatio").and_then(|text| text.parse().ok()).unwrap_or_default();
        let [x, y] = [size[0] / view.w, size[1] / view.h];
        let (even, shares) = match ratio.align {
            Align::None => (false, [0.0, 0.0]),
            Align::XMinYMin => (true, [0.0, 0.0]),
            Align::XMidYMin => (true, [0.5, 0.0]),
            Align::XMaxYMin => (true, [1.0, 0.0]),
            Align::XMinYMid => (true, [0.0, 0.5]),
            Align::XMidYMid => (true, [0.5, 0.5]),
            Align::XMaxYMid => (true, [1.0, 0.5]),
            Align::XMinYMax => (true, [0.0, 1.0]),
            Align::XMidYMax => (true, [0.5, 1.0]),
            Align::XMaxYMax => (true, [1.0, 1.0]),
        };
        let scale = if even { [if ratio.slice { x.max(y) } else { x.min(y) }; 2] } else { [x, y] };
        let (corner, inner) = ([view.x, view.y], [view.w, view.h]);
        let offset =
            [0, 1].map(|axis| shares[axis] * (size[axis] - scale[axis] * inner[axis]) - scale[axis] * corner[axis]);
        Ok(Self { size: inner, ..moved.transformed(Affine::scaling(scale, offset)) })
    }

    fn length(&self, node: Node, name: &str, direction: Direction) -> Result<Option<f64>, Error> {
        let Some(text) = node.attribute(name).map(str::trim).filter(|&text| text != "auto") else { return Ok(None) };
        let Length { number, unit } =
            text.parse().map_err(|_| error_at(node, format!("the `{name}` {} is not a length", quote(text))))?;
        let scale = match (unit, direction) {
            (LengthUnit::None | LengthUnit::Px, _) => 1.0,
            (LengthUnit::Em, _) => EM,
            (LengthUnit::Ex, _) => EM / 2.0,
            (LengthUnit::In, _) => INCH,
            (LengthUnit::Cm, _) => INCH / 2.54,
            (LengthUnit::Mm, _) => INCH / 25.4,
            (LengthUnit::Pt, _) => INCH / 72.0,
            (LengthUnit::Pc, _) => INCH / 6.0,
            (LengthUnit::Percent, Across) => self.size[0] / 100.0,
            (LengthUnit::Percent, Down) => self.size[1] / 100.0,
            (LengthUnit::Percent, Any) => self.size[0].hypot(self.size[1]) / 2f64.sqrt() / 100.0,
        };
        Ok(Some(number * scale))
    }

    /// Two lengths, across and down, each zero unless it is given.
    fn pair(&self, node: Node, [x, y]: [&str; 2]) -> Result<Point, Error> {
        Ok([self.length(node, x, Across)?.unwrap_or(0.0), self.length(node, y, Down)?.unwrap_or(0.0)])
    }

    /// `rx` and `ry`, of which one stands for both.
    fn radii(&self, node: Node) -> Result<[f64; 2], Error> {
        let [x, y] = [self.length(node, "rx", Across)?, self.length(node, "ry", Down)?];
        Ok([x.or(y), y.or(x)].map(|radius| radius.unwrap_or(0.0)))
    }
}

/// The closed loops of a shape.
pub(super) fn loops(node: Node, frame: &Frame) -> Result<Vec<Vec<Curve>>, Error> {
    let mut pen = Pen { to_page: frame.to_page, at: [0.0; 2], start: [0.0; 2], open: Vec::new(), loops: Vec::new() };
    match tag(node) {
        "path" => pen
            .follow(node.attribute("d").unwrap_or_default())
            .map_err(|error| error_at(node, format!("the path's `d` cannot be read: {error}")))?,
        "rect" => {
            pen.rectangle(frame.pair(node, ["x", "y"])?, frame.pair(node, ["width", "height"])?, frame.radii(node)?)
        }
        "circle" => pen.ellipse(frame.pair(node, ["cx", "cy"])?, [frame.length(node, "r", Any)?.unwrap_or(0.0); 2]),
        "ellipse" => pen.ellipse(frame.pair(node, ["cx", "cy"])?, frame.radii(node)?),
        "line" => pen.polygon(&[frame.pair(node, ["x1", "y1"])?, frame.pair(node, ["x2", "y2"])?]),
        _ => {
            let numbers: Result<Vec<f64>, _> =
                NumberListParser::from(node.attribute("points").unwrap_or_default().trim()).collect();
            match numbers.as_deref().map(<[f64]>::as_chunks) {
                Ok((corners, [])) => pen.polygon(corners),
                _ => return Err(error_at(node, "the `points` are not pairs of numbers")),
            }
        }
    }
    pen.move_to([0.0; 2]);
    match pen.loops.iter().flatten().all(|curve| is_finite(curve.from) && is_finite(curve.at(0.5))) {
        true => Ok(pen.loops),
        false => Err(error_at(node, "the shape has coordinates that are too large")),
    }
}

/// Takes user coordinates, and draws curves in the page's.
struct Pen {
    to_page: Affine,
    at: Point,
    start: Point,
    open: Vec<Curve>,
    loops: Vec<Vec<Curve>>,
}

impl Pen {
    /// Closes the loop so far, as filling does, and begins another.
    fn move_to(&mut self, to: Point) {
        let (start, size) =
            (self.to_page.point(self.start), Bounds::of(self.open.iter().map(|curve| curve.to)).extent());
        match self.open.last_mut() {
            Some(last)
                if last.circle().is_none() && distance(last.to, start) <= CLOSED * size && last.from != start =>
            {
                *last = last.between(last.from, start);
            }
            _ => self.line_to(self.start),
        }
        self.loops.extend(Some(std::mem::take(&mut self.open)).filter(|curves| !curves.is_empty()));
        (self.at, self.start) = (to, to);
    }

    fn line_to(&mut self, to: Point) {
        self.chord([self.at, to].map(|point| self.to_page.point(point)));
        self.at = to;
    }

    fn chord(&mut self, [from, to]: [Point; 2]) {
        self.open.extend((from != to).then(|| Curve::line(from, to)));
    }

    fn cubic_to(&mut self, [first, second]: [Point; 2], to: Point) {
        let points = [self.at, first, second, to].map(|point| self.to_page.point(point));
        let chord = sub(points[3], points[0]);
        let is_aligned = |point: &Point| cross(chord, sub(*point, points[0])).abs() < ROUNDING * dot(chord, chord);
        if points.iter().all(is_aligned) || points.iter().all(|&point| point == points[0]) {
            return self.line_to(to);
        }
        self.spline(Spline::cubic(points));
        self.at = to;
    }

    fn spline(&mut self, spline: Spline) {
        match spline.gentle_pieces() {
            Ok(pieces) => self.open.extend(pieces.into_iter().map(Curve::spline)),
            Err(_) => {
                let at = |index: usize| step(spline.points[0], 1.0, spline.offset(index as f64 / CUSP_CHORDS as f64).0);
                (0..CUSP_CHORDS).for_each(|index| self.chord([at(index), at(index + 1)]));
            }
        }
    }

    /// Along `centre` + cos θ `axes[0]` + sin θ `axes[1]`, as θ goes on from `angle` by `sweep` to the point `to`.
    fn turn_to(&mut self, centre: Point, axes: [Point; 2], [angle, sweep]: [f64; 2], to: Point) {
        let (centre, [first, second]) = (self.to_page.point(centre), axes.map(|axis| self.to_page.vector(axis)));
        let radius = dot(first, first).sqrt();
        let is_round =
            [1.0, -1.0].iter().any(|&hand| distance(scaled(hand, left_of(first)), second) <= ROUNDING * radius);
        let spoke = |angle: f64| step(scaled(angle.cos(), first), angle.sin(), second);
        let parts = (sweep.abs() / FRAC_PI_2 - ROUNDING.sqrt()).ceil().max(1.0) as usize;
        let (mut from, stride) = (self.to_page.point(self.at), sweep / parts as f64);
        for part in 1..=parts {
            let reached = angle + part as f64 * stride;
            let end = if part == parts { self.to_page.point(to) } else { step(centre, 1.0, spoke(reached)) };
            if is_round {
                self.open.push(Curve::short_arc(from, end, Circle { centre, radius }));
            } else {
                let weight = (0.5 * stride).cos();
                self.spline(Spline::conic(
                    [from, step(centre, weight.recip(), spoke(reached - 0.5 * stride)), end],
                    weight,
                ));
            }
            from = end;
        }
        self.at = to;
    }

    /// An arc as a path gives it. Radii that are too small to reach grow until they do.
    fn arc_to(&mut self, radii: [f64; 2], tilt: f64, is_large: bool, is_positive: bool, to: Point) {
        if radii.contains(&0.0) || self.at == to {
            return self.line_to(to);
        }
        // In these coordinates the ellipse is a unit circle, and the chord runs from `half` to its opposite.
        let tilted = rotate(sub(self.at, to), -tilt);
        let half = [0, 1].map(|axis| 0.5 * tilted[axis] / radii[axis].abs());
        let growth = dot(half, half).sqrt().max(1.0);
        let half = divided(half, growth);
        let slack = Some(dot(half, half).recip() - 1.0).filter(|&slack| slack > ROUNDING).unwrap_or(0.0);
        let centre = left_of(half).map(|x| x * slack.sqrt() * if is_large == is_positive { 1.0 } else { -1.0 });
        let (from, until) = (sub(half, centre), sub(opposite(half), centre));
        let short = if slack > 0.0 { turn(from, until).abs() } else { PI };
        let sweep = if is_large { TAU - short } else { short } * if is_positive { 1.0 } else { -1.0 };
        let axes = [[growth * radii[0].abs(), 0.0], [0.0, growth * radii[1].abs()]].map(|axis| rotate(axis, tilt));
        let middle = step(step(midpoint(self.at, to), centre[0], axes[0]), centre[1], axes[1]);
        self.turn_to(middle, axes, [from[1].atan2(from[0]), sweep], to);
    }

    fn polygon(&mut self, corners: &[Point]) {
        if let Some(&first) = corners.first() {
            self.move_to(first);
        }
        corners.iter().for_each(|&corner| self.line_to(corner));
        self.line_to(self.start);
    }

    fn ellipse(&mut self, centre: Point, [x, y]: [f64; 2]) {
        if x > 0.0 && y > 0.0 {
            self.move_to([centre[0] + x, centre[1]]);
            self.turn_to(centre, [[x, 0.0], [0.0, y]], [0.0, TAU], self.start);
        }
    }

    fn rectangle(&mut self, [left, top]: Point, [width, height]: [f64; 2], [x, y]: [f64; 2]) {
        let (right, bottom) = (left + width, top + height);
        let [x, y] = [x.min(0.5 * width), y.min(0.5 * height)];
        if width <= 0.0 || height <= 0.0 {
            return;
        }
        if x <= 0.0 || y <= 0.0 {
            self.polygon(&[[left, top], [right, top], [right, bottom], [left, bottom]]);
        } else {
            self.move_to([left + x, top]);
            for [side_end, corner_end] in [
                [[right - x, top], [right, top + y]],
                [[right, bottom - y], [right - x, bottom]],
                [[left + x, bottom], [left, bottom - y]],
                [[left, top + y], [left + x, top]],
            ] {
                self.line_to(side_end);
                self.arc_to([x, y], 0.0, false, true, corner_end);
            }
        }
    }

    fn follow(&mut self, data: &str) -> Result<(), svgtypes::Error> {
        // The last control point of a cubic and of a quadratic, which a smooth one mirrors.
        let mut controls: [Option<Point>; 2] = [None; 2];
        for segment in PathParser::from(data) {
            let (segment, at) = (segment?, self.at);
            let place = |x: f64, y: f64| if segment.is_abs() { [x, y] } else { [at[0] + x, at[1] + y] };
            let mirrored = std::mem::take(&mut controls)
                .map(|control| control.map_or(at, |control| step(at, 1.0, sub(at, control))));
            let mut cubic = |pen: &mut Self, first: Point, second: Point, to: Point| {
                controls[0] = Some(second);
                pen.cubic_to([first, second], to);
            };
            let quadratic = |pen: &mut Self, control: Point, to: Point| {
                pen.cubic_to([at, to].map(|end| step(end, 2.0 / 3.0, sub(control, end))), to);
                Some(control)
            };
            match segment {
                PathSegment::MoveTo { x, y, .. } => self.move_to(place(x, y)),
                PathSegment::ClosePath { .. } => self.move_to(self.start),
                PathSegment::LineTo { x, y, .. } => self.line_to(place(x, y)),
                PathSegment::HorizontalLineTo { x, .. } => self.line_to([place(x, 0.0)[0], at[1]]),
                PathSegment::VerticalLineTo { y, .. } => self.line_to([at[0], place(0.0, y)[1]]),
                PathSegment::CurveTo { x1, y1, x2, y2, x, y, .. } => {
                    cubic(self, place(x1, y1), place(x2, y2), place(x, y))
                }
                PathSegment::SmoothCurveTo { x2, y2, x, y, .. } => cubic(self, mirrored[0], place(x2, y2), place(x, y)),
                PathSegment::Quadratic { x1, y1, x, y, .. } => {
                    controls[1] = quadratic(self, place(x1, y1), place(x, y))
                }
                PathSegment::SmoothQuadratic { x, y, .. } => controls[1] = quadratic(self, mirrored[1], place(x, y)),
                PathSegment::EllipticalArc { rx, ry, x_axis_rotation, large_arc, sweep, x, y, .. } => {
                    self.arc_to([rx, ry], x_axis_rotation.to_radians(), large_arc, sweep, place(x, y));
                }
            }
        }
        Ok(())
    }
}

fn view_box(node: Node) -> Result<Option<ViewBox>, Error> {
    let parse =
        |text: &str| text.parse().map_err(|error| error_at(node, format!("the `viewBox` cannot be read: {error}")));
    node.attribute("viewBox").map(parse).transpose()
}
