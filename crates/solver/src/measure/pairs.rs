//! The values, true residuals and rounding error bounds of given vectors.

use super::model::Model;
use super::stopping::StoppingTest;
use super::sweep::{Request, Sweeper};
use crate::kernels::{LANES, Panel, Row};
use crate::options::{DEFAULT_TOLERANCE, Options, Tolerance};
use crate::pair::{Pair, Residual};
use crate::pencil::Pencil;
use crate::rounding::{EPSILON, Rounding, SLACK};
use std::array::from_fn;

/// Products are compensated where plain ones could move a value by this share of itself.
const PLAIN_ERROR: f64 = 1e-2 * DEFAULT_TOLERANCE;

/// The Rayleigh quotient of sign·A at one vector, and how well the two solve the problem.
#[derive(Clone, Copy)]
pub(crate) struct Measured {
    pub(crate) value: f64,
    pub(crate) residual: Residual,
    pub(crate) rounding: Rounding,
}

pub(crate) struct Meter<'a> {
    pencil: &'a Pencil<'a>,
    sign: f64,
    tolerance: Tolerance,
    /// See [`StoppingTest::min_error_bound`].
    pub(crate) min_error_bound: f64,
    /// Whether the vectors come from a factor whose entries grow, as they do with zeros on the diagonal.
    pub(crate) has_growth: bool,
    /// About ‖B⁻¹A‖, if it is known. It stands in for the entries of operators, which only more products could show.
    pub(crate) norm: Option<f64>,
    /// Products of A with one vector, so far.
    pub(crate) products: u64,
}

impl<'a> Meter<'a> {
    pub(crate) fn new(pencil: &'a Pencil<'a>, options: &Options) -> Self {
        let (sign, tolerance) = (options.sign(), options.tolerance);
        Self { pencil, sign, tolerance, min_error_bound: 0.0, has_growth: false, norm: None, products: 0 }
    }

    /// Measures the `vectors` that go with these estimates of their `values`.
    pub(crate) fn measure(&mut self, vectors: &[Panel], values: &[f64]) -> Vec<Measured> {
        let (mut sweeper, mut residuals) = (Sweeper::new(self.pencil), [Panel::zeroed(self.pencil.rows())]);
        let panels = vectors.iter().zip(values.chunks(LANES));
        panels.flat_map(|(panel, values)| self.measure_panel(panel, values, &mut sweeper, &mut residuals)).collect()
    }

    fn measure_panel(&mut self, x: &[Row], values: &[f64], sweeper: &mut Sweeper, room: &mut [Panel]) -> Vec<Measured> {
        let (sign, lanes) = (self.sign, 0..values.len());
        // The Rayleigh quotients, and the residuals with these shifts.
        let mut sweep = |shifts: Row, compensated: bool| -> (Row, [Residual; LANES]) {
            (sweeper.compensated, self.products) = (compensated, self.products + values.len() as u64);
            let sums = sweeper.sweep(&[Request { panel: x, shifts, against: vec![x] }], room).remove(0);
            let ([a, b], norms, masses) = (sums.inner[0], sums.shifted_squares, sums.mass_squares);
            (
                from_fn(|lane| if lane < values.len() { a[lane][lane] / b[lane][lane] } else { 0.0 }),
                from_fn(|lane| Residual { norm: norms[lane].sqrt(), mass: masses[lane].sqrt() }),
            )
        };
        let goal = self.tolerance.value().min(DEFAULT_TOLERANCE);
        let meets = |goal: f64, quotients: &Row, residuals: &[Residual; LANES]| {
            let size = |lane: usize| if let Tolerance::Absolute(_) = self.tolerance { 1.0 } else { quotients[lane] };
            lanes.clone().all(|lane| residuals[lane].of_value() <= goal * size(lane).abs())
        };

        let (mut quotients, mut residuals) = sweep(from_fn(|lane| sign * values.get(lane).unwrap_or(&0.0)), false);
        let measured = |quotients: Row, residuals: [Residual; LANES], [error_bounds, noise]: [Row; 2], excess: Row| {
            Vec::from_iter(lanes.clone().map(|lane| {
                let (residual, error_bound) = (residuals[lane], error_bounds[lane]);
                let (attainable, excess) = (noise[lane] / residual.mass, excess[lane].min(residual.of_value()));
                let rounding = Rounding { error_bound, attainable, excess };
                Measured { value: sign * quotients[lane], residual, rounding }
            }))
        };
        let has_entries = self.pencil.matrices().is_some();
        if let Some(norm) = self.norm.filter(|_| !has_entries && meets(self.tolerance.value(), &quotients, &residuals))
        {
            return measured(quotients, residuals, [[EPSILON * norm; LANES], [0.0; LANES]], [f64::INFINITY; LANES]);
        }
        let model = Model::new(self.pencil, quotients, x);
        let [error_bounds, noise] = model.error_bounds_and_noise();
        if has_entries {
            let is_stiff = lanes.clone().any(|lane| error_bounds[lane] > PLAIN_ERROR * quotients[lane].abs());
            for _ in 0..if is_stiff { 2 } else { usize::from(!meets(goal, &quotients, &residuals)) } {
                (quotients, residuals) = sweep(quotients, is_stiff);
            }
        }
        let excess = match meets(goal, &quotients, &residuals) {
            true => [f64::INFINITY; LANES],
            false => {
                let error_bounds = error_bounds.map(|error_bound| error_bound.max(self.min_error_bound));
                model.excess(&room[0], error_bounds, residuals.map(|residual| residual.mass))
            }
        };
        measured(quotients, residuals, [error_bounds, noise], excess)
    }

    /// The stopping test's view of each of `measured`, as pairs that are wanted together.
    pub(crate) fn assess(&self, measured: &[Measured]) -> Vec<Pair> {
        let mut stopping = StoppingTest::new(self.tolerance);
        stopping.allow_for_rounding(0);
        stopping.min_error_bound = self.min_error_bound;
        if self.has_growth {
            (stopping.slack, stopping.slack_of_zeros) = (SLACK.powi(3), SLACK.powi(3));
        }
        let values: Vec<f64> = measured.iter().map(|pair| pair.value).collect();
        let (residuals, rounding): (Vec<_>, Vec<_>) = measured.iter().map(|it| (it.residual, it.rounding)).unzip();
        stopping.pairs(&values, &residuals, &rounding, measured.len())
    }
}
