//! A page as a PDF document.

use pdf_writer::types::LineJoinStyle;
use pdf_writer::{Content, Filter, Name, Pdf, Rect as Area, Ref};

use super::canvas::Canvas;
use super::colour::Colour;
use super::font;
use super::geometry::Pixel;
use super::scene::{Item, Page, Scene, Text};

/// Makes a slide's 1,600 pixels as wide as a journal's text.
const POINTS_PER_PIXEL: f32 = 0.3;
const DEFLATE_LEVEL: u8 = 4;
/// The control points of a quarter circle's Bézier curve lie this share of the radius from its ends.
const QUARTER_CIRCLE: f32 = 0.552_284_8;

/// Drawing commands, and the images that they name.
struct ContentStream<'a> {
    content: Content,
    images: Vec<&'a Canvas>,
}

pub(super) fn document(page: &Page) -> Vec<u8> {
    let [width, height] = page.size.map(|side| side * POINTS_PER_PIXEL);
    let mut stream = ContentStream { content: Content::new(), images: Vec::new() };
    stream.content.transform([POINTS_PER_PIXEL, 0.0, 0.0, -POINTS_PER_PIXEL, 0.0, height]);
    stream.content.set_line_join(LineJoinStyle::RoundJoin);
    stream.draw(&page.scene);

    let ([catalog, pages, only_page, content], mut pdf) = ([1, 2, 3, 4].map(Ref::new), Pdf::new());
    let image = |index: usize| Ref::new(5 + index as i32);
    let deflated = |bytes: &[u8]| miniz_oxide::deflate::compress_to_vec_zlib(bytes, DEFLATE_LEVEL);
    pdf.catalog(catalog).pages(pages);
    pdf.pages(pages).kids([only_page]).count(1);
    {
        let mut page = pdf.page(only_page);
        page.parent(pages).media_box(Area::new(0.0, 0.0, width, height)).contents(content);
        let mut resources = page.resources();
        let mut named = resources.x_objects();
        (0..stream.images.len()).for_each(|index| _ = named.pair(Name(image_name(index).as_bytes()), image(index)));
    }
    pdf.stream(content, &deflated(&stream.content.finish())).filter(Filter::FlateDecode);
    for (index, canvas) in stream.images.into_iter().enumerate() {
        let (samples, [across, down]) = (deflated(canvas.rgb().as_flattened()), canvas.size());
        let mut object = pdf.image_xobject(image(index), &samples);
        object.width(across as i32).height(down as i32).bits_per_component(8).filter(Filter::FlateDecode);
        object.color_space().device_rgb();
    }
    pdf.finish()
}

fn image_name(index: usize) -> String {
    format!("Image{index}")
}

fn unit_rgb(Colour(channels): Colour) -> [f32; 3] {
    channels.map(|channel| f32::from(channel) / 255.0)
}

impl<'a> ContentStream<'a> {
    fn draw(&mut self, scene: &'a Scene) {
        for item in &scene.items {
            self.content.save_state();
            self.draw_item(item);
            self.content.restore_state();
        }
    }

    fn draw_item(&mut self, item: &'a Item) {
        match item {
            // A path without points is an error in PDF.
            Item::Lines(lines, _) | Item::Region(lines, _) | Item::Clipped(lines, _)
                if lines.iter().all(Vec::is_empty) => {}
            Item::Lines(lines, pen) => {
                let [red, green, blue] = unit_rgb(pen.colour);
                self.content
                    .set_stroke_rgb(red, green, blue)
                    .set_line_width(pen.width)
                    .set_dash_pattern(pen.dash_pixels(), 0.0);
                self.add_path(lines).stroke();
            }
            Item::Region(loops, colour) => _ = self.set_fill(*colour).add_path(loops).fill_even_odd(),
            &Item::Disc([x, y], radius, colour) => {
                let content =
                    self.set_fill(colour).content.transform([radius, 0.0, 0.0, radius, x, y]).move_to(1.0, 0.0);
                for [x, y] in [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]] {
                    let k = QUARTER_CIRCLE;
                    content.cubic_to(x - k * y, y + k * x, k * x - y, k * y + x, -y, x);
                }
                content.fill_nonzero();
            }
            Item::Text(text) => self.write(text),
            Item::Image(area, canvas) => {
                self.content.transform([area.width, 0.0, 0.0, -area.height, area.left, area.bottom()]);
                self.content.x_object(Name(image_name(self.images.len()).as_bytes()));
                self.images.push(canvas);
            }
            Item::Clipped(loops, scene) => {
                self.add_path(loops).clip_even_odd().end_path();
                self.draw(scene);
            }
        }
    }

    fn set_fill(&mut self, colour: Colour) -> &mut Self {
        let [red, green, blue] = unit_rgb(colour);
        self.content.set_fill_rgb(red, green, blue);
        self
    }

    fn add_path(&mut self, lines: &[Vec<Pixel>]) -> &mut Content {
        for (first, rest) in lines.iter().filter_map(|line| line.split_first()) {
            let short = |[x, y]: Pixel| [x, y].map(|value| (100.0 * value).round() / 100.0);
            let [x, y] = short(*first);
            self.content.move_to(x, y);
            rest.iter().map(|&point| short(point)).for_each(|[x, y]| _ = self.content.line_to(x, y));
            if rest.len() > 2 && rest.last() == Some(first) {
                self.content.close_path();
            }
        }
        &mut self.content
    }

    fn write(&mut self, text: &Text) {
        let ([x, y], [along, down]) = (text.at, text.origin());
        let loops = font::outlines(&text.content, text.size);
        if loops.is_empty() {
            return;
        }
        let content = &mut self.set_fill(text.colour).content;
        content.transform(if text.vertical { [0.0, -1.0, 1.0, 0.0, x, y] } else { [1.0, 0.0, 0.0, 1.0, x, y] });
        content.transform([1.0, 0.0, 0.0, 1.0, along, down]);
        for curves in loops {
            content.move_to(curves[0][0][0], curves[0][0][1]);
            for [_, [x1, y1], [x2, y2], [x, y]] in curves {
                content.cubic_to(x1, y1, x2, y2, x, y);
            }
        }
        content.fill_nonzero();
    }
}
