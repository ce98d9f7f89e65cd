//! The kinds of value that flags take, from and to text.

pub use barbell_pipeline::notation::{BoundaryRule, Corners, FormulaRule, number};
use barbell_pipeline::notation::{LARGEST_COUNT, choice};
use barbell_pipeline::plot::Format;
use barbell_pipeline::{Export, Parameter, threads};
use clap::ValueEnum;
use serde::{Serialize, Serializer};
use std::fmt::{self, Display};
use std::str::FromStr;

#[derive(Clone, Copy, PartialEq, ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Layout {
    Ring,
    Chain,
}

#[derive(Clone, Copy, PartialEq, ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Switch {
    #[value(alias = "true")]
    On,
    #[value(alias = "false")]
    Off,
}

/// One of a list of choices. A config stores its name.
#[derive(Clone, Copy, Serialize)]
#[serde(transparent)]
pub struct Choice<T>(&'static str, #[serde(skip)] pub T);

/// The formats of pictures, in the order in which they are written.
pub const FIGURES: [(&str, Format); 3] = [("png", Format::Png), ("svg", Format::Svg), ("pdf", Format::Pdf)];

pub fn figure(text: &str) -> Result<Choice<Format>, String> {
    choice(text, &FIGURES).map(|(name, format)| Choice(name, format))
}

pub fn export(text: &str) -> Result<Choice<Export>, String> {
    choice(text, &Export::NAMED).map(|(name, export)| Choice(name, export))
}

/// A value that a config stores as the text of its flag.
#[derive(Clone, Copy, PartialEq)]
pub struct Text<T>(pub T);

impl<T: FromStr> FromStr for Text<T> {
    type Err = T::Err;

    fn from_str(text: &str) -> Result<Self, T::Err> {
        text.parse().map(Self)
    }
}

impl<T: Display> Serialize for Text<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

pub fn positive(text: &str) -> Result<f64, String> {
    number(text).ok().filter(|&value| value > 0.0).ok_or_else(|| "expected a number above 0".into())
}

/// A whole number, also written as 1e6 or 1_000_000.
pub fn whole(text: &str) -> Result<usize, String> {
    match number(&text.replace('_', "")) {
        Ok(value) if value > LARGEST_COUNT => Err("the number is too large".into()),
        Ok(value) if value >= 0.0 && value.fract() == 0.0 => Ok(value as usize),
        _ => Err("expected a whole number".into()),
    }
}

pub fn count(text: &str) -> Result<usize, String> {
    whole(text).and_then(|value| if value > 0 { Ok(value) } else { Err("it must be at least 1".into()) })
}

pub fn threads(text: &str) -> Result<usize, String> {
    count(text).and_then(|value| {
        if value <= threads::MOST { Ok(value) } else { Err(format!("it must be at most {}", threads::MOST)) }
    })
}

/// `NAME=V1,V2,…`.
#[derive(Clone)]
pub struct Vary {
    pub parameter: Parameter,
    pub values: Vec<f64>,
    /// The values as they were written.
    text: String,
}

impl FromStr for Vary {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, values) = text.split_once('=').ok_or("expected NAME=V1,V2,…, such as neck-width=0.3,0.4")?;
        let value = |text: &str| number(&text.replace('_', "")).map_err(|_| format!("'{text}' is not a number"));
        Ok(Self {
            parameter: super::keys::flag_name(name)
                .parse()
                .map_err(|error: barbell_pipeline::Error| error.to_string())?,
            text: values.into(),
            values: values.split(',').map(value).collect::<Result<_, _>>()?,
        })
    }
}

impl Display for Vary {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}={}", self.parameter, self.text)
    }
}
