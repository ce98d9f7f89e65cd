//! Every flag, once. A config's keys are these names, and it is read by the same parser.
//!
//! Nothing has a default here, so that what was given can be told from what was not.

use super::values::{self, BoundaryRule, Choice, Corners, FormulaRule, Layout, Switch, Text, Vary};
use barbell_pipeline::solver::{Method, Momentum, Precond, Restart, Signs, Verify};
use barbell_pipeline::{Export, plot::Format};
use clap::Args;
use serde::Serialize;
use std::path::PathBuf;

const PROBLEM: &str = "Problem (one of --dumbbells, --polygon, --outline, --mesh, --matrix)";
const BARBELL: &str = "Barbell geometry";
const DISCRETISATION: &str = "Discretisation";
const EQUATION: &str = "Equation, −∇·(a∇u) + Vu = λρu";
const WANTED: &str = "Wanted";
pub const METHOD: &str = "Method (in compare, comma lists run every combination)";
const STOPPING: &str = "Stopping";
const RUNNING: &str = "Running";
const OUTPUT: &str = "Output";

#[derive(Args, Clone, Default, Serialize)]
#[serde(rename_all = "kebab-case")]
pub struct Settings {
    /// A barbell with this many lobes [default: 2]
    #[arg(long, visible_alias = "lobes", value_name = "N", value_parser = values::count, group = "problem", help_heading = PROBLEM)]
    pub dumbbells: Option<usize>,
    /// The corners of a polygon, such as "0,0 2,0 2,1"
    #[arg(long, value_name = "CORNERS", group = "problem", help_heading = PROBLEM)]
    pub polygon: Option<Text<Corners>>,
    /// A shape to mesh: an SVG drawing, TOML pieces, a CSV or text list of points, or a .poly file
    #[arg(long, value_name = "FILE", group = "problem", help_heading = PROBLEM)]
    pub outline: Option<PathBuf>,
    /// A mesh from Gmsh, Triangle, FreeFEM or Medit
    #[arg(long, value_name = "FILE", group = "problem", help_heading = PROBLEM)]
    pub mesh: Option<PathBuf>,
    /// A real symmetric or complex Hermitian matrix A, as Matrix Market or .npy, plain or compressed
    #[arg(long, value_name = "FILE", group = "problem", help_heading = PROBLEM)]
    pub matrix: Option<PathBuf>,
    /// The mass matrix B that goes with --matrix [default: the identity]
    #[arg(long, value_name = "FILE", help_heading = PROBLEM)]
    pub mass: Option<PathBuf>,

    /// The radius of each lobe [default: 1]
    #[arg(long, value_name = "R", value_parser = values::number, help_heading = BARBELL)]
    pub radius: Option<f64>,
    /// The gap between neighbouring lobes [default: 1]
    #[arg(long, value_name = "L", value_parser = values::number, help_heading = BARBELL)]
    pub neck_length: Option<f64>,
    /// The width of the bar that joins them [default: 0.4]
    #[arg(long, value_name = "W", value_parser = values::number, help_heading = BARBELL)]
    pub neck_width: Option<f64>,
    /// Lobes on a regular polygon, or in a row [default: ring]
    #[arg(long, ignore_case = true, help_heading = BARBELL)]
    pub layout: Option<Layout>,
    /// Multiply the first lobe's radius by 1 + E [default: 0]
    #[arg(long, value_name = "E", value_parser = values::number, help_heading = BARBELL)]
    pub imbalance: Option<f64>,

