//! The pairs that the runs have found, kept B-orthonormal.

use super::recurrence::Ritz;
use super::space::Space;
use super::transform::{Halt, Transform};
use crate::dense::argsort;
use crate::kernels::single::Vector;
use crate::rounding::{EPSILON, SLACK};
use num_complex::Complex64;

/// Values within this many times their residuals may belong to mixtures of each other's vectors.
const MIXED: f64 = 100.0;

/// A coupling under this share of a residual changes no value that matters.
const FAINT: f64 = 1e-4;

/// Jacobi's method and repeated Gram–Schmidt both converge quadratically.
const SWEEPS: usize = 8;
const PASSES: usize = 4;

fn space_of(transform: &Transform) -> Space {
    Space { is_complex: transform.pencil.is_complex }
}

/// Adds `pairs` to `locked`, each made orthogonal to those before it.
pub(super) fn adopt(locked: &mut Vec<Ritz>, pairs: Vec<Ritz>, transform: &mut Transform) {
    let first = locked.len();
    locked.extend(pairs);
    // A pass leaves about the square of the overlaps.
    _ = (0..PASSES).find(|_| orthonormalise(locked, first, transform) <= SLACK * EPSILON.sqrt());
}

/// One pass of Gram–Schmidt on the vectors from `first` on. Returns the largest overlap.
fn orthonormalise(locked: &mut [Ritz], first: usize, transform: &mut Transform) -> f64 {
    let (space, mut largest) = (space_of(transform), 0f64);
    let weighted = Vec::from_iter(locked[first..].iter().map(|pair| transform.weighted(&pair.vector)));
    let targets =
        locked[first..].iter().zip(&weighted).map(|(pair, weighted)| weighted.as_ref().unwrap_or(&pair.vector));
    let overlaps = space.overlaps(&Vec::from_iter(locked.iter().map(|pair| &pair.vector)), &Vec::from_iter(targets));
    for (own, overlaps) in (first..).zip(overlaps) {
        let (earlier, [pair, ..]) = locked.split_at_mut(own) else { unreachable!() };
        let parts = earlier.iter().map(|other| &other.vector).zip(overlaps.iter().copied());
        let (sources, weights): (Vec<_>, Vec<_>) =
            parts.filter(|(_, part)| part.norm() > SLACK * SLACK * EPSILON).unzip();
        let square = overlaps[own].re - weights.iter().map(Complex64::norm_sqr).sum::<f64>();
        largest = weights.iter().fold(largest, |largest, part| largest.max(part.norm()));
        if !sources.is_empty() {
            space.add(&mut [&mut pair.vector], -1.0, &sources, &[weights]);
        }
        pair.vector.update(if square > 0.0 { square.sqrt().recip() } else { 0.0 }, &[]);
    }
    largest
}

fn image(transform: &mut Transform, x: &Vector) -> Result<Vector, Halt> {
    let (mut image, weighted) = (Vector::zeroed(x.len()), transform.weighted(x));
    transform.apply(x, weighted.as_ref().unwrap_or(x), &mut image)?;
    Ok(image)
}

/// Multiplies each vector by the inverse once more. A singular B does not see errors on the unknowns without mass,
/// and this clears them.
pub(super) fn purify(locked: &mut Vec<Ritz>, transform: &mut Transform) -> Result<(), Halt> {
    let mut pairs = Vec::from_iter(std::mem::take(locked).into_iter().map(Some));
    for index in argsort(&Vec::from_iter(pairs.iter().flatten().map(|pair| -pair.value.abs()))) {
        let pair = pairs[index].take().expect("each is taken once");
        let vector = image(transform, &pair.vector)?;
        adopt(locked, vec![Ritz { vector, ..pair }], transform);
    }
    Ok(())
}

/// Separates eigenvalues that are closer than the tolerance. Each run finds a mixture of their vectors, and
/// Rayleigh–Ritz on the mixtures gives the vectors and the gaps.
pub(super) fn separate(locked: &mut [Ritz], transform: &mut Transform) -> Result<(), Halt> {
    let (order, space) = (argsort(&Vec::from_iter(locked.iter().map(|pair| pair.value))), space_of(transform));
    let are_close = |&a: &usize, &b: &usize| {
        let residuals = locked[a].residual + locked[b].residual;
        residuals > SLACK * EPSILON * locked[b].value.abs()
            && locked[b].value - locked[a].value <= (MIXED * residuals).min(EPSILON.cbrt() * locked[b].value.abs())
    };
    for group in Vec::from_iter(order.chunk_by(are_close).filter(|group| group.len() > 1)) {
        let (vectors, mut images) = (Vec::from_iter(group.iter().map(|&at| &locked[at].vector)), Vec::new());
        for vector in &vectors {
            let image = image(transform, vector)?;
            images.push(transform.weighted(&image).unwrap_or(image));
        }
        let mut projected = space.overlaps(&vectors, &Vec::from_iter(&images));
        let residual = group.iter().map(|&at| locked[at].residual).fold(0.0, f64::max);
        let least = (FAINT * residual).max(SLACK * transform.precision() * locked[group[0]].value.abs());
        if let Some(turn) = diagonalise(&mut projected, least) {
            images.iter_mut().for_each(|vector| vector.fill(0.0));
            space.add(&mut Vec::from_iter(&mut images), 1.0, &vectors, &turn);
            for (place, (&at, vector)) in group.iter().zip(images).enumerate() {
                locked[at] = Ritz { value: projected[place][place].re, residual, vector };
            }
        }
    }
    Ok(())
}

/// The eigenvectors of a small Hermitian matrix, by columns, unless no coupling exceeds `least`.
fn diagonalise(matrix: &mut [Vec<Complex64>], least: f64) -> Option<Vec<Vec<Complex64>>> {
    let size = matrix.len();
    let mut turn = Vec::from_iter((0..size).map(|j| Vec::from_iter((0..size).map(|i| f64::from(i == j).into()))));
    let mut has_turned = false;
    for (p, q) in (0..SWEEPS * size).flat_map(|q| (0..q % size).map(move |p| (p, q % size))) {
        let coupling = matrix[q][p];
        if coupling.norm() <= least {
            continue;
        }
        let angle = 0.5 * (2.0 * coupling.norm() / (matrix[q][q].re - matrix[p][p].re)).atan();
        let (cosine, sine) = (angle.cos(), angle.sin() * coupling / coupling.norm());
        let rotated =
            |x: Complex64, y: Complex64, sine: Complex64| (cosine * x - sine.conj() * y, sine * x + cosine * y);
        for columns in [&mut *matrix, &mut turn] {
            let [first, second] = columns.get_disjoint_mut([p, q]).expect("p is under q");
            first.iter_mut().zip(second).for_each(|(x, y)| (*x, *y) = rotated(*x, *y, sine));
        }
        matrix.iter_mut().for_each(|column| (column[p], column[q]) = rotated(column[p], column[q], sine.conj()));
        has_turned = true;
    }
    has_turned.then_some(turn)
}
