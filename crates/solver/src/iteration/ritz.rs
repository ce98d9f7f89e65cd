//! Rayleigh–Ritz, in the coordinates of the basis Z.
//!
//! Z is orthonormalised implicitly: a [`Frame`] holds a triangular U for which ZU is orthonormal. The vectors
//! themselves are changed only when U is so ill-conditioned that the Gram matrices have lost too many digits.

use super::basis::Basis;
use super::gram::{DEPENDENT, WELL_CONDITIONED, gram_schmidt};
use crate::dense::{Mat, argsort, congruence, dot, eigen, from_columns, graded_eigenvectors, product, subtract};
use crate::error::{Error, Result};
use barbell_control::Control;

/// Orthonormalising twice is enough for any column that is not [`DEPENDENT`].
const EXPLICIT_PASSES: usize = 2;

/// Ritz values are uncertain by this share of the largest, times the frame's condition (counted
/// as at least a thousand). Reciprocal ones under that belong to infinite eigenvalues.
const ROUNDING: f64 = 1e-15;

/// The inner product in which the basis is orthonormalised.
#[derive(Clone, Copy)]
pub(super) enum Metric {
    /// That of B, as in the paper.
    Mass,
    /// That of A − σB for a σ under the spectrum. The projected problem is then solved
    /// for 1/(λ − σ), which allows a singular B and keeps huge eigenvalues from swamping
    /// the small ones.
    Shifted(f64),
}

/// Orthonormal coordinates for the span of Z.
pub(super) struct Frame {
    metric: Metric,
    /// U: column j is frame vector j in the coordinates of Z.
    to_basis: Mat,
    /// Column j is column j of Z in the frame's coordinates.
    from_basis: Mat,
    /// The condition number of the scaled Gram matrix: how many times U magnifies its rounding.
    pub(super) condition: f64,
    /// Whether W is still as it was built.
    pub(super) untouched: bool,
}

/// The lowest Ritz pairs of a frame.
pub(super) struct Ritz {
    /// The vectors, orthonormal in the frame's coordinates.
    directions: Mat,
    /// The factors that give them unit B-norm and their chosen sign.
    scales: Vec<f64>,
    /// The norm of the projected problem, to which its rounding errors are proportional.
    pub(super) norm: f64,
    /// The first Ritz value left out, rounded up: a bound on the next eigenvalue.
    pub(super) next: Option<f64>,
}

impl Frame {
    /// Orthonormalises the basis, leaving out columns that add nothing to it. With
    /// `may_rewrite`, W is replaced by a better conditioned basis where that is needed.
    pub(super) fn new(basis: &mut Basis, metric: Metric, may_rewrite: bool) -> Result<Self> {
        let mut passes = if may_rewrite { 0 } else { EXPLICIT_PASSES };
        let mut untouched = true;
        loop {
            let [a, b] = &basis.gram;
            if !(a.is_all_finite() && b.is_all_finite()) {
                return Err(Error::NotFinite);
            }
            let gram = match metric {
                Metric::Mass => b.clone(),
                Metric::Shifted(shift) => Mat::from_fn(a.nrows(), a.ncols(), |i, j| a[(i, j)] - shift * b[(i, j)]),
            };
            let last = passes == EXPLICIT_PASSES;
            let (columns, condition, negative) =
                gram_schmidt(&gram, basis.kept, if last { WELL_CONDITIONED } else { DEPENDENT });
            // A shifted matrix was proved definite, so there a negative length is rounding.
            if negative && matches!(metric, Metric::Mass) {
                return Err(Error::IndefiniteMass);
            }
            if last || condition <= WELL_CONDITIONED {
                let to_basis = from_columns(basis.len(), &columns);
                let from_basis = product(to_basis.transpose(), gram.as_ref());
                return Ok(Self { metric, to_basis, from_basis, condition, untouched });
            }
            let of_krylov = columns.partition_point(|column| column[basis.kept..].iter().all(|&entry| entry == 0.0));
            basis.replace_krylov(&from_columns(basis.len(), &columns[of_krylov..]));
            (passes, untouched) = (passes + 1, false);
        }
    }

    /// The frame's coordinates of vectors given by their coordinates in the first columns of Z.
    fn locate(&self, coordinates: &Mat) -> Mat {
        product(self.from_basis.subcols(0, coordinates.nrows()), coordinates.as_ref())
    }

