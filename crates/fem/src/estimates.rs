//! Estimated errors of eigenvalues, and of the gaps between them.
//!
//! An eigenvalue's error is the energy of its mode's error, which is a sum over the triangles.
//! Summed over each set of symmetric copies, it is nearly the same for all members of a true
//! cluster, and so cancels in their gaps. It does not for modes that the mesh has trapped in
//! different lobes.

/// The share of a local estimate that may be wrong, and so may not cancel.
const LOCAL_UNCERTAINTY: f64 = 0.25;

/// How far eigenvalues of a mesh are from those of its domain.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Errors {
    /// For each mode, the estimated distance.
    pub eigenvalues: Vec<f64>,
    /// For each mode but the last, how much of its gap to the next may be due to the mesh.
    pub gaps: Vec<f64>,
}

/// The error of a gap, from the two modes' errors in each orbit of triangles.
pub(crate) fn gap_error(first: &[f64], second: &[f64]) -> f64 {
    let differences = || first.iter().zip(second).map(|(a, b)| a - b);
    differences().sum::<f64>().abs() + LOCAL_UNCERTAINTY * differences().map(f64::abs).sum::<f64>()
}

/// The sums of `values` over each orbit.
pub(crate) fn by_orbit(orbits: &[u32], values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sums = vec![0.0; orbits.iter().max().map_or(0, |&last| last as usize + 1)];
    orbits.iter().zip(values).for_each(|(&orbit, value)| sums[orbit as usize] += value);
    sums
}
