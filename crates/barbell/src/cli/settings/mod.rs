//! A job: a command and its settings, with their defaults and what may go with what.

pub mod config;
mod flags;
pub mod values;

pub use flags::{Settings, Variants};

use anyhow::{Result, bail, ensure};
use barbell::mesh::{self, Barbell};
use barbell::solver::Tolerance;
use std::path::{Path, PathBuf};
use values::{Export, Layout, Switch};

/// Puts the four-lobe barbell near the paper's 11,549 unknowns.
const UNKNOWNS_PER_LOBE: usize = 2900;
const OUTLINE_UNKNOWNS: usize = 10_000;
const LOBES: usize = 2;
const MODES: usize = 6;

/// A million trials take a day at the least, and their records still fit in memory.
const MOST_TRIALS: usize = 1_000_000;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Command {
    Compare,
    Solve,
    Sweep,
    Damping,
}

#[derive(Clone)]
pub struct Job {
    pub command: Command,
    pub settings: Settings,
    /// The configs that it was read from.
    pub configs: Vec<PathBuf>,
}

/// Lets `--imbalance -1e-3` reach the flag's own parser.
pub fn taking_negative_numbers(command: clap::Command) -> clap::Command {
    let numeric = |argument: &clap::Arg| ["beta", "imbalance", "tol", "abs_tol"].contains(&argument.get_id().as_str());
    let allow = |argument: clap::Arg| match (argument.get_action().takes_values(), numeric(&argument)) {
        (false, _) => argument,
        (true, any_form) => argument.allow_negative_numbers(true).allow_hyphen_values(any_form),
    };
    command.mut_args(allow).mut_subcommands(taking_negative_numbers)
}

impl Job {
    pub fn new(command: Command, settings: Settings) -> Self {
        Self { command, settings, configs: Vec::new() }
    }

    /// Refuses flags that would have no effect, rather than ignore them.
    pub fn check(&self) -> Result<()> {
        let settings = &self.settings;
        let given = config::to_table(settings)?;
        let only =
            |applies: bool, flags: &[&str], place: &str| match flags.iter().find(|&&flag| given.contains_key(flag)) {
                Some(flag) if !applies => bail!("--{flag} applies only {place}"),
                _ => Ok(()),
            };
        if self.command == Command::Damping {
            let allowed = ["beta", "name", "out", "json", "quiet"];
            let stray = given.keys().find(|key| !allowed.contains(&key.as_str()));
            return stray.map_or(Ok(()), |key| bail!("--{key} does not apply to damping, which solves no problem"));
        }
        let (shape, sweep) = (settings.matrix.is_none(), self.command == Command::Sweep);
        only(settings.is_barbell(), &config::GEOMETRY, "to a barbell (--dumbbells)")?;
        only(shape && settings.mesh.is_none(), &["unknowns"], "to --dumbbells and --outline; a --mesh takes --refine")?;
        only(settings.mesh.is_some(), &["refine"], "to --mesh; other shapes take --unknowns")?;
        only(!shape, &["mass"], "with --matrix")?;
        only(shape, &["boundary", "bounds", "animate"], "to a shape, not to --matrix")?;
        only(sweep, &["vary"], "to the sweep command")?;
        only(!sweep, &["export", "animate", "published"], "to compare and solve")?;
        only(!settings.no_images, &["animate"], "when pictures are drawn: drop --no-images")?;
        only(!settings.largest, &["bounds"], "to the smallest eigenvalues")?;
        ensure!(!sweep || settings.vary.is_some(), "sweep needs --vary NAME=V1,V2,…");
        ensure!(
            shape || !settings.export.iter().any(|format| matches!(format, Export::Vtu | Export::Msh)),
            "--export vtu and msh need a shape; --matrix can export mtx and npy"
        );
        ensure!(
            !settings.bounds || settings.is_clamped(),
            "--bounds needs a Dirichlet condition on the whole boundary"
        );
        ensure!(settings.trials() <= MOST_TRIALS, "--trials must be at most {MOST_TRIALS}");
        if settings.is_barbell() && !sweep {
            settings.barbell().validate()?;
        }
        Ok(())
    }

    /// The files that the job reads.
    pub fn inputs(&self) -> Vec<&Path> {
        let Settings { outline, mesh, matrix, mass, start, .. } = &self.settings;
        [outline, mesh, matrix, mass, start].into_iter().flatten().chain(&self.configs).map(PathBuf::as_path).collect()
    }

    pub fn name(&self) -> String {
        let settings = &self.settings;
        let problem = settings.file().map_or_else(|| format!("barbell-{}", settings.barbell().lobes), stem);
        settings.name.clone().unwrap_or_else(|| match (&settings.vary, self.command) {
            (_, Command::Damping) => "damping".into(),
            (Some(vary), _) => format!("{problem}-{}", vary.0.name),
            _ => problem,
        })
    }

