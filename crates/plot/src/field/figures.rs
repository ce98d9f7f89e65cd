//! Pictures of modes: one to a page, all on a sheet, or a strip across several meshes.

use barbell_control::parallel;

use super::colour_bar::ColourBarPage;
use super::gallery::Gallery;
use super::mode::{Mode, equations};
use super::renderer::ModeRenderer;
use super::surface::Surface;
use crate::draw::colour::{INK, MUTED};
use crate::draw::font;
use crate::draw::geometry::Pixel;
use crate::draw::scene::{LABEL_SIZE, Scene, Text};
use crate::{Error, Format, Result, number};

/// The room for the pictures of a sheet or strip; a dozen or more get a larger page.
const SHEET: [f32; 2] = [1600.0, 900.0];
const LARGE_SHEET: [f32; 2] = [2200.0, 1500.0];
/// A sheet with more than this is too large to open.
const MOST_ON_A_SHEET: usize = 200;
/// Longer captions shrink or are cut short.
const WIDEST_CAPTION: f32 = 420.0;

fn first_caveat<'a>(mut modes: impl Iterator<Item = &'a Mode<'a>>) -> String {
    modes.find(|mode| !mode.caveat.is_empty()).map(|mode| mode.caveat.into()).unwrap_or_default()
}

/// Draws every picture of a sheet, given their zoom and the centre of each.
type DrawPictures<'a> = dyn Fn(f32, &[Pixel]) -> Result<Vec<Scene>> + 'a;

/// Pictures under captions of equally many lines, with one colour bar. `shape` is the size of the largest at zoom 1.
fn sheet(
    format: Format,
    heading: [&str; 2],
    captions: &[Vec<String>],
    shape: [f32; 2],
    pictures: &DrawPictures,
) -> Result<Vec<u8>> {
    let (page, size) = if captions.len() < 12 { (SHEET, LABEL_SIZE) } else { (LARGE_SHEET, 0.85 * LABEL_SIZE) };
    let pitch = 1.35 * size;
    let widest = font::widest(captions.iter().flatten(), size).min(WIDEST_CAPTION);
    let caption = [widest, (pitch * (captions[0].len() as f32 + 0.3)).round()];
    let gallery = Gallery::new(captions.len(), shape, caption, page);
    let labels = ["−max", "0", "+max"];
    let ColourBarPage { mut page, corner } = ColourBarPage::new(heading, gallery.size(), -1.0, &labels)?;
    let corners: Vec<Pixel> = (0..captions.len()).map(|index| gallery.corner(index, corner)).collect();
    let middle = |[left, top]: &Pixel| [left + gallery.cell[0] / 2.0, top + (caption[1] + gallery.cell[1]) / 2.0];
    let middles: Vec<Pixel> = corners.iter().map(middle).collect();
    page.scene.items.extend(pictures(gallery.zoom, &middles)?.into_iter().flat_map(|picture| picture.items));
    for (corner, lines) in corners.iter().zip(captions) {
        for (row, line) in lines.iter().enumerate() {
            let text = Text::new(line, [middle(corner)[0], corner[1] + (row as f32 + 0.5) * pitch], size);
            page.scene.text(text.colour(if row == 0 { INK } else { MUTED }).fit(gallery.cell[0]));
        }
    }
    page.file_with_palette(format)
}

