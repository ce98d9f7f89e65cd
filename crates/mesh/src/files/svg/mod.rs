//! SVG drawings, after SVG 1.1. The domain is what is filled, with y upward.
//!
//! The geometry is read in double precision, and arcs stay arcs, so a circle has a circle's eigenvalues.

mod affine;
mod background;
mod shapes;
mod style;
mod xml;

use super::loaded::Loaded;
use super::parts;
use crate::Outline;
use crate::interior::painting::{Area, Layer, painted};
use affine::Affine;
use background::Shape;
use barbell_formats::{Error, memory};
use roxmltree::{Document, Node, ParsingOptions};
use shapes::Frame;
use std::collections::HashMap;
use style::{Shade, Sheet, Style};
use svgtypes::FuncIRI;
use xml::{error_at, line_of, tag};

const XLINK: &str = "http://www.w3.org/1999/xlink";

/// The parsed document and its curves take up to this many times the size of its text.
const BYTES_PER_CHARACTER: f64 = 100.0;
/// Far beyond any drawing, but references can nest without end and multiply at each level.
const DEEPEST: usize = 200;
const MOST_PARTS: usize = 300_000;

/// What is drawn but has no filled area, and what to do about it.
#[derive(Clone, Copy)]
enum Unfilled {
    Stroke,
    Text,
    Image,
}

impl Unfilled {
    fn name_and_remedy(self) -> (&'static str, &'static str) {
        match self {
            Self::Stroke => (
                "a stroke with no fill",
                "fill it to get the area inside, or turn it into a shape (Inkscape: Path > Stroke to Path)",
            ),
            Self::Text => ("text", "turn it into shapes (Inkscape: Path > Object to Path)"),
            Self::Image => ("a bitmap", "trace it into shapes (Inkscape: Path > Trace Bitmap)"),
        }
    }
}

/// What an element inherits from its ancestors.
#[derive(Clone)]
struct Context<'a> {
    frame: Frame,
    style: Style,
    clips: Vec<Vec<Area>>,
    name: Option<&'a str>,
    depth: usize,
}

struct Reader<'a> {
    sheet: Sheet<'a>,
    by_id: HashMap<&'a str, Node<'a, 'a>>,
    shapes: Vec<Shape>,
    /// The first of each kind, in the order of the kinds.
    unfilled: [Option<(Unfilled, Node<'a, 'a>)>; 3],
    parts: usize,
}

pub(super) fn read(text: &str) -> Result<Loaded<Outline>, Error> {
    memory::ensure(BYTES_PER_CHARACTER * text.len() as f64, "parsing the drawing")?;
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    // Nothing may stand before an XML declaration, but a pasted one often has a blank line there.
    let text = Some(text.trim_start()).filter(|text| text.starts_with("<?xml")).unwrap_or(text);
    let document = Document::parse_with_options(text, options)
        .map_err(|error| Error::new(format!("this SVG drawing is not valid XML: {error}")))?;
    let root = document.descendants().find(|node| tag(*node) == "svg");
    let root = root.ok_or_else(|| Error::new("this XML file holds no SVG drawing"))?;

    let identified = document.descendants().rev().filter_map(|node| Some((node.attribute("id")?, node)));
    let (sheet, by_id) = (Sheet::of(&document), identified.collect());
    let mut reader = Reader { sheet, by_id, shapes: Vec::new(), unfilled: [None; 3], parts: 0 };
    let page =
        Context { frame: Frame::of_page(root)?, style: Style::default(), clips: Vec::new(), name: None, depth: 0 };
    reader.visit(root, &page, None)?;
    reader.finish(page.frame.size())
}

impl<'a> Reader<'a> {
    /// Paints `node`. `user` is the `use` that refers to it, if one does.
    fn visit(&mut self, node: Node<'a, 'a>, around: &Context<'a>, user: Option<Node>) -> Result<(), Error> {
        let is_drawn = match tag(node) {
            "symbol" => user.is_some(),
            "svg" | "g" | "a" | "switch" | "use" | "text" | "flowRoot" | "foreignObject" | "image" => true,
            other => shapes::NAMES.contains(&other),
        };
        if !is_drawn {
            return Ok(());
        }
        let Some(mut context) = self.enter(node, around)? else { return Ok(()) };
        match tag(node) {
            "use" => {
                context.frame = context.frame.moved_by(node)?;
                let link = node.attribute("href").or(node.attribute((XLINK, "href"))).unwrap_or_default();
                self.visit(self.find(node, link.trim().strip_prefix('#').unwrap_or(link))?, &context, Some(node))
            }
            "text" | "flowRoot" | "foreignObject" => {
                let has_words = node
                    .descendants()
                    .any(|part| part.is_text() && part.text().is_some_and(|text| !text.trim().is_empty()));
                if has_words {
                    self.leave_out(Unfilled::Text, node);
                }
                Ok(())
            }
            "image" => {
                self.leave_out(Unfilled::Image, node);
                Ok(())
            }
            "switch" => {
                let is_plain = |child: &Node| child.is_element() && !child.has_attribute("requiredExtensions");
                node.children().find(is_plain).map_or(Ok(()), |child| self.visit(child, &context, None))
            }
            "svg" | "symbol" | "g" | "a" => {
                if matches!(tag(node), "svg" | "symbol") && around.depth > 0 {
                    context.frame = context.frame.within(node, user)?;
                }
                node.children().try_for_each(|child| self.visit(child, &context, None))
            }
            _ => self.paint(node, context),
        }
    }

