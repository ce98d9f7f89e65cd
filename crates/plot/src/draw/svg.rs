//! A scene as an SVG document, and text made safe for markup.

use base64::Engine;

use super::font::BASELINE;
use super::geometry::{Pixel, Rect};
use super::indexed::Indexed;
use super::scene::{Anchor, Item, Page, Scene, Text};
use crate::Result;

/// Verdana has nearly the widths of DejaVu Sans, by which the layout was measured.
const FONTS: &str = "'DejaVu Sans', Verdana, sans-serif";

/// `text` with every character that means something in HTML or XML replaced by a reference.
pub(crate) fn escape(text: &str) -> String {
    let references = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    references.iter().fold(text.into(), |text, &(from, to)| text.replace(from, to))
}

/// The `d` attribute of a path along `lines`.
pub(crate) fn path_data(lines: &[Vec<Pixel>]) -> String {
    let steps = lines.iter().flat_map(|line| line.iter().enumerate());
    steps.map(|(i, [x, y])| format!("{}{x:.2} {y:.2}", if i == 0 { 'M' } else { 'L' })).collect()
}

fn text_element(text: &Text) -> String {
    let anchor = match text.anchor {
        Anchor::Start => "start",
        Anchor::Middle => "middle",
        Anchor::End => "end",
    };
    let [x, y] = text.at;
    let turn = if text.vertical { format!(r#" transform="rotate(-90 {x:.1} {y:.1})""#) } else { String::new() };
    format!(
        r#"<text x="{x:.1}" y="{:.1}" font-size="{:.1}" text-anchor="{anchor}" fill="{}"{turn}>{}</text>"#,
        y + BASELINE * text.size,
        text.size,
        text.colour,
        escape(&text.content)
    )
}

pub(crate) fn base64(bytes: &[u8]) -> String {
    base64::engine::general_purpose::STANDARD.encode(bytes)
}

/// A PNG file as a data URL.
pub(crate) fn png_data_url(png: &[u8]) -> String {
    format!("data:image/png;base64,{}", base64(png))
}

/// `clips` counts the clipping paths so far, which need names.
fn elements(scene: &Scene, clips: &mut usize) -> Result<String> {
    scene.items.iter().map(|item| Ok(element(item, clips)? + "\n")).collect()
}

fn element(item: &Item, clips: &mut usize) -> Result<String> {
    Ok(match item {
        Item::Lines(lines, pen) => {
            let lengths: Vec<_> = pen.dash_pixels().iter().map(|d| format!("{d:.1}")).collect();
            let dash = if lengths.is_empty() {
                String::new()
            } else {
                format!(r#" stroke-dasharray="{}""#, lengths.join(" "))
            };
            let (data, colour, width) = (path_data(lines), pen.colour, pen.width);
            format!(r#"<path d="{data}" fill="none" stroke="{colour}" stroke-width="{width}"{dash}/>"#)
        }
        Item::Region(loops, colour) => {
            format!(r#"<path d="{}" fill="{colour}" fill-rule="evenodd"/>"#, path_data(loops))
        }
        Item::Disc([x, y], radius, colour) => {
            format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="{colour}"/>"#)
        }
        Item::Text(text) => text_element(text),
        Item::Image(Rect { left, top, width, height }, canvas) => format!(
            r#"<image x="{left:.2}" y="{top:.2}" width="{width:.2}" height="{height:.2}" preserveAspectRatio="none" xlink:href="{}"/>"#,
            png_data_url(&Indexed::new(canvas).png()?)
        ),
        Item::Clipped(loops, scene) => {
            *clips += 1;
            let clip = format!(
                r#"<clipPath id="clip-{clips}"><path d="{}" clip-rule="evenodd"/></clipPath>"#,
                path_data(loops)
            );
            let group = format!(r#"<g clip-path="url(#clip-{clips})">"#);
            format!("{clip}\n{group}\n{}</g>", elements(scene, clips)?)
        }
    })
}

pub(crate) fn document(Page { scene, size: [width, height] }: &Page) -> Result<String> {
    let body = elements(scene, &mut 0)?;
    Ok(format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" viewBox="0 0 {width:.0} {height:.0}" font-family="{FONTS}" stroke-linejoin="round">
<rect width="100%" height="100%" fill="white"/>
{body}</svg>
"#
    ))
}
