//! The parts of the page that need a shape: the modes, the iteration slider and the wave.

use serde_json::{Value, json};

use barbell_control::parallel;

use super::part::{self, Part, budget, first_of};
use crate::draw::colour::{MAP, diverging};
use crate::draw::indexed::Indexed;
use crate::draw::svg::{base64, path_data, png_data_url};
use crate::field::grid::Grid;
use crate::field::mode::equations;
use crate::field::renderer::ModeRenderer;
use crate::motion::film;
use crate::{Error, Film, Format, Frame, Mode, Result, Sampler, Surface, Wave, number};

const MOST_MODES: usize = 60;
/// The fewest and most pixels in a picture of a mode, and about the bytes that each takes.
const MODE_PIXELS: [usize; 2] = [4_000, 300_000];
const BYTES_PER_PIXEL: f64 = 0.35;
/// The most runs and modes on the slider, and its fewest and most steps for a run.
const MOST_FILMED: [usize; 2] = [8, 6];
const FILM_STEPS: [usize; 2] = [2, 40];
/// The fewest and most pixels in the wave, which the page recomputes for every frame.
const WAVE_PIXELS: [usize; 2] = [1_000, 40_000];
const CURVE_STEPS: [usize; 2] = [200, 1000];

/// The outline as an SVG path, unless it is over budget.
fn outline(surface: &Surface) -> Option<String> {
    Some(path_data(&surface.outline(1.0, [0.0; 2]))).filter(|path| path.len() <= budget::OUTLINE)
}

fn outline_omission(surface: &Surface) -> Option<String> {
    outline(surface).is_none().then(|| "the field without its intricate outline".into())
}

/// The size and outline of the shape, for `assets/stage.js`.
pub(super) fn shape(surface: &Surface) -> Value {
    json!({ "size": surface.size, "outline": outline(surface) })
}

/// The colour map as red, green and blue, from −1 to 1.
pub(super) fn colour_map() -> Value {
    MAP.iter().map(|colour| colour.0.to_vec()).collect()
}

/// The class of a grid whose cells suit this shape.
fn tiles_class(surface: &Surface) -> &'static str {
    match surface.size[0] / surface.size[1] {
        4.0.. => "tiles long",
        1.6.. => "tiles wide",
        _ => "tiles",
    }
}

/// A colour bar from `lowest` to 1.
fn colour_bar(lowest: f32) -> String {
    let stops: Vec<_> = (0..=12).map(|i| diverging(lowest + (1.0 - lowest) * i as f32 / 12.0).to_string()).collect();
    let (from, to) = if lowest < 0.0 { ("−max", "+max") } else { ("0", "max") };
    format!(
        "<p class=\"key\">{from}<span style=\"background:linear-gradient(90deg,{})\"></span>{to}</p>",
        stops.join(",")
    )
}

fn modes_at(surface: &Surface, modes: &[Mode], pixels: usize) -> Result<Part> {
    let renderer = ModeRenderer::new(surface, surface.zoom_for(pixels), Format::Png);
    let captions = equations(modes);
    let figure = |index: usize| {
        let (mode, equation) = (&modes[index], &captions[index]);
        let picture = Indexed::new(&renderer.picture(mode)?);
        let ([width, height], url, number) = (picture.size, png_data_url(&picture.png()?), mode.number);
        Ok(format!(
            "<figure><img src=\"{url}\" width=\"{width}\" height=\"{height}\" alt=\"Mode {number}\"><figcaption>{equation}</figcaption></figure>\n"
        ))
    };
    let figures = parallel::map(0..modes.len(), figure).into_iter().collect::<Result<String>>()?;
    let body = format!(
        include_str!("assets/modes.html"),
        class = tiles_class(surface),
        figures = figures,
        key = colour_bar(-1.0)
    );
    Ok(Part::new("modes", "Modes", body))
}

/// Up to `steps` steps of a film as one picture, with a row for each and a column for each mode.
fn film_data(film: &Film, steps: usize) -> Result<Value> {
    let kept: Vec<_> = number::spread_indices(film.steps.len(), steps).iter().map(|&i| &film.steps[i]).collect();
    let Frame { size: [width, height], zoom, .. } = kept[0].1[0];
    let mut indices = Vec::new();
    for (_, frames) in &kept {
        for y in 0..height {
            frames.iter().for_each(|frame| indices.extend(&frame.levels[y * width..][..width]));
        }
    }
    let sheet = Indexed { size: [width * film.mode_count(), height * kept.len()], indices };
    Ok(json!({
        "label": part::label(&film.label),
        "iterations": kept.iter().map(|step| step.0).collect::<Value>(),
        "modes": film.mode_count(),
        "grid": { "size": [width, height], "zoom": zoom },
        "sheet": png_data_url(&sheet.png()?),
    }))
}

