//! The animation of a start turning into the modes, with the runs side by side.

use super::film::{self, Film};
use crate::draw::canvas::Canvas;
use crate::draw::colour::{INK, MUTED};
use crate::draw::gif;
use crate::draw::scene::{LABEL_SIZE, MARGIN, NARROWEST_PAGE, SMALL_SIZE, Scene, Text};
use crate::field::Surface;
use crate::field::gallery::Gallery;
use crate::field::grid::Grid;
use crate::{Error, Result, number};

/// The most runs and modes that a slide can show at a useful size.
const MOST_SHOWN: [usize; 2] = [6, 4];
const MOST_FRAMES: usize = 80;
/// The room for the pictures, and the least width of a run's column.
const PAGE: [f32; 2] = [1200.0, 760.0];
const NARROWEST_COLUMN: f32 = 190.0;
/// The height of a run's name and state, and the room for a mode's name.
const CAPTION: f32 = 2.8 * SMALL_SIZE;
const MODE_NAME: f32 = 2.0 * LABEL_SIZE;
/// Hundredths of a second for the start, each step, and the result.
const DELAYS: [u16; 3] = [100, 20, 250];

/// A looping GIF of up to six runs, with a column for each and a row for each of up to four modes.
pub fn convergence_gif(title: &str, surface: &Surface, films: &[Film]) -> Result<Vec<u8>> {
    let shown = film::prepare(surface, films, MOST_SHOWN, &[])?;
    let modes = shown.first().ok_or(Error::Empty("frames"))?.mode_count();
    let mut times: Vec<usize> = shown.iter().flat_map(|film| &film.steps).map(|step| step.0).collect();
    times.sort_unstable();
    times.dedup();
    let times: Vec<_> = number::spread_indices(times.len(), MOST_FRAMES).iter().map(|&i| times[i]).collect();

    // A single run has no other runs to line up with, so its modes may take any arrangement.
    let alone = shown.len() == 1;
    let (indent, above) = if alone { (0.0, MODE_NAME) } else { (MODE_NAME, 0.0) };
    let caption = [NARROWEST_COLUMN, above];
    let gallery = match alone {
        true => Gallery::new(modes, surface.size, caption, PAGE),
        false => Gallery::with_columns(shown.len() * modes, shown.len(), surface.size, caption, PAGE),
    };
    let [width, height] = gallery.size();
    let page_width = (width + indent + 2.0 * MARGIN).max(NARROWEST_PAGE);
    let mut scene = Scene::default();
    let counter = scene.heading(title, &film::omissions(films, &shown).unwrap_or_default(), page_width);
    let origin = [(page_width - width + indent) / 2.0, counter + 1.5 * LABEL_SIZE + CAPTION];
    for mode in 0..modes {
        let [left, top] = gallery.corner(mode * shown.len(), origin);
        let at = match alone {
            true => [left + gallery.cell[0] / 2.0, top + above / 2.0],
            false => [left - 0.6 * indent, top + gallery.cell[1] / 2.0],
        };
        scene.text(Text::new(&number::lambda(mode + 1), at, LABEL_SIZE));
    }
    let mut background = Canvas::new([page_width, origin[1] + height + MARGIN])?;
    background.paint(&scene);

    let grid = Grid::new(surface, gallery.zoom);
    let mut delays = vec![DELAYS[1]; times.len()];
    (delays[0], delays[times.len() - 1]) = (DELAYS[0], DELAYS[2]);
    gif::animate(&delays, &|index| {
        let (mut canvas, mut scene) = (background.clone(), Scene::default());
        let now = format!("iteration {}", number::count(times[index]));
        scene.text(Text::new(&now, [page_width / 2.0, counter + 0.2 * LABEL_SIZE], 1.15 * LABEL_SIZE));
        for (column, film) in shown.iter().enumerate() {
            let step = film.steps.partition_point(|step| step.0 <= times[index]).saturating_sub(1);
            let (iteration, frames) = &film.steps[step];
            for (mode, frame) in frames.iter().enumerate() {
                let [left, top] = gallery.corner(mode * shown.len() + column, origin);
                let corner = [left + (gallery.cell[0] - grid.size[0] as f32) / 2.0, top + above];
                frame.enlarged(&grid).paint(&mut canvas, corner, surface, grid.zoom, None);
            }
            let state = match number::count(*iteration) {
                count if step + 1 == film.steps.len() => format!("finished at {count}"),
                count if *iteration != times[index] => format!("as at {count}"),
                _ => String::new(),
            };
            let room = if alone { width } else { gallery.cell[0] };
            let x = gallery.corner(column, origin)[0] + room / 2.0;
            for (line, down, colour) in [(&film.label, 0.4, INK), (&state, 1.7, MUTED)] {
                let text = Text::new(line, [x, origin[1] - CAPTION + down * SMALL_SIZE], SMALL_SIZE);
                scene.text(text.colour(colour).fit(room + SMALL_SIZE));
            }
        }
        canvas.paint(&scene);
        canvas
    })
}