    /// The context inside `node`, unless it is not displayed.
    fn enter(&mut self, node: Node<'a, 'a>, around: &Context<'a>) -> Result<Option<Context<'a>>, Error> {
        self.count(node, 1 + around.clips.iter().flatten().map(Area::size).sum::<usize>())?;
        if around.depth == DEEPEST {
            return Err(error_at(
                node,
                format!("elements are nested over {DEEPEST} deep here, or refer to each other in a loop"),
            ));
        }
        let declared = self.sheet.on(node);
        let Some(style) = around.style.within(&declared)? else { return Ok(None) };
        let frame = around.frame.transformed(Affine::declared(&declared)?);
        let name = node.attribute("id").filter(|_| around.depth > 0).or(around.name);
        let mut context = Context { frame, style, clips: around.clips.clone(), name, depth: around.depth + 1 };
        for kind in ["clip-path", "mask"] {
            if let Some(link) = declared.get(kind).filter(|&link| link != "none") {
                let id = FuncIRI::from_str(link).map_err(|_| declared.unreadable(kind))?.0;
                let clip = self.clip(self.find(node, id)?, &context)?;
                context.clips.push(clip);
            }
        }
        Ok(Some(context))
    }

    /// The areas of a `clipPath`, or of a `mask` that acts as one.
    fn clip(&mut self, path: Node<'a, 'a>, clipped: &Context<'a>) -> Result<Vec<Area>, Error> {
        let refuse = |what: &str| {
            error_at(path, format!("{what} is not supported; cut the shapes instead (Inkscape: Path > Intersection)"))
        };
        if ["clipPathUnits", "maskContentUnits"].iter().any(|&units| path.attribute(units) == Some("objectBoundingBox"))
        {
            return Err(refuse("a clip in units of the bounding box"));
        }
        let is_mask = tag(path) == "mask";
        let bare =
            Context { style: if is_mask { Style::default() } else { Style::of_clip() }, clips: Vec::new(), ..*clipped };
        let painted = (std::mem::take(&mut self.shapes), std::mem::take(&mut self.unfilled));
        if let Some(context) = self.enter(path, &bare)? {
            path.children().try_for_each(|child| self.visit(child, &context, None))?;
        }
        let (shapes, unfilled) =
            (std::mem::replace(&mut self.shapes, painted.0), std::mem::replace(&mut self.unfilled, painted.1));
        let must_be_white = is_mask && self.sheet.on(path).get("mask-type") != Some("alpha");
        if unfilled.iter().any(Option::is_some) || (must_be_white && !shapes.iter().all(|shape| shape.layer.erases)) {
            return Err(refuse("a clip or mask of text, strokes, a bitmap or several shades"));
        }
        if shapes.iter().any(|shape| !shape.layer.clips.is_empty()) {
            return Err(refuse("a clip that is itself clipped"));
        }
        Ok(shapes.into_iter().map(|shape| shape.layer.area).collect())
    }

    fn paint(&mut self, node: Node<'a, 'a>, Context { frame, style, clips, name, .. }: Context) -> Result<(), Error> {
        let loops = shapes::loops(node, &frame)?;
        let area = Area { loops, is_even_odd: style.is_even_odd };
        self.count(node, area.size())?;
        match style.fill() {
            Some(shade) if area.encloses_something() => {
                let layer = Layer { area, clips, erases: shade == Shade::White, name: name.map(String::from) };
                self.shapes.push(Shape { layer, is_stroked: style.is_stroked() });
            }
            _ if style.is_stroked() && area.size() > 0 => self.leave_out(Unfilled::Stroke, node),
            _ => {}
        }
        Ok(())
    }

    fn leave_out(&mut self, kind: Unfilled, node: Node<'a, 'a>) {
        self.unfilled[kind as usize].get_or_insert((kind, node));
    }

    fn find(&self, from: Node, id: &str) -> Result<Node<'a, 'a>, Error> {
        let missing =
            || error_at(from, format!("this refers to {}, which is not in the file", barbell_formats::text::quote(id)));
        self.by_id.get(id).copied().ok_or_else(missing)
    }

    fn count(&mut self, node: Node, parts: usize) -> Result<(), Error> {
        self.parts += parts;
        match self.parts <= MOST_PARTS {
            true => Ok(()),
            false => Err(error_at(node, format!("the drawing has over {MOST_PARTS} elements and curves; simplify it"))),
        }
    }

    fn finish(self, page: [f64; 2]) -> Result<Loaded<Outline>, Error> {
        let mut notes = Vec::new();
        let layers =
            background::layers(self.shapes, page, self.unfilled[Unfilled::Stroke as usize].is_some(), &mut notes);
        let unfilled = self.unfilled.iter().flatten().map(|&(kind, node)| (kind.name_and_remedy(), line_of(node)));
        if layers.is_empty() {
            return Err(unfilled.clone().next().map_or(
                Error::new("the drawing has no filled shape"),
                |((what, remedy), line)| {
                    Error::new(format!("the drawing has no filled shape, only {what}; {remedy}")).at_line(line)
                },
            ));
        }
        notes
            .extend(unfilled.map(|((what, remedy), line)| format!("{what}, as on line {line}, is left out; {remedy}")));
        let value = Outline { graph: painted(&layers).map_err(|error| Error::new(error.to_string()))? };
        notes.extend(parts::of_outline(&value));
        Ok(Loaded { value, notes })
    }
}
