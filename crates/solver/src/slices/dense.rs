//! The whole spectrum of a small pencil at once. Its pairs are checked and counted like a run's,
//! and slices make up for any that lost their digits to a huge eigenvalue.

use super::slicer::Slicer;
use super::spectrum::SURPLUS;
use crate::dense::{Mat, eigen_on};
use crate::error::{Result, ensure_memory};
use crate::kernels::{LANES, Panel};
use crate::options::Window;
use barbell_control::Stage;
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Par, Side};
use std::ops::Range;

/// Square matrices that are held at once.
const COPIES: f64 = 7.0;

impl Slicer<'_> {
    /// With B = L Lᵀ, the eigenvectors are L⁻ᵀ times those of L⁻¹ A L⁻ᵀ.
    pub(super) fn solve_densely(&mut self) -> Result<()> {
        let (matrices, options, n) = (self.factoriser.matrices, self.options, self.pencil.rows());
        ensure_memory("a dense solve", COPIES * 8.0 * (n as f64).powi(2), options.memory_limit)?;
        options.control.report(Stage::Iterating, None)?;
        let threads = Par::rayon(0);
        let dense = |entry: &dyn Fn(f64, f64) -> f64| {
            let mut matrix = Mat::zeros(n, n);
            (0..n).for_each(|row| matrices.row(row).for_each(|(column, a, b)| matrix[(column, row)] = entry(a, b)));
            matrix
        };
        let mut a = dense(&|a, _| options.sign() * a);
        let Ok(mass) = matrices.b.as_ref().map(|_| dense(&|_, b| b).llt(Side::Lower)).transpose() else {
            return Ok(());
        };
        if let Some(mass) = &mass {
            solve_lower_triangular_in_place(mass.L(), a.as_mut(), threads);
            solve_lower_triangular_in_place(mass.L(), a.as_mut().transpose_mut(), threads);
        }
        let Ok((vectors, values)) = eigen_on(&a, threads) else { return Ok(()) };

        let under = |value: f64| values.partition_point(|&other| other < value);
        let around =
            |wanted: Range<usize>| Vec::from_iter(wanted.start.saturating_sub(SURPLUS)..n.min(wanted.end + SURPLUS));
        let kept = match options.window {
            None => around(0..options.modes),
            Some(Window::From(first)) => around(first - 1..first - 1 + options.modes),
            Some(Window::Between(low, high)) => around(under(low)..under(high)),
            Some(Window::Near(target)) => {
                around(under(target).saturating_sub(options.modes)..under(target) + options.modes)
            }
            Some(_) => {
                let centre = self.target().shift.map_or(0, under);
                self.candidates(centre..centre, SURPLUS)
            }
        };
        let mut vectors = Mat::from_fn(n, kept.len(), |row, column| vectors[(row, kept[column])]);
        if let Some(mass) = &mass {
            solve_upper_triangular_in_place(mass.L().transpose(), vectors.as_mut(), threads);
        }
        let mut panels: Vec<Panel> = (0..kept.len().div_ceil(LANES)).map(|_| Panel::zeroed(n)).collect();
        for column in 0..kept.len() {
            (0..n).for_each(|row| panels[column / LANES][row][column % LANES] = vectors[(row, column)]);
        }
        // If any pair fails, all are dropped: the others have errors along its vector, and locking them would
        // keep it from ever converging.
        if !self.admit(panels, &Vec::from_iter(kept.iter().map(|&number| values[number]))).is_empty() {
            (self.vectors, self.spectrum.found) = (Vec::new(), Vec::new());
        }
        Ok(())
    }
}