    /// About how many unknowns to mesh for [default: 2900 a lobe; 10000 for an outline]
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = DISCRETISATION)]
    pub unknowns: Option<usize>,
    /// Split each triangle of --mesh into four, K times
    #[arg(long, value_name = "K", value_parser = values::whole, help_heading = DISCRETISATION)]
    pub refine: Option<usize>,
    /// The degree of the elements, 1 to 10; above 1 they are curved, and graded into corners [default: 1]
    #[arg(long, value_name = "P", value_parser = values::count, help_heading = DISCRETISATION)]
    pub order: Option<usize>,
    /// Mesh one piece of a symmetric shape and copy it, so that all lobes are alike [default: on]
    #[arg(long, value_name = "SWITCH", ignore_case = true, help_heading = DISCRETISATION)]
    pub mesh_symmetry: Option<Switch>,

    /// dirichlet, neumann or robin:ALPHA, for the whole boundary or a named or tagged
    /// part; repeatable [default: dirichlet]
    #[arg(long, value_name = "[NAME=]KIND", help_heading = EQUATION)]
    pub boundary: Vec<Text<BoundaryRule>>,
    /// V, as a formula in x and y such as "50*(x^2-1)^2", everywhere or in a mesh's named or
    /// tagged region; repeatable [default: 0]
    #[arg(long, value_name = "[NAME=]F", help_heading = EQUATION)]
    pub potential: Vec<Text<FormulaRule>>,
    /// ρ, likewise [default: 1]
    #[arg(long, value_name = "[NAME=]F", help_heading = EQUATION)]
    pub density: Vec<Text<FormulaRule>>,
    /// a, likewise [default: 1]
    #[arg(long, value_name = "[NAME=]F", help_heading = EQUATION)]
    pub conductivity: Vec<Text<FormulaRule>>,

    /// How many eigenpairs to find [default: one a lobe, else 6]
    #[arg(long, value_name = "K", value_parser = values::count, help_heading = WANTED)]
    pub modes: Option<usize>,
    /// Choose mesh and order so that each eigenvalue has D digits of the domain's own, 2 to 12
    #[arg(long, value_name = "D", value_parser = values::count, help_heading = WANTED)]
    pub digits: Option<usize>,
    /// Find the largest eigenvalues, not the smallest
    #[arg(long, group = "part", help_heading = WANTED)]
    pub largest: bool,
    /// Find the --modes eigenvalues nearest S
    #[arg(long, value_name = "S", value_parser = values::number, group = "part", help_heading = WANTED)]
    pub near: Option<f64>,
    /// Find every eigenvalue from LO to HI
    #[arg(long, value_name = "LO,HI", value_delimiter = ',', value_parser = values::number, group = "part", help_heading = WANTED)]
    pub between: Vec<f64>,
    /// Find --modes eigenvalues from the Nth up
    #[arg(long, value_name = "N", value_parser = values::count, group = "part", help_heading = WANTED)]
    pub first_mode: Option<usize>,
    /// Enclose each eigenvalue of a Dirichlet domain between a lower and an upper bound
    #[arg(long, help_heading = WANTED)]
    pub bounds: bool,
    /// The numeric flag that `sweep` varies, and its values
    #[arg(long, value_name = "NAME=V1,V2,…", help_heading = WANTED)]
    pub vary: Option<Text<Vary>>,

    #[command(flatten)]
    #[serde(flatten)]
    pub variants: VariantFlags,
    /// Iterate on exactly this many vectors [default: the modes in compare; solve chooses]
    #[arg(long, value_name = "B", value_parser = values::count, help_heading = METHOD)]
    pub block: Option<usize>,

    /// Stop when ‖Ax − λBx‖ ≤ TOL·|λ|·‖Bx‖ for every mode [default: 1e-8]
    #[arg(long, value_parser = values::positive, group = "tolerance", help_heading = STOPPING)]
    pub tol: Option<f64>,
    /// Stop when ‖Ax − λBx‖ ≤ TOL with xᵀBx = 1, as in the paper
    #[arg(long, value_name = "TOL", value_parser = values::positive, group = "tolerance", help_heading = STOPPING)]
    pub abs_tol: Option<f64>,
    /// Give up after this many iterations [default: 20000]
    #[arg(long, value_name = "N", value_parser = values::whole, help_heading = STOPPING)]
    pub max_iterations: Option<usize>,
    /// Count the eigenvalues to prove that none was skipped: auto (where it takes under
    /// about two seconds), quick (where it is less work than a second search), on or off [default: auto]
    #[arg(long, value_name = "WHEN", help_heading = STOPPING)]
    pub verify: Option<Text<Verify>>,

    /// Seeds the start and the random signs; trial T uses SEED + T − 1 [default: 1]
    #[arg(long, value_parser = values::whole, help_heading = RUNNING)]
    pub seed: Option<usize>,
    /// Vectors to start from, one a column, as .npy or Matrix Market; they may be complex if the matrices are
    #[arg(long, value_name = "FILE", help_heading = RUNNING)]
    pub start: Option<PathBuf>,
    /// Repeat from N random starts and tabulate; an interrupted run resumes [default: 1]
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = RUNNING)]
    pub trials: Option<usize>,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = values::threads, help_heading = RUNNING)]
    pub threads: Option<usize>,

    /// The problem's name, for titles and the default folder
    #[arg(long, help_heading = OUTPUT)]
    pub name: Option<String>,
    /// The folder to write to [default: output/<name>]
    #[arg(long, value_name = "DIR", help_heading = OUTPUT)]
    pub out: Option<PathBuf>,
    /// Print the summary as JSON, and nothing else, on standard output
    #[arg(long, help_heading = OUTPUT)]
    pub json: bool,
    /// Draw no pictures and no report
    #[arg(long, help_heading = OUTPUT)]
    pub no_images: bool,
    /// The pictures' formats: png, svg, pdf [default: png, and svg too for charts of residuals and sweeps]
    #[arg(long, value_name = "FORMATS", value_delimiter = ',', value_parser = values::figure, help_heading = OUTPUT)]
    pub figures: Vec<Choice<Format>>,
    /// Also draw the convergence and the tunnelling as GIFs
    #[arg(long, help_heading = OUTPUT)]
    pub animate: bool,
    /// Write the matrices (mtx), the vectors (npy), or the mesh with its modes (vtu, msh)
    #[arg(long, value_name = "FORMATS", value_delimiter = ',', value_parser = values::export, help_heading = OUTPUT)]
    pub export: Vec<Choice<Export>>,
    /// Print only warnings and errors
    #[arg(long, help_heading = OUTPUT)]
    pub quiet: bool,

    /// In a config: published mean iterations, one for each run, to set beside ours.
    #[arg(skip)]
    pub published: Vec<f64>,
    /// In a config: groups of runs, each of which overrides `variants`.
    #[arg(skip)]
    pub runs: Vec<VariantFlags>,
}

