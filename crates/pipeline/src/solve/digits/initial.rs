//! The first solve, on a coarse mesh. It takes some modes above the wanted ones as guards, to see
//! which of them could still fall below a wanted one.

use super::goal::Estimate;
use super::steps::Adaptive;
use crate::Study;
use crate::discretisation::coarse_mesh;
use crate::error::Result;
use crate::fem::{Goal, Space};
use crate::handle::timed;
use crate::solver::{Tolerance, Verify};

/// Enough for the Laplacian, whose coarse errors are far larger. With coefficients the default
/// tolerance is used, since a potential can make the eigenvalues far larger than their spacing.
const TOLERANCE: f64 = 1e-4;
/// The number of guard modes, at first and at most.
const GUARDS: [usize; 2] = [2, 128];
/// The first mesh's nodes: for any shape, for each mode, and to find the features of coefficients.
const LEAST_NODES: f64 = 12.0;
const NODES_PER_MODE: f64 = 1.2;
const NODES_FOR_COEFFICIENTS: f64 = 60.0;
/// The memory of the matrices and a factorisation, however few the modes.
const BYTES_PER_UNKNOWN: f64 = 3000.0;
/// The first degree, by the most triangles that it suits.
const FIRST_DEGREES: [(usize, usize); 3] = [(3_000, 4), (30_000, 3), (usize::MAX, 2)];
/// An error of this share of a mode's energy shows that the mesh does not follow the mode yet.
const ROUGH: f64 = 1e-2;
/// Higher degrees are worth trying again while they cut the errors this many times.
const WORTHWHILE: f64 = 10.0;
const MOST_IMPROVEMENTS: usize = 6;

impl Adaptive<'_, '_> {
    /// The first solve, and how many modes are to be refined from it. If even the last guard could
    /// fall below a wanted mode, the space is improved while that is cheap, and then more guards are added.
    pub fn initial_solve(&mut self) -> Result<(Estimate, usize)> {
        let mut modes = self.target.wanted + GUARDS[0];
        let space = self.first_space(modes)?;
        let (mut estimate, mut improvements) = (self.solve_roughly(space, modes)?, 0);
        loop {
            let (space, last) = (estimate.space(), estimate.values()[modes - 1]);
            // A mode beyond the guards may have the worst error seen, or all the error that a corner can hide.
            let energies = estimate.indicators.energies();
            let hidden = 0.5 * space.missed_at_corners()? * energies[modes - 1];
            let candidates = self.target.candidates(&estimate, estimate.worst_error().max(hidden));
            if candidates < modes || modes >= self.target.wanted + GUARDS[1] || !estimate.race.converged {
                self.target.scale = estimate.values().iter().fold(0.0, |most, value| value.abs().max(most));
                self.initial_values = estimate.values().iter().copied().chain(estimate.race.best.next).collect();
                return Ok((estimate, candidates));
            }
            let largest = energies.iter().copied().fold(0.0, f64::max);
            let is_rough = estimate.worst_error() > ROUGH * largest;
            let better = match improvements < MOST_IMPROVEMENTS {
                true if is_rough => {
                    let goal = Goal::new(vec![0.1 * ROUGH * largest; modes], vec![f64::INFINITY; modes - 1]);
                    let adapted = || space.adapted(&estimate.indicators, &goal, estimate.vectors().as_slice());
                    timed(&mut self.context.seconds.mesh, adapted)?.map(|adapted| adapted.0)
                }
                true if estimate.worst_error() > hidden.max(0.1 * self.target.allowed_error(last)) => {
                    Some(space.raised(2)?)
                }
                _ => None,
            };
            if let Some(better) = better {
                let next = self.solve_roughly(better, modes)?;
                if is_rough || WORTHWHILE * next.worst_error() < estimate.worst_error() {
                    (estimate, improvements) = (next, improvements + 1);
                    continue;
                }
            }
            modes = self.target.wanted + 4 * (modes - self.target.wanted);
            let space = if improvements > 0 && space.unknowns() > 10 * (self.skipped + modes) {
                space.raised(0)?
            } else {
                self.first_space(modes)?
            };
            (estimate, improvements) = (self.solve_roughly(space, modes)?, improvements.max(MOST_IMPROVEMENTS - 1));
        }
    }

    pub fn first_space(&mut self, modes: usize) -> Result<Space> {
        let (equation, last) = (&self.problem.equation, self.skipped + modes);
        let nodes = LEAST_NODES
            + NODES_PER_MODE * last as f64
            + if equation.is_laplacian() { 0.0 } else { NODES_FOR_COEFFICIENTS };
        // A node has 16 unknowns, and the solver five numbers for each of those and each mode.
        self.context.ensure_memory(
            nodes * 16.0 * (modes as f64 * 40.0).max(BYTES_PER_UNKNOWN),
            &format!("finding the modes up to number {}", self.skipped + self.target.wanted),
            "modes",
        )?;
        let mut mesh = coarse_mesh(self.domain, self.problem, nodes as usize, self.context)?;
        while (mesh.triangles().len() as f64) < nodes {
            mesh = mesh.split_triangles(&vec![true; mesh.triangles().len()]).mesh;
        }
        let degree =
            FIRST_DEGREES.into_iter().find(|&(most, _)| mesh.triangles().len() <= most).map_or(2, |first| first.1);
        Ok(timed(&mut self.context.seconds.mesh, || Space::survey(mesh, equation, degree))?)
    }

    fn solve_roughly(&mut self, space: Space, modes: usize) -> Result<Estimate> {
        let tolerance =
            if self.problem.equation.is_laplacian() { Tolerance::Relative(TOLERANCE) } else { Tolerance::default() };
        let study = Study { tolerance, verify: Verify::Off, block: None, ..self.study_of(modes) };
        let (elements, race) = self.solve(space, &study)?;
        Ok(self.estimate(elements, race, &study, None)?)
    }
}
