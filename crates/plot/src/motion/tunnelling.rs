//! The animation of a [`Wave`] over one period, above a curve of its overlap with the start.

use super::wave::Wave;
use crate::draw::canvas::Canvas;
use crate::draw::colour::{self, INK, MUTED, RULE};
use crate::draw::geometry::{Pixel, Rect};
use crate::draw::gif;
use crate::draw::scene::{Anchor, MARGIN, Pen, SMALL_SIZE, Scene, Text};
use crate::field::colour_bar::ColourBarPage;
use crate::field::grid::Grid;
use crate::{Result, number};

/// The room for the shape. A GIF's size grows with it, for every frame.
const ROOM: [f32; 2] = [900.0, 480.0];
/// The page is at least this wide, to hold the sentences under the title.
const NARROWEST_PAGE: f32 = 1000.0;
/// The fewest and most frames, and the hundredths of a second that each lasts.
const FRAMES: [usize; 2] = [64, 240];
const DELAY: u16 = 8;
const CURVE_HEIGHT: f32 = 70.0;
const CURVE_STEPS: [usize; 2] = [128, 1000];

impl Wave<'_> {
    fn on_curve(&self, area: Rect, time: f64) -> Pixel {
        area.at(time as f32, self.motion.overlap(time) as f32)
    }

    fn draw_curve(&self, scene: &mut Scene, area: Rect, period: f64) {
        let steps = self.steps(CURVE_STEPS);
        let curve: Vec<_> = (0..=steps).map(|i| self.on_curve(area, i as f64 / steps as f64)).collect();
        scene.line([area.at(0.0, 0.0), area.at(1.0, 0.0)], Pen::solid(RULE, 1.5));
        scene.line(curve, Pen::solid(INK, 2.5));
        let label = |text: &str, at, anchor| Text::new(text, at, SMALL_SIZE).anchor(anchor).colour(MUTED);
        let [left, right] = [0.0, 1.0].map(|end| [area.at(end, 0.0)[0], area.bottom() + SMALL_SIZE]);
        scene.text(label("0", left, Anchor::Start));
        scene.text(label(&number::significant(period, 4), right, Anchor::End));
        let middle = [area.at(0.5, 1.0)[0], area.top - 0.9 * SMALL_SIZE];
        scene.text(label("overlap with the start", middle, Anchor::Middle));
    }

    /// A looping GIF of one period. A wave without a period gives one frame that says why.
    pub fn gif(&self, title: &str) -> Result<Vec<u8>> {
        let grid = Grid::new(self.surface, self.surface.zoom_to_fit(ROOM));
        let fields: Vec<_> = self
            .modes
            .iter()
            .zip(self.motion.terms())
            .map(|(mode, term)| grid.field(mode.values, 1.0 / term.weight).values)
            .collect();
        let reach = |pixel: usize| fields.iter().map(|field| field[pixel].abs()).sum::<f32>();
        let peak = (0..fields[0].len()).map(reach).fold(f32::MIN_POSITIVE, f32::max);

        let (lowest, labels) =
            if self.is_signed() { (-1.0, &["−max", "0", "+max"][..]) } else { (0.0, &["0", "max"][..]) };
        let with_bar = ColourBarPage::new(["", ""], grid.size.map(|side| side as f32), lowest, labels)?;
        let [bar_page_width, bar_page_height] = with_bar.page.size;
        let width = bar_page_width.max(NARROWEST_PAGE);
        let mut scene = Scene::default();
        let top = scene.heading(title, &self.headline(), width);
        let legend = Text::new(&self.legend(), [width / 2.0, top], SMALL_SIZE);
        scene.text(legend.colour(MUTED).fit(width - 2.0 * MARGIN));
        let offset = [((width - bar_page_width) / 2.0).round(), top];
        let corner = [0, 1].map(|axis| offset[axis] + with_bar.corner[axis]);
        let area = Rect::new([2.0 * MARGIN, top + bar_page_height + SMALL_SIZE], [width - 4.0 * MARGIN, CURVE_HEIGHT]);
        let (mut bottom, mut frames) = (top + bar_page_height, 1);
        if let Some(period) = self.period() {
            self.draw_curve(&mut scene, area, period);
            (bottom, frames) = (area.bottom() + SMALL_SIZE + MARGIN, self.steps(FRAMES));
        }
        let mut background = Canvas::new([width, bottom])?;
        background.paste(&with_bar.page.canvas()?, offset);
        background.paint(&scene);

        gif::animate(&vec![DELAY; frames], &|index| {
            let time = index as f64 / frames as f64;
            let phases: Vec<_> = self.phases(time).collect();
            let field = grid.fill(|i, j| {
                let pixel = j * grid.size[0] + i;
                let sum =
                    |part: usize| fields.iter().zip(&phases).map(|(f, phase)| f[pixel] / peak * phase[part]).sum();
                self.height([sum(0), sum(1)])
            });
            let (mut canvas, mut scene) = (background.clone(), Scene::default());
            field.paint(&mut canvas, corner, self.surface, grid.zoom, None);
            if let Some(period) = self.period() {
                scene.disc(self.on_curve(area, time), 9.0, colour::diverging(0.8));
                let clock = format!("t = {}", number::significant(time * period, 3));
                let at = [width / 2.0 - 3.0 * SMALL_SIZE, area.bottom() + SMALL_SIZE];
                scene.text(Text::new(&clock, at, SMALL_SIZE).anchor(Anchor::Start));
            }
            canvas.paint(&scene);
            canvas
        })
    }
}
