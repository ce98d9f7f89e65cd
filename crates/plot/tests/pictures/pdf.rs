//! What a PDF paints, held against the SVG and the PNG of the same figure.

use barbell_plot::{Axis, Chart, Format, Mode, Panel, Series};
use base64::Engine;
use roxmltree::Node;
use tiny_skia::{FillRule, Mask, Path, Transform};

use crate::fixtures::{Picture, Rectangle};
use crate::pdf_reader::{Paint, Painted, Pdf};

const POINTS_PER_PIXEL: f32 = 0.3;
/// In pixels. The SVG rounds some lengths to a tenth.
const TOLERANCE: f32 = 0.06;

/// A chart with solid and dashed lines, discs, polygons, and text of every anchor and direction.
fn chart() -> Chart {
    let panel = Panel::new(Axis::linear("neck width"), Axis::log("λ₂ − λ₁"))
        .series(Series::line("gap", [[0.3, 2e-6], [0.4, 5e-5], [0.6, 2e-3]]).with_markers())
        .series(Series::markers("bound", [[0.35, 1e-3], [0.5, 1e-5]]))
        .horizontal(1e-4, "tolerance");
    Chart::new("Gaps & bounds, 0.8%").subtitle("of a barbell").panel(panel)
}

fn numbers(text: &str) -> Vec<f32> {
    text.split(['M', 'L', ' ']).filter(|word| !word.is_empty()).map(|word| word.parse().unwrap()).collect()
}

fn attribute(element: Node, name: &str) -> Vec<f32> {
    numbers(element.attribute(name).unwrap_or_default())
}

fn assert_same(points: &[f32], pixels: &[f32], element: Node) {
    let is_near = |(points, pixels): (&f32, &f32)| (points / POINTS_PER_PIXEL - pixels).abs() < TOLERANCE;
    assert!(points.len() == pixels.len() && points.iter().zip(pixels).all(is_near), "{points:?} for {element:?}");
}

fn assert_same_path(path: &Path, element: Node) {
    let points: Vec<f32> = path.points().iter().flat_map(|point| [point.x, point.y]).collect();
    assert_same(&points, &attribute(element, "d"), element);
    let moves = path.segments().filter(|segment| matches!(segment, tiny_skia::PathSegment::MoveTo(_)));
    assert_eq!(moves.count(), element.attribute("d").unwrap().matches('M').count());
}

fn assert_same_element(Painted { path, paint, clip }: &Painted, element: Node) {
    let assert_colour = |name: &str, [r, g, b]: [u8; 3]| {
        assert_eq!(element.attribute(name), Some(&*format!("#{r:02x}{g:02x}{b:02x}")), "{element:?}");
    };
    let (bounds, number) = (path.bounds(), |name| attribute(element, name)[0]);
    let area = [bounds.x(), bounds.y(), bounds.width(), bounds.height()];
    match (element.tag_name().name(), paint) {
        ("path", Paint::Stroke { colour, width, dash }) => {
            assert_colour("stroke", *colour);
            assert_same_path(path, element);
            assert_same(&[*width], &attribute(element, "stroke-width"), element);
            assert_same(dash, &attribute(element, "stroke-dasharray"), element);
        }
        ("path", Paint::Fill { colour, even_odd: true }) => {
            assert_colour("fill", *colour);
            assert_same_path(path, element);
        }
        ("circle", Paint::Fill { colour, .. }) => {
            assert_colour("fill", *colour);
            let (centre, radius) = ([area[0] + area[2] / 2.0, area[1] + area[3] / 2.0], area[2] / 2.0);
            assert_same(&[centre[0], centre[1], radius], &["cx", "cy", "r"].map(number), element);
            // The middle of each of its curves is on the circle too.
            for curve in path.points().windows(4).step_by(3) {
                let middle = |along: [f32; 4]| (along[0] + 3.0 * (along[1] + along[2]) + along[3]) / 8.0;
                let [x, y] = [middle([0, 1, 2, 3].map(|i| curve[i].x)), middle([0, 1, 2, 3].map(|i| curve[i].y))];
                assert_same(&[(x - centre[0]).hypot(y - centre[1])], &[number("r")], element);
            }
        }
        // The shapes and places of glyphs are compared with the PNG.
        ("text", Paint::Fill { colour, even_odd: false }) => assert_colour("fill", *colour),
        ("image", Paint::Image(picture)) => {
            assert_same(&area, &["x", "y", "width", "height"].map(number), element);
            let url = element.attribute(("http://www.w3.org/1999/xlink", "href")).unwrap();
            let png = base64::engine::general_purpose::STANDARD.decode(url.split_once(',').unwrap().1).unwrap();
            assert!(*picture == Picture::from_png(&png), "the pixels of an image differ");
        }
        _ => panic!("the PDF paints something else for {element:?}"),
    }
    // A clipped group follows its clipping path.
    let group = element.parent().filter(|parent| parent.has_attribute("clip-path"));
    assert_eq!(clip.is_some(), group.is_some(), "{element:?}");
    if let (Some(clip), Some(group)) = (clip, group) {
        assert_same_path(clip, group.prev_sibling_element().unwrap().first_element_child().unwrap());
    }
}

