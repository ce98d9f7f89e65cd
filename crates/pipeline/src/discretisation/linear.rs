//! Linear elements on nested meshes.

use super::{Discretisation, Elements};
use crate::error::Result;
use crate::fem::{self, Equation, Errors, Unknowns};
use crate::handle::{Context, timed};
use crate::mesh::{Hierarchy, Locator, Mesh, Point};
use crate::solver::{Matrix, Pencil, Solution};
use crate::{Stage, pencil_of};
use rayon::prelude::*;
use std::borrow::Cow;

pub(super) struct Linear {
    pub hierarchy: Hierarchy,
    /// The pencil of each mesh that has unknowns, coarsest first.
    levels: Vec<fem::Level>,
}

impl Linear {
    pub fn assemble(hierarchy: Hierarchy, equation: &Equation, context: &mut Context) -> Result<Self> {
        let mut seconds = context.seconds.assemble;
        let levels = timed(&mut seconds, || equation.assemble_levels(&hierarchy, || context.enter(Stage::Assembling)))?;
        context.seconds.assemble = seconds;
        Ok(Self { hierarchy, levels })
    }

    pub fn finest(&self) -> &fem::Pencil {
        &self.levels[self.levels.len() - 1].pencil
    }
}

impl Discretisation for Linear {
    fn matrices(&self) -> (&Matrix, Option<&Matrix>) {
        (&self.finest().stiffness, Some(&self.finest().mass))
    }

    fn pencil(&self) -> Result<Pencil<'_>> {
        Ok(pencil_of(&self.levels)?)
    }

    fn elements(&self) -> Option<&dyn Elements> {
        Some(self)
    }
}

impl Elements for Linear {
    fn mesh(&self) -> &Mesh {
        self.hierarchy.finest()
    }

    fn display_mesh(&self) -> &Mesh {
        self.mesh()
    }

    fn display_sides(&self) -> Option<&[Vec<u32>]> {
        None
    }

    fn degrees(&self) -> [usize; 2] {
        [1, 1]
    }

    fn area(&self) -> f64 {
        self.mesh().area()
    }

    fn nodal_unknowns(&self) -> Option<&Unknowns> {
        Some(&self.finest().unknowns)
    }

    fn at_nodes(&self, vector: &[f64]) -> Vec<f64> {
        self.finest().unknowns.to_nodes(vector)
    }

    fn at_points(&self, vector: &[f64], locator: &Locator, points: &[Point]) -> Vec<f64> {
        let nodal = self.at_nodes(vector);
        let value = |&point: &Point| {
            let Some(place) = locator.locate(point) else { return f64::NAN };
            let hats = place.patch.straight_weights(point).into_iter().zip(place.patch.nodes());
            hats.map(|(hat, node)| hat * nodal[node as usize]).sum()
        };
        points.par_iter().map(value).collect()
    }

    fn sample_points(&self) -> Cow<'_, [Point]> {
        self.mesh().points().into()
    }

    fn at_sample_points(&self, vector: &[f64]) -> Vec<f64> {
        self.at_nodes(vector)
    }

    fn errors(&self, equation: &Equation, solution: &Solution) -> Result<Errors> {
        let (values, vectors) = (&solution.eigenvalues, solution.vectors.as_slice());
        Ok(equation.estimate(&self.hierarchy, &self.finest().unknowns, values, vectors)?)
    }
}
