//! The problem −∇·(a∇u) + Vu = λρu, with its boundary conditions.

use barbell_mesh::{Medium, Piece, Point};

use crate::{Boundary, Coefficient, Condition, Formula};

/// One coefficient's formula, everywhere or in a region.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rule {
    pub coefficient: Coefficient,
    pub region: Option<String>,
    pub formula: Formula,
}

/// −∇·(a∇u) + Vu = λρu. The default is the clamped Laplacian. A Robin condition is a ∂u/∂n + αu = 0.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Equation {
    /// The boundary conditions.
    pub boundary: Boundary,
    pub(crate) rules: Vec<Rule>,
}

impl Equation {
    /// The Laplacian with these conditions.
    pub fn new(boundary: Boundary) -> Self {
        Self { boundary, rules: Vec::new() }
    }

    /// Sets a coefficient in the mesh's regions with this name or tag, or with `None` wherever no
    /// region has its own. Of two that overlap, the later wins.
    #[must_use]
    pub fn with(mut self, coefficient: Coefficient, region: Option<&str>, formula: Formula) -> Self {
        self.rules.push(Rule { coefficient, region: region.map(String::from), formula });
        self
    }

    /// Each coefficient that was set, with its region and its formula.
    pub fn coefficients_given(&self) -> impl Iterator<Item = (Coefficient, Option<&str>, &Formula)> {
        self.rules.iter().map(|rule| (rule.coefficient, rule.region.as_deref(), &rule.formula))
    }

    /// Whether no coefficient was set.
    pub fn is_laplacian(&self) -> bool {
        self.rules.is_empty()
    }

    /// Whether some coefficient is known only by its values, so that no mesh can follow its jumps.
    pub fn is_sampled(&self) -> bool {
        self.rules.iter().any(|rule| rule.formula.is_sampled())
    }

    /// The lines and ellipses in a box along which a coefficient jumps or has a kink, for
    /// [`Meshing::dividers`](barbell_mesh::Meshing::dividers).
    pub fn borders(&self, bounds: [Point; 2]) -> Vec<Piece> {
        self.rules.iter().flat_map(|rule| rule.formula.borders(bounds)).collect()
    }
}

impl Medium for Equation {
    fn condition(&self, name: Option<&str>, tag: Option<i64>) -> u64 {
        // An infinite coefficient clamps, and none frees.
        match self.boundary.on_part(name, tag) {
            None => f64::NAN.to_bits(),
            Some(Condition::Dirichlet) => f64::INFINITY.to_bits(),
            Some(Condition::Neumann) => 0,
            Some(Condition::Robin(alpha)) => alpha.to_bits(),
        }
    }

    fn coefficients(&self, at: Point) -> Vec<f64> {
        self.rules.iter().map(|rule| rule.formula.at(at)).collect()
    }
}
