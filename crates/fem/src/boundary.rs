//! Boundary conditions, and which edge gets which.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use barbell_mesh::{EdgeGroup, Mesh};

use crate::Error;
use crate::labels::{called, has_name, has_tag};

/// What holds on a part of the boundary.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Condition {
    /// u = 0.
    #[default]
    Dirichlet,
    /// ∂u/∂n = 0.
    Neumann,
    /// ∂u/∂n + αu = 0, with n the outward normal. A negative α can make eigenvalues negative.
    Robin(f64),
}

/// Reads `dirichlet`, `neumann` or `robin:ALPHA`, in any letter case.
impl FromStr for Condition {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let lower = text.trim().to_lowercase();
        let alpha = lower.strip_prefix("robin:").and_then(|alpha| alpha.trim().parse::<f64>().ok());
        match (lower.as_str(), alpha) {
            ("dirichlet", _) => Ok(Self::Dirichlet),
            ("neumann", _) => Ok(Self::Neumann),
            (_, Some(alpha)) if alpha.is_finite() => Ok(Self::Robin(alpha)),
            _ => Err(Error::UnknownCondition { text: text.into() }),
        }
    }
}

/// The conditions on a whole boundary. The default is Dirichlet everywhere.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Boundary {
    default: Condition,
    parts: Vec<(String, Condition)>,
}

/// In words, such as "Neumann (free) on necks; Dirichlet (clamped) elsewhere".
impl fmt::Display for Boundary {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let words = |condition: Condition| match condition {
            Condition::Dirichlet => "Dirichlet (clamped)".into(),
            Condition::Neumann => "Neumann (free)".into(),
            Condition::Robin(alpha) => format!("Robin, α = {alpha:?}"),
        };
        self.parts.iter().try_for_each(|(part, condition)| write!(formatter, "{} on {part}; ", words(*condition)))?;
        write!(formatter, "{}{}", words(self.default), if self.parts.is_empty() { "" } else { " elsewhere" })
    }
}

impl Boundary {
    /// One condition everywhere.
    pub fn new(default: Condition) -> Self {
        Self { default, parts: Vec::new() }
    }

    /// Sets the condition on the edge groups with this name, in any letter case, or else this tag.
    ///
    /// Where parts overlap, the later one wins. A Dirichlet condition also clamps the part's
    /// [inner edges](Mesh::inner_groups). No other condition, and no default, applies to those.
    #[must_use]
    pub fn with(mut self, name_or_tag: &str, condition: Condition) -> Self {
        self.parts.push((name_or_tag.to_owned(), condition));
        self
    }

    /// The condition wherever no part has its own.
    pub fn elsewhere(&self) -> Condition {
        self.default
    }

    /// Whether every condition is Dirichlet.
    pub fn is_clamped(&self) -> bool {
        self.default == Condition::Dirichlet && self.parts.iter().all(|part| part.1 == Condition::Dirichlet)
    }

    /// Whether some Robin condition is negative, and so holds modes in a layer along its wall.
    pub(crate) fn attracts(&self) -> bool {
        let mut conditions = self.parts.iter().map(|part| part.1).chain([self.default]);
        conditions.any(|condition| matches!(condition, Condition::Robin(alpha) if alpha < 0.0))
    }

    /// Notes for the user on each part that has edges both on the boundary and inside the domain,
    /// and on parts whose conditions change nothing.
    pub fn notes(&self, mesh: &Mesh) -> Vec<String> {
        let note = |(name, condition): &(String, Condition)| {
            let [outer, inner] = edges_called(name, mesh).ok()?;
            let effect = match condition {
                Condition::Dirichlet => "which are clamped too; give them another name or tag to leave them free",
                _ => "where its condition does not apply: only a Dirichlet condition can hold there",
            };
            (!outer.is_empty() && !inner.is_empty())
                .then(|| format!("the part {name:?} also has edges inside the domain, {effect}"))
        };
        let is_outer =
            |(name, _): &(String, Condition)| edges_called(name, mesh).is_ok_and(|[_, inner]| inner.is_empty());
        let is_redundant = self.is_clamped() && !self.parts.is_empty() && self.parts.iter().all(is_outer);
        let rest =
            "The rest of the boundary is Dirichlet too, by default; give the whole a Neumann condition to free it.";
        self.parts.iter().filter_map(note).chain(is_redundant.then(|| rest.into())).collect()
    }

    /// The condition of a part with this label, unless it is the default.
    pub(crate) fn on_part(&self, name: Option<&str>, tag: Option<i64>) -> Option<Condition> {
        let part = self.parts.iter().rfind(|part| has_name((name, tag), &part.0) || has_tag((name, tag), &part.0));
        // On an inner side, a rule that repeats a Dirichlet default still makes a difference.
        part.map(|part| part.1).filter(|&condition| condition != self.default || condition == Condition::Dirichlet)
    }

    /// The condition on each boundary edge of `mesh`, and then the inner edges that are clamped.
    pub(crate) fn on_edges(&self, mesh: &Mesh) -> Result<Vec<([u32; 2], Condition)>, Error> {
        for condition in self.parts.iter().map(|part| part.1).chain([self.default]) {
            if let Condition::Robin(alpha) = condition
                && !alpha.is_finite()
            {
                return Err(Error::RobinNotFinite { alpha });
            }
        }
        let (mut chosen, mut inside) = (BTreeMap::new(), BTreeMap::new());
        for (name, condition) in &self.parts {
            let [outer, inner] = edges_called(name, mesh)?;
            if outer.is_empty() && *condition != Condition::Dirichlet {
                return Err(Error::InnerCondition { name: name.clone() });
            }
            chosen.extend(outer.into_iter().map(|edge| (edge, *condition)));
            inside.extend(inner.into_iter().map(|edge| (edge, *condition)));
        }
        let outer = mesh.boundary().iter().map(|edge| (*edge, chosen.get(edge).copied().unwrap_or(self.default)));
        Ok(outer.chain(inside.into_iter().filter(|&(_, condition)| condition == Condition::Dirichlet)).collect())
    }
}

/// The boundary edges and the inner edges that have this name, or else this tag.
fn edges_called(name: &str, mesh: &Mesh) -> Result<[Vec<[u32; 2]>; 2], Error> {
    let groups = mesh.groups().iter().chain(mesh.inner_groups());
    let found = called(name, groups, |group| (group.name.as_deref(), group.tag));
    let found = found.map_err(|known| Error::UnknownBoundary { name: name.to_owned(), known })?;
    let edges = |kind: &[EdgeGroup]| {
        let groups = found.iter().filter(|&&group| kind.as_ptr_range().contains(&std::ptr::from_ref(group)));
        groups.flat_map(|group| &group.edges).copied().collect()
    };
    Ok([edges(mesh.groups()), edges(mesh.inner_groups())])
}