fn wave_at(wave: &Wave, period: f64, pixels: usize) -> Part {
    let grid = Grid::padded(wave.surface, pixels);
    let terms = wave.modes.iter().zip(wave.motion.terms()).map(|(mode, term)| {
        let (frame, peak) = Frame::new(&grid, |node| mode.values[node]);
        json!({ "levels": base64(&frame.levels), "scale": peak * term.weight, "turns": term.turns })
    });
    let steps = wave.steps(CURVE_STEPS);
    let curve =
        (0..=steps).map(|i| [i as f32 / steps as f32, 1.0 - wave.motion.overlap(i as f64 / steps as f64) as f32]);
    let body = format!(
        include_str!("assets/wave.html"),
        description = wave.description(),
        curve = path_data(&[curve.map(|point| point.map(|share| 100.0 * share)).collect()]),
        key = colour_bar(if wave.is_signed() { -1.0 } else { 0.0 }),
    );
    Part::new("wave", "Tunnelling", body).thinned_to(outline_omission(wave.surface)).with_data(json!({
        "period": period,
        "signed": wave.is_signed(),
        "seconds": 8 * steps / CURVE_STEPS[0],
        "grid": { "size": grid.size, "zoom": grid.zoom },
        "terms": terms.collect::<Value>(),
    }))
}

/// Pictures of the first `modes`. The run found `found` eigenvalues, which may be more.
pub(super) fn modes_part(surface: &Surface, modes: &[Mode], found: usize) -> Result<Option<Part>> {
    if modes.is_empty() {
        return Ok(None);
    }
    let shown = &modes[..modes.len().min(MOST_MODES)];
    let affordable = (budget::MODES as f64 / BYTES_PER_PIXEL) as usize / shown.len();
    let pixels = [MODE_PIXELS[0], affordable.clamp(MODE_PIXELS[0], MODE_PIXELS[1])];
    let part = Part::within(budget::MODES, pixels, &|pixels| modes_at(surface, shown, pixels))?;
    Ok(Some(part.thinned_to(first_of(shown.len(), modes.len().max(found), "modes"))))
}

/// The slider through the iterations, within `budget` bytes. The last frames get the signs of `modes`.
pub(super) fn films_part(surface: &Surface, all: &[Film], modes: &[Mode], budget: usize) -> Result<Option<Part>> {
    if all.is_empty() {
        return Ok(None);
    }
    let sampler = Sampler::new(surface);
    let last_frame = |mode: &Mode| mode.peak(surface).map(|_| sampler.sample(|node| mode.values[node]));
    let ending = modes.iter().take(MOST_FILMED[1]).map(last_frame).collect::<Result<Vec<_>>>()?;
    let films = film::prepare(surface, all, MOST_FILMED, &ending)?;
    let Some(longest) = films.iter().map(|film| film.steps.len()).max() else {
        return Ok(None);
    };
    let build = |steps: usize| {
        let data = parallel::map(0..films.len(), |index| film_data(&films[index], steps))
            .into_iter()
            .collect::<Result<Vec<_>>>()?;
        let omissions = [
            film::omissions(all, &films),
            (steps < longest).then(|| format!("{steps} of the {longest} recorded iterations")),
            outline_omission(surface),
        ];
        let body = format!(include_str!("assets/films.html"), class = tiles_class(surface));
        let part = Part::new("iterations", "From the start to the modes", body);
        Ok(part.with_data(data.into()).thinned_to(omissions.into_iter().flatten()))
    };
    Part::within(budget, [FILM_STEPS[0], longest.min(FILM_STEPS[1])], &build).map(Some)
}

/// The playable wave, or a sentence that says why it does not move.
pub(super) fn wave_part(surface: &Surface, shown: &Wave) -> Result<Part> {
    if shown.surface.size != surface.size {
        return Err(Error::Invalid("the wave is on another surface".into()));
    }
    let Some(period) = shown.period() else {
        return Ok(Part::new("wave", "Tunnelling", format!("<p>{}</p>\n", shown.description())));
    };
    // Base64 takes four bytes for three, and the text and curve take a little.
    let affordable = budget::WAVE * 2 / 3 / shown.modes.len();
    let pixels = [WAVE_PIXELS[0], affordable.clamp(WAVE_PIXELS[0], WAVE_PIXELS[1])];
    Part::within(budget::WAVE, pixels, &|pixels| Ok(wave_at(shown, period, pixels)))
}