    /// The heading of the pictures and the report.
    pub fn title(&self) -> String {
        let (settings, barbell) = (&self.settings, self.settings.barbell());
        settings.name.clone().or(settings.file().map(stem)).unwrap_or_else(|| match (barbell.lobes, barbell.layout) {
            (1, _) => "Disc".into(),
            (2, _) => "Barbell with 2 lobes".into(),
            (lobes, mesh::Layout::Chain) => format!("Chain of {lobes} lobes"),
            (lobes, _) => format!("Ring of {lobes} lobes"),
        })
    }

    pub fn folder(&self) -> PathBuf {
        let words: Vec<String> = self
            .name()
            .split(|letter: char| !letter.is_alphanumeric() && !"_.".contains(letter))
            .map(String::from)
            .collect();
        let joined = words.iter().filter(|word| !word.is_empty()).cloned().collect::<Vec<_>>().join("-");
        let plain: String = joined.trim_matches(['.', '-']).chars().take(60).collect();
        self.settings
            .out
            .clone()
            .unwrap_or_else(|| Path::new("output").join(if plain.is_empty() { "run" } else { &plain }))
    }
}

/// A file's name without its folder and format endings.
fn stem(path: &Path) -> String {
    let mut name = Path::new(path.file_name().unwrap_or_default());
    while name
        .extension()
        .is_some_and(|ending| ["gz", "bz2", "tar"].iter().any(|packed| ending.eq_ignore_ascii_case(packed)))
    {
        name = Path::new(name.file_stem().unwrap_or_default());
    }
    name.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

impl Settings {
    /// The file that defines the problem, unless it is a barbell.
    pub fn file(&self) -> Option<&Path> {
        self.outline.as_deref().or(self.mesh.as_deref()).or(self.matrix.as_deref())
    }

    pub fn is_barbell(&self) -> bool {
        self.file().is_none()
    }

    pub fn is_clamped(&self) -> bool {
        self.boundary.iter().all(|rule| rule.0.condition == barbell::fem::Condition::Dirichlet)
    }

    pub fn barbell(&self) -> Barbell {
        let mut barbell = Barbell::new(self.dumbbells.unwrap_or(LOBES));
        barbell.radius = self.radius.unwrap_or(barbell.radius);
        barbell.neck_length = self.neck_length.unwrap_or(barbell.neck_length);
        barbell.neck_width = self.neck_width.unwrap_or(barbell.neck_width);
        barbell.imbalance = self.imbalance.unwrap_or(barbell.imbalance);
        barbell.layout = if self.layout == Some(Layout::Chain) { mesh::Layout::Chain } else { mesh::Layout::Ring };
        barbell.symmetric = self.mesh_symmetry != Some(Switch::Off);
        barbell
    }

    /// The size to mesh a barbell or an outline for.
    pub fn target_unknowns(&self) -> usize {
        self.unknowns.unwrap_or(if self.is_barbell() {
            UNKNOWNS_PER_LOBE.saturating_mul(self.barbell().lobes)
        } else {
            OUTLINE_UNKNOWNS
        })
    }

    pub fn wanted_modes(&self, unknowns: usize) -> usize {
        self.modes.unwrap_or(if self.is_barbell() { self.barbell().lobes } else { MODES }.min(unknowns))
    }

    pub fn tolerance(&self) -> Tolerance {
        self.abs_tol.map(Tolerance::Absolute).or(self.tol.map(Tolerance::Relative)).unwrap_or_default()
    }

    pub fn trials(&self) -> usize {
        self.trials.unwrap_or(1)
    }

    /// The same settings with the problem's defaults written out.
    pub fn explicit(&self, unknowns: usize) -> Self {
        let mut settings = self.clone();
        if self.is_barbell() {
            let barbell = self.barbell();
            (settings.dumbbells, settings.radius, settings.imbalance) =
                (Some(barbell.lobes), Some(barbell.radius), Some(barbell.imbalance));
            (settings.neck_length, settings.neck_width) = (Some(barbell.neck_length), Some(barbell.neck_width));
            settings.layout.get_or_insert(Layout::Ring);
            settings.mesh_symmetry.get_or_insert(Switch::On);
        }
        if self.mesh.is_none() && self.matrix.is_none() {
            settings.unknowns = Some(self.target_unknowns());
        }
        let defaults = barbell::solver::Options::new(self.wanted_modes(unknowns));
        settings.modes = Some(defaults.modes);
        settings.tol = self.abs_tol.is_none().then(|| self.tolerance().value());
        settings.max_iterations.get_or_insert(defaults.max_iterations);
        settings.seed.get_or_insert(defaults.seed as usize);
        settings
    }
}
