//! Chebyshev iteration on S x = b in single precision, where S = D⁻¹(A − σB).
//!
//! D holds the rows' ℓ¹ norms, so the spectrum of S ends at or under 1 and nothing need
//! be estimated. Single precision halves the memory traffic; its error only perturbs a
//! search direction, never a result.

use crate::kernels::buffer::Buffer;
use crate::kernels::simd::{Lanes, dispatch_wide, inlined};
use crate::kernels::sparse::Pattern;
use crate::kernels::tasks::{fill, map_items, over_rows};
use crate::kernels::{LANES, Panel, Row};
use crate::matrices::{Matrices, Shifted};

/// A row of one, two or four panels in single precision.
pub(super) trait Single: Lanes<Scalar = f32> {}
impl<L: Lanes<Scalar = f32>> Single for L {}

/// One panel's part of such a row.
type Quarter = [f32; LANES];

/// A preconditioner that works on rows of any such width.
pub(super) trait InSingle {
    /// As `Preconditioner::apply`, for as many panels as `L` holds.
    fn apply_in<L: Single>(&mut self, input: &[Panel], scales: &[Row], output: &mut [Panel]);

    /// For any number of panels, taking as many at a time as there are, up to `most`.
    fn apply_by_widths(&mut self, most: usize, input: &[Panel], scales: &[Row], output: &mut [Panel]) {
        let mut first = 0;
        while first < input.len() {
            let own = first..first + (1 << most.min(input.len() - first).ilog2());
            first = own.end;
            let (input, scales, output) = (&input[own.clone()], &scales[own.clone()], &mut output[own]);
            match input.len() {
                1 => self.apply_in::<[f32; 4]>(input, scales, output),
                2 => self.apply_in::<[f32; 8]>(input, scales, output),
                _ => self.apply_in::<[f32; 16]>(input, scales, output),
            }
        }
    }
}

/// Room for vectors in single precision, on rows whose width each use chooses.
pub(super) struct Block {
    quarters: Buffer<Quarter>,
    rows: usize,
}

impl Block {
    pub(super) fn of<L: Single>(&self) -> &[L] {
        bytemuck::cast_slice(&self.quarters[..self.rows * L::WIDTH / LANES])
    }

    pub(super) fn of_mut<L: Single>(&mut self) -> &mut [L] {
        bytemuck::cast_slice_mut(&mut self.quarters[..self.rows * L::WIDTH / LANES])
    }
}

/// Rows scaled in one task.
const SCALING_ROWS: usize = 2048;

/// The recurrence x₊ = x + α(x − x₋) + γ(b − Sx), as (α, γ) for each step.
pub(super) struct Recurrence(Vec<(f32, f32)>);

impl Recurrence {
    /// Chebyshev polynomials of the fourth kind, which suit a multigrid smoother and
    /// need no lower end of the spectrum (J. Lottes, 2023).
    pub(super) fn fourth_kind(degree: usize) -> Self {
        let step = |k: f32| (((2.0 * k - 1.0) / (2.0 * k + 3.0)).max(0.0), (8.0 * k + 4.0) / (2.0 * k + 3.0));
        Self((0..degree).map(|k| step(k as f32)).collect())
    }

    /// Chebyshev polynomials of the first kind on [`lower`, 1].
    pub(super) fn first_kind(degree: usize, lower: f64) -> Self {
        let (centre, radius) = (0.5 * (1.0 + lower), 0.5 * (1.0 - lower));
        let mut ratio = radius / centre;
        let later = (1..degree).map(|_| {
            let last = ratio;
            ratio = (2.0 * centre / radius - last).recip();
            ((ratio * last) as f32, (2.0 * ratio / radius) as f32)
        });
        Self([(0.0, centre.recip() as f32)].into_iter().chain(later).collect())
    }
}

pub(super) struct Smoother<'a> {
    pattern: &'a Pattern<'a>,
    values: Vec<f32>,
    /// D.
    pub(super) norms: Vec<f64>,
    least_norm: f64,
    pub(super) b: Block,
    pub(super) x: Block,
    /// x₋, or the residual after [`residual`](Self::residual).
    pub(super) other: Block,
}

impl<'a> Smoother<'a> {
    /// It takes up to that many `panels` at a time.
    pub(super) fn new(matrices: &'a Matrices<'a>, panels: usize) -> Self {
        let n = matrices.size();
        let [b, x, other] = std::array::from_fn(|_| Block { quarters: Buffer::zeroed(n * panels), rows: n });
        Self {
            pattern: &matrices.pattern,
            values: vec![0.0; matrices.a.len()],
            norms: vec![0.0; n],
            least_norm: 1.0,
            b,
            x,
            other,
        }
    }