impl Surface<'_> {
    /// A PNG file for each mode, with its nodal lines, colour bar and eigenvalue.
    ///
    /// Pass all the modes at once: they share the work, and each eigenvalue gets the digits that
    /// tell it from the others.
    pub fn mode_pngs(&self, modes: &[Mode]) -> Result<Vec<Vec<u8>>> {
        self.mode_figures(modes, Format::Png)
    }

    /// [`mode_pngs`](Self::mode_pngs) in any format.
    pub fn mode_figures(&self, modes: &[Mode], format: Format) -> Result<Vec<Vec<u8>>> {
        let renderer = ModeRenderer::new(self, 1.0, format);
        let captions = equations(modes);
        let page = |index: usize| {
            let (mode, equation) = (&modes[index], &captions[index]);
            let peak = mode.peak(self)?;
            let labels = [-peak, 0.0, peak].map(|value| number::significant(value, 3));
            let title = format!("Mode {}:  {equation}", mode.number);
            // If the title states a gap to another eigenvalue, the subtitle gives the value itself.
            let alone = equations(&[*mode]).remove(0);
            let subtitle = if !mode.caveat.is_empty() {
                mode.caveat
            } else if equation.matches('λ').count() > 1 {
                &alone
            } else {
                ""
            };
            let ColourBarPage { mut page, corner } =
                ColourBarPage::new([&title, subtitle], self.size, -1.0, &labels.each_ref().map(String::as_str))?;
            let picture = renderer.draw(mode, [0, 1].map(|axis| corner[axis] + self.size[axis] / 2.0))?;
            page.scene.items.extend(picture.items);
            page.file_with_palette(format)
        };
        parallel::map(0..modes.len(), page).into_iter().collect()
    }

    /// One PNG file of all the modes (the first 200), each coloured up to its own peak.
    /// `title` may be empty.
    pub fn sheet_png(&self, title: &str, modes: &[Mode]) -> Result<Vec<u8>> {
        self.sheet_figure(title, modes, Format::Png)
    }

    /// [`sheet_png`](Self::sheet_png) in any format.
    pub fn sheet_figure(&self, title: &str, modes: &[Mode], format: Format) -> Result<Vec<u8>> {
        if modes.is_empty() {
            return Err(Error::Empty("modes"));
        }
        let shown = &modes[..modes.len().min(MOST_ON_A_SHEET)];
        let subtitle = match shown.len() < modes.len() {
            true => format!("the first {} of {} modes", shown.len(), modes.len()),
            false => first_caveat(shown.iter()),
        };
        let captions: Vec<_> = equations(shown).into_iter().map(|line| vec![line]).collect();
        sheet(format, [title, &subtitle], &captions, self.size, &|zoom, middles| {
            let renderer = ModeRenderer::new(self, zoom, format);
            parallel::map(0..shown.len(), |index| renderer.draw(&shown[index], middles[index])).into_iter().collect()
        })
    }
}

/// One picture of a [strip](strip_png).
#[derive(Debug, Clone)]
pub struct Tile<'a> {
    caption: String,
    surface: &'a Surface<'a>,
    mode: Mode<'a>,
}

impl<'a> Tile<'a> {
    /// `mode` on `surface`, under `caption` and its eigenvalue.
    pub fn new(caption: impl Into<String>, surface: &'a Surface<'a>, mode: Mode<'a>) -> Self {
        Self { caption: caption.into(), surface, mode }
    }
}

/// One PNG file of modes on different meshes, in reading order and all to one scale.
pub fn strip_png(title: &str, tiles: &[Tile]) -> Result<Vec<u8>> {
    strip_figure(title, tiles, Format::Png)
}

/// [`strip_png`] in any format.
pub fn strip_figure(title: &str, tiles: &[Tile], format: Format) -> Result<Vec<u8>> {
    let scale = tiles.iter().map(|tile| tile.surface.scale()).reduce(f64::min).ok_or(Error::Empty("tiles"))?;
    let relative = |tile: &Tile| ((scale / tile.surface.scale()) as f32).max(f32::EPSILON);
    let extent = |axis: usize| tiles.iter().map(|t| t.surface.size[axis] * relative(t)).fold(1.0, f32::max);
    let equations = equations(&tiles.iter().map(|tile| tile.mode).collect::<Vec<_>>());
    let marked = |(tile, line): (&Tile, String)| {
        vec![tile.caption.clone(), line + if tile.mode.caveat.is_empty() { "" } else { " *" }]
    };
    let captions: Vec<_> = tiles.iter().zip(equations).map(marked).collect();
    let caveat = first_caveat(tiles.iter().map(|tile| &tile.mode));
    let footnote = if caveat.is_empty() { caveat } else { format!("* {caveat}") };
    sheet(format, [title, &footnote], &captions, [extent(0), extent(1)], &|zoom, middles| {
        let picture = |index: usize| {
            let tile = &tiles[index];
            ModeRenderer::new(tile.surface, zoom * relative(tile), format).draw(&tile.mode, middles[index])
        };
        parallel::map(0..tiles.len(), picture).into_iter().collect()
    })
}
