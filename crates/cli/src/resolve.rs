//! From settings to the library's typed problem and study, and their defaults back again.

use super::settings::values::{Layout, Switch, Text};
use super::settings::{Command, Job, Settings, VariantFlags};
use anyhow::Result;
use barbell_pipeline::fem::Coefficient;
use barbell_pipeline::mesh::{self, Barbell};
use barbell_pipeline::solver::{Tolerance, Window};
use barbell_pipeline::{Handle, Pictures, Problem, Results, Study, Variants, notation, read_vectors};

pub fn problem(settings: &Settings, handle: &Handle) -> Result<Problem> {
    let mut problem = match (&settings.outline, &settings.mesh, &settings.matrix, &settings.polygon) {
        (Some(path), ..) => Problem::read_outline(path, handle)?,
        (_, Some(path), ..) => Problem::read_mesh(path, handle)?,
        (.., Some(path), _) => Problem::read_pencil(path, settings.mass.as_ref(), handle)?,
        (.., Some(Text(corners))) => corners.problem()?,
        _ => Problem::barbell(barbell(settings)),
    };
    if let Some(unknowns) = settings.unknowns {
        problem = problem.unknowns(unknowns);
    }
    if let Some(times) = settings.refine {
        problem = problem.refine(times);
    }
    if let Some(order) = settings.order {
        problem = problem.order(order);
    }
    if let Some(name) = &settings.name {
        problem = problem.named(name);
    }
    for (coefficient, rules) in [
        (Coefficient::Potential, &settings.potential),
        (Coefficient::Density, &settings.density),
        (Coefficient::Conductivity, &settings.conductivity),
    ] {
        for Text(rule) in rules {
            problem = problem.coefficient(coefficient, rule.region.as_deref(), rule.formula.clone());
        }
    }
    let boundary = notation::boundary(settings.boundary.iter().map(|rule| &rule.0));
    Ok(problem.boundary(boundary).mesh_symmetry(settings.mesh_symmetry != Some(Switch::Off)))
}

fn barbell(settings: &Settings) -> Barbell {
    let mut barbell = Barbell::new(settings.lobes());
    barbell.radius = settings.radius.unwrap_or(barbell.radius);
    barbell.neck_length = settings.neck_length.unwrap_or(barbell.neck_length);
    barbell.neck_width = settings.neck_width.unwrap_or(barbell.neck_width);
    barbell.imbalance = settings.imbalance.unwrap_or(barbell.imbalance);
    barbell.layout = if settings.layout == Some(Layout::Chain) { mesh::Layout::Chain } else { mesh::Layout::Ring };
    barbell
}

pub fn study(settings: &Settings, racing: bool, handle: &Handle) -> Result<Study> {
    let mut study = if racing { Study::race() } else { Study::solve() };
    (study.modes, study.largest, study.bounds) = (settings.modes, settings.largest, settings.bounds);
    (study.variants, study.groups) = (variants(&settings.variants), settings.runs.iter().map(variants).collect());
    (study.block, study.published, study.digits) = (settings.block, settings.published.clone(), settings.digits);
    let interval = <[f64; 2]>::try_from(&settings.between[..]).ok().map(|[low, high]| Window::Between(low, high));
    study.window = settings.near.map(Window::Near).or(interval).or(settings.first_mode.map(Window::From));
    study.tolerance =
        settings.abs_tol.map(Tolerance::Absolute).or(settings.tol.map(Tolerance::Relative)).unwrap_or_default();
    study.max_iterations = settings.max_iterations.unwrap_or(study.max_iterations);
    study.verify = settings.verify.map_or(study.verify, |verify| verify.0);
    study.seed = settings.seed.map_or(study.seed, |seed| seed as u64);
    study.trials = settings.trials.unwrap_or(study.trials);
    study.start = settings.start.as_ref().map(|path| read_vectors(path, handle)).transpose()?;
    study.figures = settings.formats();
    study.pictures = match (settings.no_images, settings.animate) {
        (true, _) => Pictures::None,
        (false, true) => Pictures::Animated,
        (false, false) => Pictures::Still,
    };
    Ok(study)
}

fn variants(flags: &VariantFlags) -> Variants {
    fn plain<T: Copy>(values: &[Text<T>]) -> Vec<T> {
        values.iter().map(|value| value.0).collect()
    }
    let mut variants = Variants::default();
    (variants.method, variants.m, variants.beta) = (plain(&flags.method), flags.m.clone(), flags.beta.clone());
    (variants.momentum, variants.signs) = (plain(&flags.momentum), plain(&flags.signs));
    (variants.restart, variants.precond) = (plain(&flags.restart), plain(&flags.precond));
    variants.locking = flags.locking.iter().map(|&locking| locking == Switch::On).collect();
    variants
}

/// The job's settings with the defaults that it ran on written out.
pub fn with_defaults(job: &Job, problem: &Problem, study: &Study, results: &Results) -> Settings {
    let mut settings = job.settings.clone();
    if settings.is_barbell() {
        let barbell = barbell(&settings);
        (settings.dumbbells, settings.radius) = (Some(barbell.lobes), Some(barbell.radius));
        (settings.neck_length, settings.neck_width) = (Some(barbell.neck_length), Some(barbell.neck_width));
        settings.imbalance = Some(barbell.imbalance);
        settings.layout.get_or_insert(Layout::Ring);
        settings.mesh_symmetry.get_or_insert(Switch::On);
    }
    settings.unknowns = problem.target_unknowns().filter(|_| study.digits.is_none());
    settings.modes =
        settings.modes.or(Some(results.eigenvalues().len()).filter(|&modes| modes > 0 && settings.between.is_empty()));
    settings.tol = settings.abs_tol.is_none().then(|| study.tolerance.value());
    (settings.max_iterations, settings.seed) = (Some(study.max_iterations), Some(study.seed as usize));
    if job.command == Command::Compare {
        let (given, paper) = (&mut settings.variants, Variants::paper());
        if given.method.is_empty() {
            given.method = paper.method.into_iter().map(Text).collect();
        }
        if given.m.is_empty() {
            given.m = paper.m;
        }
    }
    settings
}
