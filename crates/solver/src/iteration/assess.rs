//! Looking at the Ritz pairs between two steps: how good they are, and what precision the
//! next step needs.

use super::Iteration;
use crate::kernels::LANES;
use crate::matrices::Matrices;
use crate::measure::{Model, Pair, Residual};
use crate::operator::typical_ratio;
use crate::pencil::Form;
use crate::rounding::{EPSILON, Rounding, SLACK};
use crate::solution::{Observer, Outcome, Progress, Step};
use crate::vectors::place;
use std::array::from_fn;

/// A residual within this factor of some rounding error may be due to it. A false alarm only costs time.
const NEAR: f64 = SLACK * SLACK;

/// A vector whose residual is this share of its distance from the wanted values has no more than that share of their modes.
const CLEAR: f64 = 0.1;

impl Iteration<'_> {
    /// Records the current state in the history, and decides whether it is the last.
    pub(super) fn assess(&mut self, wanted: usize, observer: &mut Observer) -> Option<Outcome> {
        let iteration = self.steps;
        self.pairs = self.stopping.pairs(&self.rho, &self.residuals, &[], wanted);
        if self.may_be_rounding_limited(wanted) {
            self.handle_rounding(wanted);
        }

        let shown = &self.pairs[..self.options.modes.min(self.width())];
        let values = self.rho[..shown.len()].iter().map(|rho| self.options.sign() * rho).collect();
        let step = Step { values, residuals: shown.iter().map(|pair| pair.measure).collect(), beta: self.beta };
        // A run that resumes with a wider block records its first state anew.
        self.history.truncate(iteration);
        self.history.push(step);
        let (panels, places) = (self.basis.ritz_vectors(), &self.pencil.places);
        let entry = |row: usize, mode: usize| panels[mode / LANES][place(places, row)][mode % LANES];
        let progress = Progress { iteration, step: &self.history[iteration], entry: &entry };
        let interrupted = observer(&progress).is_break();

        self.stopping
            .outcome(iteration, &self.pairs[..wanted])
            .or(interrupted.then_some(Outcome::Interrupted))
            .or((iteration >= self.last_iteration).then_some(Outcome::IterationLimit))
    }

    /// Whether rounding is worth measuring, which costs a product. The signs are a value that is tiny beside
    /// the others, or a residual that has stopped falling. With a factorisation it should halve at every step.
    fn may_be_rounding_limited(&self, wanted: usize) -> bool {
        let tolerance = self.options.tolerance.value();
        let tiny = |pair: &Pair| pair.value.abs() <= EPSILON.sqrt() * self.projected_norm && pair.measure > tolerance;
        let slowed = self.lower_bound.is_some() && self.idle() > 1 && (0..wanted).any(|pair| self.has_stopped(pair));
        self.basis.is_compensated()
            || self.graded
            || slowed
            || self.stopping.stalled(self.steps)
            || self.pairs[..wanted].iter().any(tiny)
    }

    /// Brings the pairs' error bounds up to date, with the first `wanted` as those asked for.
    pub(crate) fn measure_rounding(&mut self, wanted: usize) {
        if self.rho.contains(&0.0) {
            self.bound_empty_rows();
        }
        let wanted = wanted.min(self.width());
        if self.rounding.len() < wanted {
            self.rounding = self.rounding_of(wanted, false);
        }
        self.pairs = self.stopping.pairs(&self.rho, &self.residuals, &self.rounding, wanted);
        let of_lowest = -EPSILON * self.rho[0];
        if of_lowest > self.stopping.min_error_bound && self.has_inner_zero() {
            self.stopping.min_error_bound = of_lowest;
            self.pairs = self.stopping.pairs(&self.rho, &self.residuals, &self.rounding, wanted);
        }
    }

    /// Whether a zero, as a value or on the diagonal, shows terms of both signs cancelling. Small
    /// eigenvalues of an indefinite pencil then have no digits beyond those of the lowest.
    fn has_inner_zero(&self) -> bool {
        let on_diagonal = |matrices: &Matrices| matrices.diagonal_quotients(1.0).any(|quotient| quotient == 0.0);
        self.pairs.iter().any(|pair| pair.value == 0.0) || self.pencil.matrices().is_some_and(on_diagonal)
    }

    /// The rounding model's figures for the panels that hold the first `wanted` pairs. Unless `with_excess`,
    /// the whole residual is taken as excess, which saves a product.
    fn rounding_of(&self, wanted: usize, with_excess: bool) -> Vec<Rounding> {
        let of_panel = |(panel, (rho, residuals)): (usize, (&[f64], &[Residual]))| {
            let (x, r) = (&self.basis.ritz_vectors()[panel], &self.basis.residual_vectors()[panel]);
            let pairs = Model::new(self.pencil, from_fn(|lane| rho.get(lane).copied().unwrap_or(0.0)), x);
            let [error_bounds, noise] = pairs.error_bounds_and_noise();
            let masses = from_fn(|lane| residuals.get(lane).map_or(0.0, |residual| residual.mass));
            let excess = match with_excess {
                true => pairs.excess(
                    r,
                    error_bounds.map(|error_bound| error_bound.max(self.stopping.min_error_bound)),
                    masses,
                ),
                false => [f64::INFINITY; LANES],
            };
            Vec::from_iter(residuals.iter().enumerate().map(|(lane, residual)| Rounding {
                error_bound: error_bounds[lane],
                attainable: noise[lane] / residual.mass,
                excess: excess[lane].min(residual.of_value()),
            }))
        };
        let panels = self.rho.chunks(LANES).zip(self.residuals.chunks(LANES)).enumerate();
        panels.take(wanted.div_ceil(LANES)).flat_map(of_panel).collect()
    }

    /// Measures rounding, and changes to more accurate arithmetic if rounding holds a wanted pair back.
    fn handle_rounding(&mut self, wanted: usize) {
        self.bound_empty_rows();
        let stopped = (0..wanted).any(|pair| self.has_stopped(pair));
        let with_excess = self.basis.is_compensated()
            || (stopped && (self.lower_bound.is_some() || self.stopping.stalled(self.steps)));
        self.rounding = self.rounding_of(wanted, with_excess);
        self.measure_rounding(wanted);

        self.graded = (0..wanted).any(|pair| self.is_swamped(pair));
        if !self.basis.is_compensated() && (0..wanted).any(|pair| self.is_held_back(pair)) {
            self.basis.compensate();
            self.stopping.allow_for_rounding(self.steps);
            self.measure_rounding(wanted);
        }
    }

    /// Whether a pair is short of its goal, and the last step did not halve its residual.
    fn has_stopped(&self, index: usize) -> bool {
        let halved = self.last_residuals.get(index).map_or(f64::INFINITY, |last| 0.5 * last.of_value());
        self.residuals[index].of_value() > halved.max(self.pairs[index].goal)
    }

    /// Whether the rounding of the projected problem, which is that of its largest value, is
    /// above a pair's own and has stopped it.
    fn is_swamped(&self, index: usize) -> bool {
        let (pair, noise) = (&self.pairs[index], NEAR * EPSILON * self.projected_norm);
        let stopped = self.has_stopped(index) && pair.error <= NEAR * noise;
        noise > pair.goal.max(pair.error_bound) && (self.graded || stopped)
    }

    /// Whether a pair has stopped at a residual that plain products account for.
    ///
    /// They leave an error δ, the pair's error bound, in the Gram matrices. In the inner product of A, that
    /// turns x by δ/ρ towards directions as stiff as δ/ε. In that of B, slow convergence is normal, so rounding
    /// is blamed only if the residual nears an attainable level above its goal, or lies mostly on stiff rows.
    fn is_held_back(&self, index: usize) -> bool {
        let (pair, residual) = (&self.pairs[index], self.residuals[index].of_value());
        let noise =
            SLACK * pair.error_bound * (pair.error_bound / (EPSILON * pair.value.abs().max(pair.error_bound))).sqrt();
        let out_of_reach = SLACK * pair.attainable > pair.goal && residual <= NEAR * pair.attainable;
        let suspect = self.lower_bound.is_some() || out_of_reach || residual > NEAR * pair.error;
        self.has_stopped(index) && suspect && pair.error <= noise.max(pair.goal)
    }

    /// A vector on empty rows of A has an error bound of zero, so it is given that of the softest other row.
    fn bound_empty_rows(&mut self) {
        self.stopping.min_error_bound = self.stopping.min_error_bound.max(EPSILON * self.softest());
    }

    /// See `Matrices::softest`.
    pub(super) fn softest(&mut self) -> f64 {
        *self.softest.get_or_insert_with(|| match self.pencil.form {
            Form::Matrices(ref matrices) => matrices.softest(),
            Form::Operators { a, b } => typical_ratio(self.pencil.rows(), a, b),
        })
    }

    /// The columns that get Krylov vectors in the next step.
    ///
    /// Spare vectors serve to take their modes out of the wanted ones, which needs little accuracy. A panel of
    /// them is skipped while each is well separated from the wanted values, and all of those converge quickly.
    pub(super) fn active(&self, wanted: usize) -> Vec<usize> {
        let (options, pairs) = (self.options, &self.pairs);
        let is_open = |&column: &usize| !options.locking || pairs[column].measure > options.tolerance.value();
        let may_rest = options.locking && options.block.is_none() && !(0..wanted).any(|pair| self.has_stopped(pair));
        let rests = |&column: &usize| {
            may_rest
                && column >= wanted
                && pairs[column].error <= CLEAR * (pairs[column].value - pairs[wanted - 1].value)
        };
        let open: Vec<usize> = (0..self.width()).filter(is_open).collect();
        let panels = open.chunk_by(|first, second| first / LANES == second / LANES);
        panels.filter(|panel| !panel.iter().all(rests)).flatten().copied().collect()
    }

    /// How many of the lowest pairs have converged as far as rounding allows, without a break.
    pub(crate) fn converged(&self) -> usize {
        self.pairs.iter().take_while(|pair| pair.unexplained <= self.options.tolerance.value()).count()
    }

    /// Iterations since the worst wanted residual last halved.
    pub(crate) fn idle(&self) -> usize {
        self.stopping.idle(self.steps)
    }

    /// The Ritz values of sign·A, with those that are zero to rounding as 0.
    pub(crate) fn values(&self) -> Vec<f64> {
        self.pairs.iter().map(|pair| pair.value).collect()
    }
}
