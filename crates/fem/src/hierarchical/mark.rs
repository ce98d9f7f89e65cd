//! Marking: how far each element's error is from its share of a goal.

use super::estimate::Indicators;
use super::grade::GRADING;
use super::prediction::{LEAST_DEGREE, Prediction, STRONG, rate_near, strongest_corner};
use super::space::{Element, Space};
use crate::Error;
use crate::constraints::undirected;
use crate::estimates::by_orbit;
use crate::form::Form;

/// An element's degree is rounded up, and many are far better than they need be, so the errors
/// sum to under a quarter of what is allowed. Each element may therefore have this many equal shares of the goal.
const ALLOWANCE: f64 = 2.5;

/// The errors that may remain, in the order of [`Errors`](crate::Errors). Infinity means no limit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Goal {
    /// For each eigenvalue.
    pub eigenvalues: Vec<f64>,
    /// For each gap.
    pub gaps: Vec<f64>,
}

impl Goal {
    /// A goal for as many modes as there are `eigenvalues`, with one gap fewer.
    pub fn new(eigenvalues: Vec<f64>, gaps: Vec<f64>) -> Self {
        Self { eigenvalues, gaps }
    }
}

/// What [`Space::mark`] found, from which [`Space::refine`] decides where to add layers, split and raise degrees.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Marks {
    /// One for each element.
    pub(super) predictions: Vec<Prediction>,
    /// For each node, the exponent of its singularity.
    pub(super) exponents: Vec<f64>,
}

impl Space {
    /// The marking step of adaptive refinement: weighs each element's error against its share of `goal`.
    ///
    /// # Errors
    /// As [`assemble`](Self::assemble).
    #[doc(hidden)]
    pub fn mark(&self, indicators: &Indicators, goal: &Goal) -> Result<Marks, Error> {
        Ok(Marks { predictions: self.predictions(indicators, goal)?, exponents: indicators.exponents.clone() })
    }

    /// Whether every element can resolve the waves of the highest mode, so that no mode is hidden.
    ///
    /// # Errors
    /// As [`assemble`](Self::assemble).
    pub fn resolves(&self, indicators: &Indicators) -> Result<bool, Error> {
        let needed = self.degrees_for_waves(indicators.highest)?;
        Ok(self.elements.iter().zip(needed).all(|(element, needed)| element.degree + 1 >= needed))
    }

    /// For each element, the least degree that resolves modes up to `highest`, and their boundary layers.
    fn degrees_for_waves(&self, highest: f64) -> Result<Vec<usize>, Error> {
        let form = Form::new(&self.equation, &self.mesh)?;
        let degree = |(number, element): (usize, &Element)| {
            let (mut sample, [a, b, c]) = (form.at(number, element.centre())?, element.patch.nodes());
            for corner in (0..3).filter(|_| !form.is_constant(number)) {
                let place = std::array::from_fn(|index| if index == corner { 0.7 } else { 0.15 });
                sample.potential = sample.potential.min(form.at(number, element.patch.map(place).0)?.potential);
            }
            let robin =
                [[a, b], [b, c], [c, a]].map(|[a, b]| self.robin.get(&undirected([a, b])).copied().unwrap_or(0.0));
            let layer = robin.into_iter().fold(0.0, f64::min) / sample.conductivity;
            let wavenumber =
                ((highest * sample.density - sample.potential).max(0.0) / sample.conductivity + layer * layer).sqrt();
            Ok(LEAST_DEGREE + (0.5 * wavenumber * element.patch.diameter()).min(100.0) as usize)
        };
        self.elements.iter().enumerate().map(degree).collect()
    }

    /// Each element's prediction for the eigenvalue or gap in which its share of `goal` is largest.
    /// Symmetric copies get the same, so that refinement keeps the symmetry.
    fn predictions(&self, indicators: &Indicators, goal: &Goal) -> Result<Vec<Prediction>, Error> {
        let Indicators { local, orbits, exponents, highest } = indicators;
        let worst = worst_shares(indicators, goal);
        let (mut elements, mut beside_corner) = (orbits.len() as f64, vec![None; self.mesh.points().len()]);
        for (triangle, &orbit) in self.mesh.triangles().iter().zip(orbits) {
            if let Some((corner, alpha)) = strongest_corner(*triangle, exponents).filter(|corner| corner.1 < STRONG) {
                // The layers that will be added need their shares of the goal too.
                let excess = (worst[orbit as usize].0 * orbits.len() as f64).clamp(1.0, 1e30);
                elements += 2.0 * excess.ln() / (-2.0 * alpha * GRADING.ln());
                triangle.iter().for_each(|&node| beside_corner[node as usize] = Some(corner));
            }
        }

        let mut predictions: Vec<Option<(f64, Prediction)>> = vec![None; worst.len()];
        let for_waves = self.degrees_for_waves(*highest)?;
        for (number, element) in self.elements.iter().enumerate() {
            let (share, mode) = worst[orbits[number] as usize];
            let (indicator, nodes) = (local[number][mode], element.patch.nodes());
            let corners =
                nodes.iter().filter_map(|&node| beside_corner[node as usize]).filter(|corner| !nodes.contains(corner));
            let rate = |corner: u32| {
                (rate_near(self.mesh.points()[corner as usize], element.patch.corners()), exponents[corner as usize])
            };
            let prediction = Prediction {
                error: (share * elements / ALLOWANCE).min(1e30),
                degree: element.degree,
                rate: indicator.rate,
                nearby: corners.map(rate).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default(),
                least_degree: for_waves[number].max(element.degree),
                is_quadrature_limited: indicator.quadrature > indicator.tail,
            };
            let chosen = &mut predictions[orbits[number] as usize];
            if chosen.is_none_or(|(total, _)| indicator.total() > total) {
                *chosen = Some((indicator.total(), prediction));
            }
        }
        Ok(orbits.iter().filter_map(|&orbit| Some(predictions[orbit as usize]?.1)).collect())
    }
}

/// For each orbit, the largest share of any allowed error that one of its elements takes, and in which mode.
fn worst_shares(indicators: &Indicators, goal: &Goal) -> Vec<(f64, usize)> {
    let copies = by_orbit(&indicators.orbits, std::iter::repeat(1.0));
    let (mut worst, mut previous) = (vec![(0.0, 0); copies.len()], Vec::new());
    for (mode, allowed) in goal.eigenvalues.iter().enumerate() {
        let errors = indicators.by_orbit(mode);
        for (orbit, worst) in worst.iter_mut().enumerate() {
            let of_gap = previous
                .get(orbit)
                .map_or(0.0, |previous: &f64| (errors[orbit] - previous).abs() / goal.gaps[mode - 1]);
            let share = (errors[orbit] / allowed).max(of_gap) / copies[orbit];
            *worst = if share > worst.0 { (share, mode) } else { *worst };
        }
        previous = errors;
    }
    worst
}
