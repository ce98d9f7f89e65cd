//! Configs: TOML tables whose keys are the flags' names.
//!
//! A key is checked by handing it to the flag's own parser, so a config and a command
//! line accept exactly the same things.

use super::keys::{GEOMETRY, INPUTS, OF_SOLVES, PARTS, PROBLEMS, flag_name};
use super::pasted::as_strict_toml;
use super::{Command, Job, Settings, VariantFlags};
use anyhow::{Context, Result, anyhow, bail, ensure};
use barbell_pipeline::formats::text;
use barbell_pipeline::mesh::files::read_outline;
use barbell_pipeline::notation::CONFIG_FORMAT;
use clap::error::{ContextKind, ErrorKind};
use clap::{ArgAction, Args, ValueEnum};
use std::error::Error;
use std::path::{Path, PathBuf};
use toml::{Spanned, Table, Value};

/// How every `run.toml` that barbell writes begins.
pub const SIGNATURE: &str = "# Written by barbell";

/// Configs that extend each other deeper than this are taken to form a loop.
const DEEPEST: usize = 16;

/// Whether a file is a config, and not an outline.
pub fn is_config(path: &Path) -> bool {
    let table = text::read(path).ok().and_then(|text| as_strict_toml(&text).parse::<Table>().ok()).unwrap_or_default();
    let is_of_outlines = |key: &str| ["loop", "points", "pieces", "centre", "center"].contains(&key);
    !table.is_empty() && !table.keys().any(|key| is_of_outlines(&flag_name(key)))
}

/// Every record now says how an outline was meshed. One that does not dates from before outlines
/// had symmetric meshes.
fn complete_record(record: &mut Table) {
    if record.contains_key("outline") {
        record.entry("mesh-symmetry").or_insert("off".into());
    }
}

/// The keys in which two records of runs differ.
pub fn differences(first: &str, second: &str) -> Vec<String> {
    let study = barbell_pipeline::Study::solve();
    let [first, second] = [first, second].map(|record| {
        let mut table = record.parse::<Table>().unwrap_or_default();
        complete_record(&mut table);
        // A sweep's record leaves out what was not given.
        table.entry("seed").or_insert((study.seed as i64).into());
        table.entry("max-iterations").or_insert((study.max_iterations as i64).into());
        table.entry("tol").or_insert(study.tolerance.value().into());
        table
    });
    let keys = second.keys().chain(first.keys().filter(|key| !second.contains_key(*key)));
    keys.filter(|key| first.get(*key) != second.get(*key)).cloned().collect()
}

/// The job that `path` describes, with `flags` laid over it.
pub fn load(path: &Path, flags: &Settings) -> Result<Job> {
    let mut configs = Vec::new();
    let record = path.join("run.toml");
    let path = if record.is_file() { &record } else { path };
    ensure!(
        !path.is_file() || is_config(path) || read_outline(path).is_err(),
        "{0} is an outline, not a config; use: barbell solve --outline {0}",
        path.display()
    );
    let mut table = read(path, &mut configs, 0)?;
    overlay(&mut table, flags.given()?);
    Ok(Job { configs, ..job_of(table).with_context(|| path.display().to_string())? })
}

fn job_of(mut table: Table) -> Result<Job> {
    let command = match table.remove("command") {
        Some(name) => command(&name)?,
        None if table.contains_key("vary") => Command::Sweep,
        None if OF_SOLVES.iter().any(|key| table.contains_key(*key)) => Command::Solve,
        None => Command::Compare,
    };
    Ok(Job::new(command, from_table(table)?))
}

fn command(name: &Value) -> Result<Command> {
    let command = name.as_str().and_then(|name| Command::from_str(name, true).ok());
    command.ok_or_else(|| anyhow!("unknown command {name}: choose from compare, solve, sweep, damping"))
}

/// One config, checked key by key, over the configs that it extends.
fn read(path: &Path, configs: &mut Vec<PathBuf>, depth: usize) -> Result<Table> {
    ensure!(depth < DEEPEST, "{}: the configs extend each other in a loop", path.display());
    configs.push(path.to_owned());
    let source = as_strict_toml(&text::read(path)?);
    let place = |offset: usize| format!("{}:{}", path.display(), text::line_at(source.as_bytes(), offset));
    let entries: std::collections::BTreeMap<Spanned<String>, Value> = toml::from_str(&source).map_err(|error| {
        anyhow!("{}: this is not valid TOML: {}", place(error.span().map_or(0, |span| span.start)), error.message())
    })?;
    let beside = |value: &Value| {
        let relative = value.as_str().ok_or_else(|| anyhow!("expected a path in quotes, not {value}"))?;
        anyhow::Ok(path.parent().unwrap_or(Path::new("")).join(relative))
    };

    let (mut table, mut own) = (Table::new(), Table::new());
    for (written, mut value) in entries {
        let key = flag_name(written.get_ref());
        let take = || {
            match key.as_str() {
                "format" => {
                    ensure!(
                        value.as_integer() == Some(CONFIG_FORMAT),
                        "this barbell reads format {CONFIG_FORMAT}, not {value}"
                    );
                    return Ok(());
                }
                "extends" => {
                    for parent in items(&value) {
                        overlay(&mut table, read(&beside(parent)?, configs, depth + 1)?);
                    }
                    return Ok(());
                }
                "command" => drop(command(&value)?),
                _ => {
                    if key == "out" || INPUTS.contains(&key.as_str()) {
                        value = beside(&value)?.to_string_lossy().as_ref().into();
                    }
                    let checked = from_table(Table::from_iter([(key.clone(), value.clone())]))?.given()?;
                    value = checked.get(&key).cloned().unwrap_or(value);
                }
            }
            ensure!(own.insert(key.clone(), value).is_none(), "the key '{key}' is given twice");
            anyhow::Ok(())
        };
        take().with_context(|| place(written.span().start))?;
    }
    if source.starts_with(SIGNATURE) {
        complete_record(&mut own);
    }
    overlay(&mut table, own);
    Ok(table)
}

fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

/// Lays `upper` over `lower`, dropping what it replaces under another name.
fn overlay(lower: &mut Table, upper: Table) {
    let variants = parser::<VariantFlags>();
    for key in upper.keys().map(String::as_str) {
        let mut replaced = Vec::new();
        if PROBLEMS.contains(&key) && !lower.contains_key(key) {
            replaced.extend(PROBLEMS.into_iter().chain(["mass", "refine", "published"]));
            replaced.extend(GEOMETRY.into_iter().filter(|_| key != "dumbbells"));
            replaced.extend(["unknowns"].into_iter().filter(|_| key == "mesh" || key == "matrix"));
            replaced.extend(["mesh-symmetry"].into_iter().filter(|_| key != "dumbbells"));
        } else if key == "digits" {
            replaced.extend(["unknowns", "order"]);
        } else if key == "unknowns" || key == "order" {
            replaced.push("digits");
        } else if PARTS.contains(&key) {
            replaced.extend(PARTS.into_iter().chain((key == "between").then_some("modes")));
        } else if key == "tol" || key == "abs-tol" {
            replaced.extend(["tol", "abs-tol"]);
        } else if key == "runs" || variants.get_arguments().any(|flag| flag.get_long() == Some(key)) {
            replaced.push("published");
            let groups = lower.get_mut("runs").and_then(Value::as_array_mut);
            groups.into_iter().flatten().filter_map(Value::as_table_mut).for_each(|group| drop(group.remove(key)));
        }
        lower.retain(|key, _| !replaced.contains(&key));
    }
    lower.extend(upper);
}

fn from_table(mut table: Table) -> Result<Settings> {
    let (runs, published) = (table.remove("runs"), table.remove("published"));
    let mut settings: Settings = parse(&table)?;
    for group in runs.iter().flat_map(items) {
        settings
            .runs
            .push(parse(group.as_table().context("write each group of runs under [[runs]]")?).context("in [[runs]]")?);
    }
    for mean in published.iter().flat_map(items) {
        settings
            .published
            .push(mean.as_float().or(mean.as_integer().map(|mean| mean as f64)).context("'published' takes numbers")?);
    }
    Ok(settings)
}

fn parser<T: Args>() -> clap::Command {
    T::augment_args(clap::Command::new("config").no_binary_name(true).disable_help_flag(true))
}

/// Reads `table` as if it were a command line.
fn parse<T: Args>(table: &Table) -> Result<T> {
    let parser = parser::<T>();
    let mut arguments = Vec::new();
    for (key, value) in table {
        let key = flag_name(key);
        let Some(flag) = parser.get_arguments().find(|flag| flag.get_long() == Some(&key)) else {
            let error = parser.try_get_matches_from([format!("--{key}")]).err();
            let similar = error.as_ref().and_then(|error| error.get(ContextKind::SuggestedArg));
            let hint = similar.map_or("the keys are the flags' names".into(), |flag| {
                format!("did you mean '{}'?", flag_name(&flag.to_string()))
            });
            bail!("unknown key '{key}'; {hint}");
        };
        match (flag.get_action(), value) {
            (ArgAction::SetTrue, Value::Boolean(on)) => arguments.extend(on.then(|| format!("--{key}"))),
            (ArgAction::SetTrue, _) => bail!("'{key}' takes true or false, not {value}"),
            (ArgAction::Set, Value::Array(_)) => bail!("'{key}' takes one value, not a list"),
            _ => {
                for item in items(value) {
                    ensure!(!item.is_table() && !item.is_array(), "'{key}' takes plain values, not {item}");
                    arguments.push(format!("--{key}={}", item.as_str().map_or_else(|| item.to_string(), String::from)));
                }
            }
        }
    }
    Ok(T::from_arg_matches(&parser.try_get_matches_from(arguments).map_err(in_config_terms)?)?)
}

fn in_config_terms(error: clap::Error) -> anyhow::Error {
    let context = |kind| error.get(kind).map(ToString::to_string).unwrap_or_default();
    let key = |kind| flag_name(context(kind).split(' ').next().unwrap_or_default());
    if error.kind() == ErrorKind::ArgumentConflict {
        return anyhow!("'{}' cannot go with '{}'", key(ContextKind::InvalidArg), key(ContextKind::PriorArg));
    }
    let cause =
        error.source().map_or_else(|| format!("choose from {}", context(ContextKind::ValidValue)), ToString::to_string);
    anyhow!("invalid value '{}' for '{}': {cause}", context(ContextKind::InvalidValue), key(ContextKind::InvalidArg))
}

/// A config that repeats the job from any folder, into the folder that holds it.
pub fn record(command: Command, settings: &Settings) -> Result<String> {
    let mut table =
        Table::from_iter([("format".into(), CONFIG_FORMAT.into()), ("command".into(), Value::try_from(command)?)]);
    table.extend(settings.given()?);
    for (key, value) in &mut table {
        if let Some(path) = value.as_str().filter(|_| INPUTS.contains(&key.as_str())) {
            *value =
                std::fs::canonicalize(path).or_else(|_| std::path::absolute(path))?.to_string_lossy().as_ref().into();
        }
    }
    if settings.outline.is_some() {
        table.entry("mesh-symmetry").or_insert("on".into());
    }
    table.retain(|key, _| !["json", "quiet"].contains(&key));
    table.insert("out".into(), ".".into());
    Ok(format!("{SIGNATURE} {}. To repeat: barbell run run.toml\n{table}", env!("CARGO_PKG_VERSION")))
}
