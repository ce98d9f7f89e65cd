//! Numbers, parameters, polygons, conditions and coefficients as the front ends write them. This module is not
//! part of the public API.

use crate::error::Error;
use crate::fem::{self, Boundary, Condition, Formula};
use crate::mesh::Outline;
use crate::{Parameter, Problem};
use std::fmt::{self, Display};
use std::str::FromStr;

/// The version of the config format, which the command line and the studio both write.
pub const CONFIG_FORMAT: i64 = 1;

/// The lobes of the barbell that is solved when no shape is given.
pub const DEFAULT_LOBES: usize = 2;

/// Whole numbers above this are not exact as floats, and no count comes near it.
pub const LARGEST_COUNT: f64 = 9e15;

/// A finite number.
pub fn number(text: &str) -> Result<f64, String> {
    text.trim().parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(|| "expected a finite number".into())
}

/// The one of `choices` that `text` names, in any letter case.
pub fn choice<T: Copy>(text: &str, choices: &[(&'static str, T)]) -> Result<(&'static str, T), String> {
    let named = choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(text)).copied();
    named.ok_or_else(|| format!("choose from {}", Vec::from_iter(choices.iter().map(|choice| choice.0)).join(", ")))
}

impl FromStr for Parameter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::all().find(|parameter| parameter.name() == text).ok_or_else(|| {
            let names = Vec::from_iter(Self::all().map(Self::name)).join(", ");
            Error::Setting { setting: "vary", reason: format!("'{text}' cannot be varied: choose from {names}") }
        })
    }
}

/// A polygon, as `X,Y X,Y …`.
#[derive(Clone)]
pub struct Corners(Vec<[f64; 2]>);

impl Corners {
    /// The polygon as a problem, unless it crosses itself or has no area.
    pub fn problem(&self) -> Result<Problem, Error> {
        Ok(Problem::outline(Outline::polygon(&self.0)?).named("Polygon"))
    }
}

impl FromStr for Corners {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let joined = text.split(',').map(str::trim).collect::<Vec<_>>().join(",");
        let corner = |word: &str| {
            let pair = word.split_once(',').and_then(|(x, y)| Some([number(x).ok()?, number(y).ok()?]));
            pair.ok_or_else(|| format!("'{word}' is not a corner; write them as in \"0,0 2,0 2,1\""))
        };
        let words =
            joined.split(|letter: char| letter.is_whitespace() || letter == ';').filter(|word| !word.is_empty());
        let corners: Vec<_> = words.map(corner).collect::<Result<_, _>>()?;
        if corners.len() < 3 { Err("a polygon needs at least three corners".into()) } else { Ok(Self(corners)) }
    }
}

impl Display for Corners {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0.iter().map(|[x, y]| format!("{x},{y}")).collect::<Vec<_>>().join(" "))
    }
}

/// A boundary condition, as `[NAME=]CONDITION`.
#[derive(Clone)]
pub struct BoundaryRule {
    part: Option<String>,
    condition: Condition,
    text: String,
}

/// The conditions that `rules` state, where a rule without a name holds wherever no other does.
pub fn boundary<'a>(rules: impl IntoIterator<Item = &'a BoundaryRule>) -> Boundary {
    let (named, general): (Vec<_>, Vec<_>) = rules.into_iter().partition(|rule| rule.part.is_some());
    let mut boundary = Boundary::new(general.last().map_or(Condition::Dirichlet, |rule| rule.condition));
    for rule in named {
        boundary = boundary.with(rule.part.as_deref().unwrap_or_default(), rule.condition);
    }
    boundary
}

impl FromStr for BoundaryRule {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (part, condition) =
            text.rsplit_once('=').map_or((None, text), |(part, condition)| (Some(part.trim().into()), condition));
        let condition = condition.parse().map_err(|error| format!("{error}; NAME= goes in front for a part"))?;
        Ok(Self { part, condition, text: text.into() })
    }
}

impl Display for BoundaryRule {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

/// A coefficient, as `[REGION=]FORMULA`.
#[derive(Clone)]
pub struct FormulaRule {
    /// The name or tag of the region, if it is not the whole domain.
    pub region: Option<String>,
    /// Its value there.
    pub formula: Formula,
}

impl FromStr for FormulaRule {
    type Err = fem::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        // Any other = is part of a comparison.
        let named =
            text.split_once('=').filter(|(name, rest)| !name.ends_with(['<', '>', '!']) && !rest.starts_with('='));
        Ok(Self {
            region: named.map(|(name, _)| name.trim().into()),
            formula: named.map_or(text, |(_, rest)| rest).parse()?,
        })
    }
}

impl Display for FormulaRule {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if let Some(region) = &self.region {
            write!(formatter, "{region}=")?;
        }
        self.formula.fmt(formatter)
    }
}