/// The flags that tell one run of a race from another.
#[derive(Args, Clone, Default, Serialize)]
pub struct VariantFlags {
    /// base, depth1, nesterov or heavy-ball; also steepest-descent and fixed-beta
    /// [default: the first four in compare; solve chooses]
    #[arg(long, value_delimiter = ',', help_heading = METHOD)]
    pub method: Vec<Text<Method>>,
    /// The degree of the Krylov spaces [default: 2 in compare; solve chooses]
    #[arg(long, value_delimiter = ',', value_parser = values::count, help_heading = METHOD)]
    pub m: Vec<usize>,
    /// The momentum weight [default: 0.25; 0.1 for heavy-ball; 0.84 for fixed-beta]
    #[arg(long, value_delimiter = ',', value_parser = values::number, help_heading = METHOD)]
    pub beta: Vec<f64>,
    /// fixed, adaptive, or safeguarded (adaptive, capped at --beta) [default: fixed]
    #[arg(long, value_name = "RULE", value_delimiter = ',', help_heading = METHOD)]
    pub momentum: Vec<Text<Momentum>>,
    /// The sign of each new Ritz vector: random, alternate or aligned [default: random]
    #[arg(long, value_name = "RULE", value_delimiter = ',', help_heading = METHOD)]
    pub signs: Vec<Text<Signs>>,
    /// When to forget the momentum: never, auto, or after every N steps
    /// [default: never in compare; solve chooses]
    #[arg(long, value_name = "RULE", value_delimiter = ',', help_heading = METHOD)]
    pub restart: Vec<Text<Restart>>,
    /// auto, none, jacobi, chebyshev, incomplete, cholesky, multigrid or amg
    /// [default: none in compare, auto in solve]
    #[arg(long, value_name = "KIND", value_delimiter = ',', help_heading = METHOD)]
    pub precond: Vec<Text<Precond>>,
    /// Stop working on pairs that have converged [default: off in compare, on in solve]
    #[arg(long, value_name = "SWITCH", value_delimiter = ',', ignore_case = true, help_heading = METHOD)]
    pub locking: Vec<Switch>,
}
