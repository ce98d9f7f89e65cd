//! Rasterises a scene onto a canvas, with anti-aliasing.

use tiny_skia::{FillRule, LineJoin, Paint, Path, PathBuilder, Stroke, StrokeDash, Transform};

use super::canvas::Canvas;
use super::colour::Colour;
use super::font;
use super::geometry::Pixel;
use super::scene::{Item, Pen, Scene, Text};

fn path(lines: &[Vec<Pixel>]) -> Option<Path> {
    let mut builder = PathBuilder::new();
    for (first, rest) in lines.iter().filter_map(|line| line.split_first()) {
        builder.move_to(first[0], first[1]);
        rest.iter().for_each(|&[x, y]| builder.line_to(x, y));
        if rest.len() > 2 && rest.last() == Some(first) {
            builder.close();
        }
    }
    builder.finish()
}

fn paint(Colour([r, g, b]): Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(r, g, b, u8::MAX);
    paint
}

impl Canvas {
    pub(crate) fn paint(&mut self, scene: &Scene) {
        for item in &scene.items {
            match item {
                Item::Lines(lines, pen) => self.stroke(path(lines), pen),
                Item::Region(loops, colour) => self.fill(path(loops), *colour),
                Item::Disc([x, y], radius, colour) => self.fill(PathBuilder::from_circle(*x, *y, *radius), *colour),
                Item::Text(text) => self.write(text),
                Item::Image(area, canvas) => self.paste(canvas, [area.left, area.top]),
                Item::Clipped(loops, scene) => self.paint_within(loops, scene),
            }
        }
    }

    fn paint_within(&mut self, loops: &[Vec<Pixel>], scene: &Scene) {
        let Some(area) = path(loops).and_then(|path| path.bounds().round()) else { return };
        let mut whole = self.clone();
        whole.paint(scene);
        if let Some(part) = whole.0.clone_rect(area) {
            self.paste(&Self(part), [area.x() as f32, area.y() as f32]);
        }
    }

    fn stroke(&mut self, path: Option<Path>, pen: &Pen) {
        let Some(path) = path else { return };
        let stroke = Stroke {
            width: pen.width,
            line_join: LineJoin::Round,
            dash: StrokeDash::new(pen.dash_pixels(), 0.0),
            ..Stroke::default()
        };
        self.0.stroke_path(&path, &paint(pen.colour), &stroke, Transform::identity(), None);
    }

    fn fill(&mut self, path: Option<Path>, colour: Colour) {
        let Some(path) = path else { return };
        self.0.fill_path(&path, &paint(colour), FillRule::EvenOdd, Transform::identity(), None);
    }

    fn write(&mut self, text: &Text) {
        let [start, baseline] = text.origin().map(|offset| offset.round() as i32);
        let [x, y] = text.at.map(|c| c.round() as i32);
        font::rasterise(&text.content, text.size, |along, down, coverage| {
            let (along, down) = (start + along, baseline + down);
            let (x, y) = if text.vertical { (x + down, y - along) } else { (x + along, y + down) };
            if let (Ok(x), Ok(y)) = (x.try_into(), y.try_into())
                && let Some([r, g, b, _]) = self.row_from(x, y).first_mut()
            {
                [*r, *g, *b] = Colour([*r, *g, *b]).mix(text.colour, coverage.min(1.0)).0;
            }
        });
    }
}
