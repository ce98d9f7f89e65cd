//! `lobpcg`: the block iteration from the user's start, within the user's constraints.

use super::operands::Operands;
use crate::dense::{Mat, dot, eigen, subtract};
use crate::error::{Error, Result};
use crate::kernels::simd::Lanes;
use crate::kernels::{LANES, Row};
use crate::operator::Operator;
use crate::options::Options;
use crate::pencil::Pencil;
use crate::solution::Solution;
use crate::strategy::solve;
use crate::vectors::Vectors;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// A vector depends on others if they leave less than this share of it.
const DEPENDENT: f64 = 1e-12;

/// The pairs that `options` ask for, with vectors B-orthogonal to the columns of `constraints`.
///
/// With B-orthonormal constraints Y and P = I − Y YᵀB, the stiffness becomes PᵀA P + s B Y YᵀB. So the columns of Y are
/// eigenvectors, and their eigenvalue s is put beyond the wanted ones.
///
/// # Errors
/// As [`solve`], or if the constraints are not independent.
pub fn lobpcg(
    operands: Operands,
    preconditioner: Option<&dyn Operator>,
    constraints: Option<&Vectors>,
    options: Options,
) -> Result<Solution> {
    operands.with_pencil(|pencil| {
        let mut pencil = pencil;
        pencil.preconditioner = preconditioner;
        let Some(constraints) = constraints else { return solve(&pencil, &options) };
        let mut basis = Basis::default();
        if !columns(&pencil, constraints).into_iter().all(|column| basis.add(&pencil, column)) {
            return Err(Error::Option("Linearly dependent constraints".into()));
        }
        let (y, by) = (&basis.vectors.clone(), &basis.weighted.clone());

        // By interlacing, the wanted eigenvalues lie no further into the spectrum than the Ritz values of random vectors.
        let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
        for _ in 0..(pencil.parts() * (options.modes + 1)).min(pencil.rows() - y.len()) {
            basis.add(&pencil, (0..pencil.rows()).map(|_| random.random::<f64>() - 0.5).collect());
        }
        let (rough, weighted) = (&basis.vectors[y.len()..], &basis.weighted[y.len()..]);
        let images = Vec::from_iter(rough.iter().map(|x| image(x, |x, y| pencil.stiffness_times_one(x, y))));
        let bounds = eigen(&Mat::from_fn(rough.len(), rough.len(), |i, j| dot(&rough[i], &images[j])))?.1;
        let margin =
            Some(2.0 * bounds[0].abs().max(bounds[bounds.len() - 1].abs())).filter(|it| it.is_normal()).unwrap_or(1.0);
        let beyond = if options.largest { bounds[0] - margin } else { bounds[bounds.len() - 1] + margin };

        let (times_stiffness, times_mass) = (
            |x: &[Row], y: &mut [Row]| pencil.times_stiffness(x, y),
            |x: &[Row], y: &mut [Row]| pencil.times_mass(x, y),
        );
        let stiffness =
            Deflated { inner: &times_stiffness, precision: pencil.precision(), along: y, across: by, value: beyond };
        let preconditioner = preconditioner.map(|inner| {
            let sizes = weighted.iter().map(|x| dot(x, &image(x, |x, y| inner.apply_to_one(x, y))));
            Deflated {
                inner,
                precision: inner.precision(),
                along: by,
                across: y,
                value: sizes.sum::<f64>() / weighted.len() as f64,
            }
        });
        let mass = pencil.has_mass().then_some(&times_mass as &dyn Operator);
        let mut constrained = Pencil::of_operators(pencil.size(), pencil.is_complex, &stiffness, mass);
        constrained.preconditioner = preconditioner.as_ref().map(|it| it as &dyn Operator);
        let start = options.start.as_ref().map(|start| {
            let mut columns = Vec::from_iter(columns(&pencil, start).into_iter().step_by(pencil.parts()));
            columns.iter_mut().for_each(|column| project(column, y, by));
            let start = Vectors::from_fn(pencil.rows(), columns.len(), |row, column| columns[column][row]);
            if pencil.is_complex { start.into_complex() } else { start }
        });
        solve(&constrained, &Options { start, ..options })
    })
}

fn image(x: &[f64], product: impl Fn(&[f64], &mut [f64])) -> Vec<f64> {
    let mut image = vec![0.0; x.len()];
    product(x, &mut image);
    image
}

/// The columns of `vectors`. In a real form, i times each follows it.
fn columns(pencil: &Pencil, vectors: &Vectors) -> Vec<Vec<f64>> {
    let vectors = if pencil.is_complex { &vectors.real_form_with_multiples() } else { vectors };
    (0..vectors.columns()).map(|column| vectors.column(column)).collect()
}

/// x ← x − `along`·`across`ᵀx.
fn project(x: &mut [f64], along: &[Vec<f64>], across: &[Vec<f64>]) {
    for (along, across) in along.iter().zip(across) {
        let part = dot(across, x);
        subtract(x, part, along);
    }
}

/// B-orthonormal vectors, and B times each.
#[derive(Default)]
struct Basis {
    vectors: Vec<Vec<f64>>,
    weighted: Vec<Vec<f64>>,
}

impl Basis {
    /// Tells whether `x` was independent of the others.
    fn add(&mut self, pencil: &Pencil, mut x: Vec<f64>) -> bool {
        let before = dot(&x, &x).sqrt();
        (0..2).for_each(|_| project(&mut x, &self.vectors, &self.weighted));
        let weighted = image(&x, |x, y| pencil.mass_times_one(x, y));
        let (is_independent, length) = (dot(&x, &x).sqrt() > DEPENDENT * before, dot(&x, &weighted).sqrt());
        if is_independent {
            self.vectors.push(x.iter().map(|entry| entry / length).collect());
            self.weighted.push(weighted.iter().map(|entry| entry / length).collect());
        }
        is_independent
    }
}

/// PᵀM P + `value`·V Vᵀ, for M the `inner` operator, V the vectors `across`, and P = I − `along`·Vᵀ.
struct Deflated<'a> {
    inner: &'a dyn Operator,
    precision: f64,
    along: &'a [Vec<f64>],
    across: &'a [Vec<f64>],
    value: f64,
}

fn parts_of(x: &[Row], vectors: &[Vec<f64>]) -> Vec<Row> {
    let part = |vector: &Vec<f64>| {
        x.iter().zip(vector).fold(Row::default(), |sum, (x, &entry)| sum.plus(x.times([entry; LANES])))
    };
    vectors.iter().map(part).collect()
}

fn add(x: &mut [Row], factor: f64, vectors: &[Vec<f64>], parts: &[Row]) {
    for (vector, part) in vectors.iter().zip(parts) {
        x.iter_mut().zip(vector).for_each(|(x, entry)| *x = x.plus(part.times([factor * entry; LANES])));
    }
}

impl Operator for Deflated<'_> {
    fn apply(&self, x: &[Row], y: &mut [Row]) {
        let (mut projected, parts) = (x.to_vec(), parts_of(x, self.across));
        add(&mut projected, -1.0, self.along, &parts);
        self.inner.apply(&projected, y);
        let of_image = parts_of(y, self.along);
        add(y, -1.0, self.across, &of_image);
        add(y, self.value, self.across, &parts);
    }

    fn precision(&self) -> f64 {
        self.precision
    }
}