/// Compares the two formats element by element. Returns the PDF.
fn assert_pdf_matches_svg(figure: &dyn Fn(Format) -> Vec<u8>) -> Pdf {
    let (pdf, svg) = (Pdf::read(&figure(Format::Pdf)), String::from_utf8(figure(Format::Svg)).unwrap());
    let document = roxmltree::Document::parse(&svg).unwrap();
    let root = document.root_element();
    assert_eq!(pdf.size.map(|side| (side / POINTS_PER_PIXEL).round()), attribute(root, "viewBox")[2..]);
    let is_painted = |node: &Node| {
        ["path", "circle", "text", "image"].contains(&node.tag_name().name()) && !node.has_attribute("clip-rule")
    };
    let elements: Vec<Node> = root.descendants().filter(is_painted).collect();
    assert_eq!(pdf.painted.len(), elements.len());
    pdf.painted.iter().zip(elements).for_each(|(painted, element)| assert_same_element(painted, element));
    pdf
}

#[test]
fn a_chart_has_the_lines_and_colours_of_its_svg() {
    let pdf = assert_pdf_matches_svg(&|format| chart().figure(format).unwrap());
    assert!(pdf.painted.iter().any(|painted| matches!(&painted.paint, Paint::Stroke { dash, .. } if !dash.is_empty())));
}

#[test]
fn modes_have_the_clipped_images_of_their_svg() {
    let mesh = Rectangle::new(8);
    // Neither is symmetric, so a mirrored image would show.
    let values = [mesh.function(|x, y| x - 1.3 * y - 0.2), mesh.function(|x, y| x * y - 0.5)];
    let (surface, modes) = (mesh.surface(), [Mode::new(1, 1.0, &values[0]), Mode::new(2, 2.0, &values[1])]);
    let pdf = assert_pdf_matches_svg(&|format| surface.sheet_figure("Modes", &modes, format).unwrap());
    let images = pdf.painted.iter().filter(|painted| matches!(painted.paint, Paint::Image(_)));
    let clipped: Vec<bool> = images.map(|image| image.clip.is_some()).collect();
    assert_eq!(clipped, [false, true, true], "the colour bar and the two modes");
}

#[test]
fn a_magnified_mesh_has_the_clipped_edges_of_its_svg() {
    let mesh = Rectangle::new(250);
    let surface = mesh.surface();
    let pdf = assert_pdf_matches_svg(&|format| surface.mesh_figure("Mesh", format).unwrap());
    assert!(pdf.painted[0].clip.is_some() && pdf.painted.last().unwrap().clip.is_none());
}

#[test]
fn glyphs_cover_the_pixels_that_they_do_in_the_png() {
    let (pdf, png) = (Pdf::read(&chart().figure(Format::Pdf).unwrap()), Picture::from_png(&chart().png().unwrap()));
    let (width, to_pixels) = (png.width, Transform::from_scale(1.0 / POINTS_PER_PIXEL, 1.0 / POINTS_PER_PIXEL));
    let svg = chart().svg().unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let elements = document.root_element().children().filter(|node| node.is_element() && !node.has_tag_name("rect"));
    let texts: Vec<_> = pdf.painted.iter().zip(elements).filter(|(_, element)| element.has_tag_name("text")).collect();
    assert!(texts.len() > 12);
    for (painted, element) in texts {
        let path = painted.path.clone().transform(to_pixels).unwrap();
        let mut mask = Mask::new(width as u32, png.height() as u32).unwrap();
        mask.fill_path(&path, FillRule::Winding, true, Transform::identity());
        // The share of each pixel that is covered, in a box a little larger than the text.
        let Paint::Fill { colour, .. } = painted.paint else { panic!("{element:?} is not filled") };
        let in_png = |at: usize| f32::from(255 - png.pixels[at][0]) / f32::from(255 - colour[0]);
        let in_pdf = |at: usize| f32::from(mask.data()[at]) / 255.0;
        let area = path.bounds().outset(3.0, 3.0).unwrap().round_out().unwrap();
        let rows = area.top() as usize..area.bottom() as usize;
        let pixels = rows.flat_map(|y| y * width + area.left() as usize..y * width + area.right() as usize);

        let [pdf_ink, png_ink] = [pixels.clone().map(in_pdf).sum::<f32>(), pixels.clone().map(in_png).sum()];
        assert!((pdf_ink / png_ink - 1.0).abs() < 0.03, "{pdf_ink} and {png_ink} pixels for {element:?}");
        // The PNG puts text on whole pixels, so it may be one off.
        let around = |at: usize| [at - width, at, at + width].into_iter().flat_map(|at| at - 1..=at + 1);
        for at in pixels {
            let is_missing = |one: &dyn Fn(usize) -> f32, other: &dyn Fn(usize) -> f32| {
                one(at) > 0.8 && around(at).all(|near| other(near) < 0.4)
            };
            assert!(!is_missing(&in_pdf, &in_png) && !is_missing(&in_png, &in_pdf), "pixel {at} of {element:?}");
        }
    }
}