    /// The `count` lowest Ritz pairs, or as many as there are: in the whole span of Z,
    /// or in that of Z·`within`. With `graded`, values far smaller than the others keep their
    /// digits, unless that control cancels the extra work.
    pub(super) fn lowest(
        &self,
        basis: &Basis,
        count: usize,
        within: Option<&Mat>,
        graded: Option<&Control>,
    ) -> Result<Ritz> {
        let within =
            within.map(|within| from_columns(self.to_basis.ncols(), &complete(&Mat::new(), &self.locate(within))));
        let project = |gram: &Mat| {
            let projected = congruence(gram, &self.to_basis);
            within.as_ref().map_or(projected.clone(), |within| congruence(&projected, within))
        };
        let [a, b] = &basis.gram;
        let projected = match self.metric {
            Metric::Mass => project(a),
            Metric::Shifted(_) => -project(b),
        };
        let by_rotations = graded.and_then(|control| {
            // A has the same Ritz vectors as B, and under a negative shift it shows the values near zero.
            let of_a = matches!(self.metric, Metric::Shifted(shift) if shift < 0.0).then(|| project(a));
            let matrix = of_a.as_ref().unwrap_or(&projected);
            Some(by_value(&graded_eigenvectors(matrix, control)?, matrix, &projected))
        });
        let (vectors, values) = match by_rotations {
            Some(pairs) => pairs,
            None => eigen(&projected)?,
        };
        let vectors = within.map_or(vectors.clone(), |within| product(within.as_ref(), vectors.as_ref()));

        let norm = values.iter().fold(0.0, |most, value| value.abs().max(most));
        let noise = ROUNDING * self.condition.max(1e3) * norm;
        let (scales, norm, next): (Vec<f64>, f64, Option<f64>) = match self.metric {
            Metric::Mass => (vec![1.0; count.min(values.len())], norm, values.get(count).map(|next| next + noise)),
            Metric::Shifted(shift) => {
                let finite = values.iter().take_while(|&&value| value < -noise);
                let next = finite.clone().nth(count).map(|next| shift - (next + noise).recip());
                (finite.take(count).map(|value| (-value).sqrt().recip()).collect(), norm.recip(), next)
            }
        };
        Ok(Ritz { directions: vectors.subcols(0, scales.len()).to_owned(), scales, norm, next })
    }

    /// The next [X P] in the coordinates of Z, where P completes the Ritz vectors to a
    /// basis that holds `remembered`; and `remembered` in the coordinates of that [X P].
    ///
    /// Taking P from coordinates, not as a difference of long vectors, keeps it accurate
    /// when the step is tiny.
    pub(super) fn next_basis(&self, ritz: &Ritz, remembered: &Mat, carried: &[usize]) -> (Mat, Mat) {
        let remembered = self.locate(remembered);
        let carried = Mat::from_fn(remembered.nrows(), carried.len(), |i, j| remembered[(i, carried[j])]);
        let directions = from_columns(remembered.nrows(), &complete(&ritz.directions, &carried));
        let scale = |column: usize| ritz.scales.get(column).copied().unwrap_or(1.0);
        let next = product(self.to_basis.as_ref(), directions.as_ref());
        let memory = product(directions.transpose(), remembered.as_ref());
        (
            Mat::from_fn(next.nrows(), next.ncols(), |i, j| next[(i, j)] * scale(j)),
            Mat::from_fn(memory.nrows(), memory.ncols(), |i, j| memory[(i, j)] / scale(i)),
        )
    }

    /// Turns each Ritz vector towards the column of Z of the same number, then
    /// multiplies it by `sign()`.
    pub(super) fn orient(&self, ritz: &mut Ritz, mut sign: impl FnMut() -> f64) {
        for (column, scale) in ritz.scales.iter_mut().enumerate() {
            let overlap = dot(ritz.directions.col_as_slice(column), self.from_basis.col_as_slice(column));
            *scale = scale.copysign(overlap) * sign();
        }
    }
}

impl Ritz {
    pub(super) fn len(&self) -> usize {
        self.scales.len()
    }
}

/// `vectors` in the order of their quotients with `order`, and their quotients with `matrix`.
fn by_value(vectors: &Mat, order: &Mat, matrix: &Mat) -> (Mat, Vec<f64>) {
    let (keys, values) = (congruence(order, vectors), congruence(matrix, vectors));
    let columns = argsort(&Vec::from_iter((0..vectors.ncols()).map(|j| keys[(j, j)])));
    let sorted = Mat::from_fn(vectors.nrows(), columns.len(), |i, j| vectors[(i, columns[j])]);
    (sorted, columns.iter().map(|&j| values[(j, j)]).collect())
}

/// The columns of `orthonormal`, followed by orthonormal vectors that bring `more` into their span.
fn complete(orthonormal: &Mat, more: &Mat) -> Vec<Vec<f64>> {
    let mut columns: Vec<Vec<f64>> = (0..orthonormal.ncols()).map(|j| orthonormal.col_as_slice(j).to_vec()).collect();
    for j in 0..more.ncols() {
        let mut column = more.col_as_slice(j).to_vec();
        let mut length = dot(&column, &column).sqrt();
        let negligible = f64::EPSILON * length;
        // A pass that cancels little leaves the column orthogonal to working precision.
        while length > negligible {
            for earlier in &columns {
                let overlap = dot(earlier, &column);
                subtract(&mut column, overlap, earlier);
            }
            let before = std::mem::replace(&mut length, dot(&column, &column).sqrt());
            if length > 0.5 * before {
                columns.push(column.iter().map(|entry| entry / length).collect());
                break;
            }
        }
    }
    columns
}
