//! What the page may ask for: a problem and a study of bounded size, with no path in them.
//!
//! The page names its settings as a config does, so that it can save them as one.

use crate::keys::Keys;
use anyhow::{Context, Result, bail, ensure};
use barbell_pipeline::fem::Coefficient;
use barbell_pipeline::mesh::{Barbell, Layout};
use barbell_pipeline::notation::{self, BoundaryRule, Corners, FormulaRule};
use barbell_pipeline::{Handle, Pictures, Problem, Study};
use base64::Engine;
use serde::Deserialize;
use toml::Table;

/// The keys that describe a barbell.
const OF_BARBELLS: [&str; 5] = ["dumbbells", "neck-width", "neck-length", "imbalance", "layout"];

pub struct Request {
    /// Tells one open page from another.
    pub page: u32,
    /// Rises with each request of that page.
    pub serial: u32,
    shape: Shape,
    symmetric: bool,
    unknowns: Option<usize>,
    boundary: Option<BoundaryRule>,
    potential: Option<FormulaRule>,
    study: Study,
    /// The same request as the keys of a config.
    config: Table,
}

enum Shape {
    Barbell(Barbell),
    Polygon(Corners),
    File(File),
}

/// An outline that was dropped on the page.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    name: String,
    /// In base 64.
    bytes: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Body {
    page: u32,
    serial: u32,
    config: Table,
    file: Option<File>,
}

impl Request {
    pub fn parse(body: &[u8]) -> Result<Self> {
        let Body { page, serial, config, file } = serde_json::from_slice(body).context("the request cannot be read")?;
        let mut keys = Keys::new(config);
        let (study, shape) = (study(&mut keys)?, shape(&mut keys, file)?);
        let symmetric = keys.switch("mesh-symmetry")?.unwrap_or(true);
        let unknowns = keys.count("unknowns", 1, 50_000)?;
        let (boundary, potential) = (keys.text("boundary")?, keys.text("potential")?);
        if let Some(key) = keys.unread.keys().next() {
            ensure!(
                !OF_BARBELLS.contains(&key.as_str()),
                "'{key}' applies only to a barbell, so it cannot go with a polygon or a file"
            );
            bail!("the studio does not take '{key}'");
        }
        Ok(Self { page, serial, shape, symmetric, unknowns, boundary, potential, study, config: keys.read })
    }

    pub fn study(&self) -> &Study {
        &self.study
    }

    pub fn problem(&self, handle: &Handle) -> Result<Problem> {
        let mut problem = match &self.shape {
            Shape::Barbell(barbell) => Problem::barbell(barbell.clone()),
            Shape::Polygon(corners) => corners.problem()?,
            Shape::File(file) => {
                let bytes = base64::engine::general_purpose::STANDARD.decode(&file.bytes);
                Problem::parse_outline(file.plain_name(), bytes.context("the file is damaged")?, handle)?
            }
        };
        if let Some(unknowns) = self.unknowns {
            problem = problem.unknowns(unknowns);
        }
        if let Some(FormulaRule { region, formula }) = &self.potential {
            problem = problem.coefficient(Coefficient::Potential, region.as_deref(), formula.clone());
        }
        Ok(problem.boundary(notation::boundary(&self.boundary)).mesh_symmetry(self.symmetric))
    }

    /// A config that `barbell run` repeats, with any dropped file beside it.
    pub fn as_config(&self) -> String {
        let beside = if matches!(self.shape, Shape::File(_)) { " Keep the outline's file beside it." } else { "" };
        format!("# Saved from barbell studio. To repeat: barbell run THIS-FILE.{beside}\n{}", self.config)
    }
}

impl File {
    fn plain_name(&self) -> &str {
        self.name.rsplit(['/', '\\']).next().filter(|name| !name.is_empty()).unwrap_or("outline")
    }
}

fn study(keys: &mut Keys) -> Result<Study> {
    let command = keys.text::<String>("command")?.map(|command| command.to_lowercase());
    let command = command.as_deref().unwrap_or(if keys.unread.contains_key("digits") { "solve" } else { "compare" });
    let (mut study, pictures) = match command {
        "solve" => (Study::solve(), Pictures::Modes),
        "compare" => (Study::race(), Pictures::None),
        _ => bail!("the studio runs only solve and compare"),
    };
    keys.read.insert("command".into(), command.into());
    study.pictures = pictures;
    study.modes = keys.count("modes", 1, 64)?;
    study.digits = keys.count("digits", 1, 10)?;
    ensure!(study.digits.is_none() || command == "solve", "'digits' needs the solve command");
    study.variants.m.extend(keys.count("m", 1, 8)?);
    study.variants.beta = keys.numbers("beta")?;
    study.variants.signs = keys.texts("signs")?;
    study.block = keys.count("block", 1, 16)?;
    study.max_iterations = keys.count("max-iterations", 0, 5000)?.unwrap_or(study.max_iterations);
    study.verify = keys.text("verify")?.unwrap_or(study.verify);
    study.trials = keys.count("trials", 1, 8)?.unwrap_or(study.trials);
    Ok(study)
}

fn shape(keys: &mut Keys, file: Option<File>) -> Result<Shape> {
    if let Some(file) = file {
        ensure!(!keys.unread.contains_key("polygon"), "'polygon' cannot go with a file");
        keys.read.insert("outline".into(), file.plain_name().into());
        return Ok(Shape::File(file));
    }
    if let Some(corners) = keys.text("polygon")? {
        return Ok(Shape::Polygon(corners));
    }
    let mut barbell = Barbell::new(keys.count("dumbbells", 1, 12)?.unwrap_or(notation::DEFAULT_LOBES));
    barbell.neck_length = keys.number("neck-length")?.unwrap_or(barbell.neck_length);
    barbell.neck_width = keys.number("neck-width")?.unwrap_or(barbell.neck_width);
    barbell.layout = keys.choice("layout", &[("ring", Layout::Ring), ("chain", Layout::Chain)])?.unwrap_or_default();
    barbell.imbalance = keys.number("imbalance")?.unwrap_or(barbell.imbalance);
    Ok(Shape::Barbell(barbell))
}
