//! A job: a command and its settings, and what may go with what.

pub mod config;
mod flags;
pub mod keys;
mod pasted;
pub mod values;

pub use flags::{METHOD, Settings, VariantFlags};

use anyhow::{Context, Result, bail, ensure};
use barbell_pipeline::notation::DEFAULT_LOBES;
use barbell_pipeline::plot::Format;
use barbell_pipeline::{Export, Problem};
use std::path::{Path, PathBuf};
use toml::{Table, Value};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Command {
    Compare,
    Solve,
    Sweep,
    Damping,
}

impl Command {
    /// Whether the flag means anything to this command, for some kind of problem.
    pub fn takes(self, flag: &str) -> bool {
        match self {
            Self::Compare => flag != "vary" && !keys::OF_SOLVES.contains(&flag),
            Self::Solve => flag != "vary",
            Self::Sweep => !["export", "animate", "published"].contains(&flag),
            Self::Damping => ["beta", "name", "out", "figures", "json", "quiet"].contains(&flag),
        }
    }
}

#[derive(Clone)]
pub struct Job {
    pub command: Command,
    pub settings: Settings,
    /// The configs that it was read from.
    pub configs: Vec<PathBuf>,
}

/// Lets `--imbalance -1e-3` and `--potential -x` reach the flag's own parser.
pub fn taking_negative_numbers(command: clap::Command) -> clap::Command {
    let numeric = |argument: &clap::Arg| {
        ["beta", "imbalance", "tol", "abs_tol", "near", "between", "potential", "density", "conductivity", "polygon"]
            .contains(&argument.get_id().as_str())
    };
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
        let mut given: Vec<String> = settings.given()?.keys().cloned().collect();
        if let Some(flag) = given.iter().find(|flag| !self.command.takes(flag)) {
            match self.command {
                Command::Damping => bail!("--{flag} does not apply to damping, which solves no problem"),
                Command::Sweep => bail!("--{flag} applies only to compare and solve"),
                Command::Compare if flag != "vary" => {
                    bail!("--{flag} needs the solve or sweep command: barbell solve --{flag} …")
                }
                Command::Compare | Command::Solve => bail!("--{flag} applies only to the sweep command"),
            }
        }
        ensure!(self.command != Command::Sweep || settings.vary.is_some(), "sweep needs --vary NAME=V1,V2,…");
        ensure!([0, 2].contains(&settings.between.len()), "--between takes two numbers, as in --between 100,200");
        given.extend(settings.vary.iter().map(|vary| vary.0.parameter.to_string()));
        let only =
            |applies: bool, flags: &[&str], place: &str| match given.iter().find(|flag| flags.contains(&flag.as_str()))
            {
                Some(flag) if !applies => bail!("--{flag} applies only {place}"),
                _ => Ok(()),
            };
        let shape = settings.matrix.is_none();
        only(settings.is_barbell(), &keys::GEOMETRY, "to a barbell (--dumbbells)")?;
        only(shape && settings.mesh.is_none(), &["unknowns"], "to --dumbbells and --outline; a --mesh takes --refine")?;
        only(shape && settings.mesh.is_none(), &["mesh-symmetry"], "to --dumbbells and --outline")?;
        only(settings.mesh.is_some(), &["refine"], "to --mesh; other shapes take --unknowns")?;
        only(!shape, &["mass"], "with --matrix")?;
        only(shape, &keys::OF_SHAPES, "to a shape, not to --matrix")?;
        only(!settings.no_images, &["animate", "figures"], "when pictures are drawn: drop --no-images")?;
        ensure!(
            shape || !settings.exports().any(|export| matches!(export, Export::Vtu | Export::Msh)),
            "--export vtu and msh need a shape; --matrix can export mtx and npy"
        );
        Ok(())
    }

    /// The tables that the job writes.
    pub fn tables(&self) -> &'static [&'static str] {
        match self.command {
            Command::Damping => &["damping.csv"],
            Command::Sweep => &["sweep.csv", "runs.csv"],
            _ if self.settings.trials > Some(1) => &["eigenvalues.csv", "history.csv", "table.csv", "table.md"],
            _ => &["eigenvalues.csv", "history.csv"],
        }
    }

    /// The files that the job reads.
    pub fn inputs(&self) -> Vec<&Path> {
        let Settings { outline, mesh, matrix, mass, start, .. } = &self.settings;
        [outline, mesh, matrix, mass, start].into_iter().flatten().chain(&self.configs).map(PathBuf::as_path).collect()
    }

    pub fn name(&self) -> String {
        let settings = &self.settings;
        let unfiled = if settings.is_barbell() { format!("barbell-{}", settings.lobes()) } else { "polygon".into() };
        let problem = settings.file().map_or(unfiled, Problem::name_of);
        settings.name.clone().unwrap_or_else(|| match (&settings.vary, self.command) {
            (_, Command::Damping) => "damping".into(),
            (Some(vary), _) => format!("{problem}-{}", vary.0.parameter),
            _ => problem,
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

impl Settings {
    /// The settings that were given, as the keys of a config.
    pub fn given(&self) -> Result<Table> {
        fn prune(table: &mut Table) {
            table.retain(|_, value| {
                value.as_bool() != Some(false) && value.as_array().is_none_or(|list| !list.is_empty())
            });
            let lists = table.iter_mut().filter_map(|(_, value)| value.as_array_mut());
            lists.flatten().filter_map(Value::as_table_mut).for_each(prune);
        }
        let mut table = Table::try_from(self).context("a path cannot be recorded in run.toml")?;
        prune(&mut table);
        Ok(table)
    }

    /// The file that defines the problem, unless it is a barbell or a polygon.
    pub fn file(&self) -> Option<&Path> {
        self.outline.as_deref().or(self.mesh.as_deref()).or(self.matrix.as_deref())
    }

    pub fn is_barbell(&self) -> bool {
        self.file().is_none() && self.polygon.is_none()
    }

    pub fn lobes(&self) -> usize {
        self.dumbbells.unwrap_or(DEFAULT_LOBES)
    }

    pub fn formats(&self) -> Vec<Format> {
        let all = values::FIGURES.into_iter().map(|(_, format)| format);
        all.filter(|&format| self.figures.iter().any(|figure| figure.1 == format)).collect()
    }

    pub fn exports(&self) -> impl Iterator<Item = Export> {
        self.export.iter().map(|export| export.1)
    }
}
