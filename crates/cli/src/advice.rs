//! Putting the library's errors and remarks in terms of flags.

use super::settings::{Command, Job};
use anyhow::anyhow;
use barbell_pipeline::Error;
use barbell_pipeline::formats::Content;

/// A setting, and perhaps its value, as a flag.
pub fn as_flag(setting: &str, value: Option<&str>) -> String {
    value.map_or_else(|| format!("--{setting}"), |value| format!("--{setting} {value}"))
}

pub fn flag_that_reads(content: Content) -> &'static str {
    match content {
        Content::Matrix => "--matrix",
        Content::Vectors => "--start",
        Content::Mesh => "--mesh",
        _ => "--outline",
    }
}

/// Adds the flag that an error of the library is about, or the one that would take its file.
pub fn explain(error: anyhow::Error, job: &Job) -> anyhow::Error {
    let Some(cause) = error.downcast_ref::<Error>() else { return error };
    match (cause, cause.setting()) {
        (Error::AtValue { parameter, value, cause, .. }, setting) if setting != Some("method") => {
            anyhow!("--vary {parameter}={value}: {cause}")
        }
        (Error::Input(input), _) if let Some(content) = input.content() => {
            let other = if content == Content::Vectors { ", or a square array to --matrix" } else { "" };
            anyhow!("{error}; give it to {}{other}", flag_that_reads(content))
        }
        (_, Some("method")) if job.command == Command::Solve => anyhow!("{error} with the compare command"),
        (_, Some("method")) if job.command == Command::Sweep => anyhow!("{error} by giving --method"),
        (_, Some("published") | None) => error,
        (_, Some(setting)) => {
            let given = job.settings.given().ok().and_then(|mut table| table.remove(setting));
            let value = given.filter(|value| value.is_integer() || value.is_float()).map(|value| value.to_string());
            anyhow!("{error} ({})", as_flag(setting, value.as_deref()))
        }
    }
}