    /// Forms D and S.
    pub(super) fn set_matrix(&mut self, matrices: &Matrices, shifted: Shifted) {
        let (starts, mut rest) = (self.pattern.starts(), &mut self.values[..]);
        let mut parts = Vec::new();
        for (index, norms) in self.norms.chunks_mut(SCALING_ROWS).enumerate() {
            let first = index * SCALING_ROWS;
            let len = starts[first + norms.len()] - starts[first];
            parts.push((first, norms, rest.split_off_mut(..len as usize).expect("the rows' entries add up")));
        }
        map_items(parts, &|_, (first, norms, mut values)| {
            let mut entries = Vec::new();
            for (row, norm) in (first..).zip(norms) {
                matrices.write_row(row, shifted, &mut entries);
                *norm = Some(l1_norm(&entries)).filter(|norm| norm.is_normal()).unwrap_or(1.0);
                let (own, scale) = (values.split_off_mut(..entries.len()).unwrap_or_default(), norm.recip());
                own.iter_mut().zip(&entries).for_each(|(value, entry)| *value = (entry * scale) as f32);
            }
        });
        self.least_norm = self.norms.iter().fold(f64::INFINITY, |least, &norm| if norm < least { norm } else { least });
    }

    /// b ← D⁻¹·`input`, brought near 1 by `scales`.
    pub(super) fn load<L: Single>(&mut self, input: &[Panel], scales: &[Row]) {
        let (norms, least) = (&self.norms, self.least_norm);
        fill(self.b.of_mut::<L>(), 4, |rows, b| {
            for (half, (input, scales)) in input.iter().zip(scales).enumerate().take(L::WIDTH / LANES) {
                for ((b, input), norm) in b.iter_mut().zip(&input[rows.clone()]).zip(&norms[rows.clone()]) {
                    let row = input.times(*scales).times(Row::splat(least / norm));
                    b.as_mut()[half * LANES..][..LANES].copy_from_slice(&row.map(|entry| entry as f32));
                }
            }
        });
    }

    /// `output` ← x.
    pub(super) fn unload<L: Single>(&self, output: &mut [Panel]) {
        over_rows(self.x.rows, 3, output.iter_mut().map(|panel| &mut **panel), |rows, output| {
            for (half, output) in output.iter_mut().enumerate() {
                for (output, x) in output.iter_mut().zip(&self.x.of::<L>()[rows.clone()]) {
                    *output = std::array::from_fn(|lane| f64::from(x.as_ref()[half * LANES + lane]));
                }
            }
        });
    }

    /// other ← w₀·other + w₁·v + w₂·b + w₃·Sv, where v is x, or b if `on_b`.
    fn pass<L: Single>(&mut self, on_b: bool, weights: [f32; 4]) {
        let (pattern, values, b) = (self.pattern, &self.values, self.b.of::<L>());
        let v = if on_b { b } else { self.x.of() };
        fill(self.other.of_mut::<L>(), pattern.entries_per_row() + 3, |rows, output| {
            let (near, b) = (&v[rows.clone()], &b[rows.clone()]);
            dispatch_wide!(L, |isa| {
                let [old, own, right, product] = weights.map(L::splat);
                let store = inlined!(|row: usize, sum: L| {
                    let rest = own.fma(isa, near[row], right.fma(isa, b[row], old.times(output[row])));
                    output[row] = product.fma(isa, sum, rest);
                });
                pattern.product(isa, values, v, rows.clone(), store);
            });
        });
    }

    fn advance<L: Single>(&mut self, on_b: bool, weights: [f32; 4]) {
        self.pass::<L>(on_b, weights);
        std::mem::swap(&mut self.x, &mut self.other);
    }

    fn advance_by<L: Single>(&mut self, steps: &[(f32, f32)]) {
        for &(alpha, gamma) in steps {
            self.advance::<L>(false, [-alpha, 1.0 + alpha, gamma, -gamma]);
        }
    }

    /// Runs a recurrence of degree two or more from x = 0. The first iterate is a
    /// multiple of b, so it is never stored and costs no pass.
    pub(super) fn solve<L: Single>(&mut self, Recurrence(steps): &Recurrence) {
        let (first, (alpha, gamma)) = (steps[0].1, steps[1]);
        self.advance::<L>(true, [0.0, (1.0 + alpha) * first, gamma, -gamma * first]);
        if let Some(&(alpha, gamma)) = steps.get(2) {
            self.advance::<L>(false, [0.0, 1.0 + alpha, gamma - alpha * first, -gamma]);
            self.advance_by::<L>(&steps[3..]);
        }
    }

    /// Runs the recurrence from the present x.
    pub(super) fn improve<L: Single>(&mut self, Recurrence(steps): &Recurrence) {
        self.advance_by::<L>(steps);
    }

    /// other ← b − Sx.
    pub(super) fn residual<L: Single>(&mut self) {
        self.pass::<L>(false, [0.0, 0.0, 1.0, -1.0]);
    }
}

/// Four running sums hide the latency of addition on long rows.
fn l1_norm(entries: &[f64]) -> f64 {
    let (fours, last) = entries.as_chunks::<LANES>();
    let sums = fours.iter().fold(Row::default(), |sums, four| sums.plus(four.map(f64::abs)));
    sums.iter().chain(last).map(|term| term.abs()).sum()
}
