//! Words of a command line that follow no flag: a command given late, and bare file names.

use super::settings::{config, keys};
use anyhow::{Result, bail};
use barbell_pipeline::formats::Content;
use barbell_pipeline::mesh::files::content_of;
use std::ffi::OsString;
use std::path::Path;

/// `words` with the command first, and each file behind the flag or command that reads it.
pub fn put_in_place(mut words: Vec<OsString>, parser: &clap::Command) -> Result<Vec<OsString>> {
    let is_command = |word: &OsString| word == "help" || parser.find_subcommand(word).is_some();
    let command = loose(&words, parser).into_iter().find(|&at| is_command(&words[at]));
    if let Some(at) = command {
        words[1..=at].rotate_right(1);
        if ["help", "damping", "studio"].iter().any(|name| words[1] == *name) {
            return Ok(words);
        }
    }
    let mut own = if command.is_none() { 0 } else { 1 + usize::from(words[1] == "run") };
    // What is no file is left to the parser, which knows the names that it may be a slip for.
    while let Some(&at) = loose(&words, parser).get(own) {
        let path = Path::new(&words[at]);
        if !path.exists() && path.to_string_lossy().parse::<f64>().is_ok() {
            bail!(
                "the value {} follows no flag; a list has commas and no spaces, as in --beta 0.1,0.5",
                path.display()
            );
        }
        if !path.exists() && path.extension().is_none() {
            break;
        }
        let has = |flag: &str| words.iter().any(|word| word.to_string_lossy().split('=').next() == Some(flag));
        match flag_for(path)? {
            Some("--matrix") if has("--matrix") => {
                bail!(
                    "of two matrices, say which is which: --matrix STIFFNESS --mass MASS, where one is {}",
                    path.display()
                )
            }
            Some(flag) => words.insert(at, flag.into()),
            None if own == 0 => {
                words.insert(1, "run".into());
                own = 2;
            }
            None => bail!("{0} is a config, which names its own command; use: barbell run {0}", path.display()),
        }
    }
    Ok(words)
}

/// The places of the words that are neither a flag nor a flag's value.
fn loose(words: &[OsString], parser: &clap::Command) -> Vec<usize> {
    let (mut places, mut at) = (Vec::new(), 1);
    while let Some(word) = words.get(at).map(|word| word.to_string_lossy()) {
        let name = word.strip_prefix("--").map(|name| keys::flag_name(name.split('=').next().unwrap_or(name)));
        match name.map(|name| parser.get_arguments().find(|flag| flag.get_long() == Some(&name))) {
            // After an unknown flag nothing can be told, and the parser has the better message.
            Some(None) => break,
            Some(Some(flag)) => at += usize::from(flag.get_action().takes_values() && !word.contains('=')),
            None if word.starts_with('-') => {}
            None => places.push(at),
        }
        at += 1;
    }
    places
}

/// The flag that reads this file, told by its content; `None` for a config.
fn flag_for(path: &Path) -> Result<Option<&'static str>> {
    if path.exists() && !path.is_file() && !path.is_dir() {
        bail!("{} can be read only once, so say what it holds: --outline, --mesh or --matrix", path.display());
    }
    let content = content_of(path)?;
    Ok((content != Content::Outline || !config::is_config(path)).then(|| super::advice::flag_that_reads(content)))
}
