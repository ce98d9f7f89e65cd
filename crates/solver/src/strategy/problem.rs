//! A problem as the strategy sees it, with what the rungs have shown of it so far.

use crate::error::{Error, Result};
use crate::factor::{Factor, Factoriser, Inverse, LowerBound, under_spectrum};
use crate::kernels::single::Vector;
use crate::lanczos::{self, Kind};
use crate::matrices::{Matrices, Shifted};
use crate::operator::Operator;
use crate::options::{Options, Precond, Route, Tolerance, Window};
use crate::pencil::{Form, Pencil};
use crate::rounding::{EPSILON, SLACK};
use crate::solution::Solution;
use crate::target::{Choice, HIGH, LOW, OUTWARDS, Target};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use std::borrow::Cow;
use std::cell::{Cell, OnceCell};

/// In single precision, the smallest attainable residual is this many times the rounding error of a product.
const SINGLE_SLACK: f64 = 10.0;

/// A shift at which a pivot vanishes is moved by this share, which is far too little to change what is nearest.
const NUDGE: f64 = 1e-11;

/// Solves with a factor are refined if their error could take up more than this share of the tolerance.
const ROUGH: f64 = 0.03;

pub(super) struct Problem<'a> {
    pub(super) pencil: &'a Pencil<'a>,
    pub(super) options: &'a Options,
    pub(super) is_observed: bool,
    pub(super) factoriser: Option<&'a Factoriser<'a>>,
    pub(super) target: Option<Target>,
    pub(super) has_diagonal_mass: bool,
    /// The one end of the spectrum at which the wanted pairs lie, or for a shift are likely to.
    pub(super) end: Cell<Option<usize>>,
    /// The degree of polynomial that they need, once Lanczos has shown it.
    pub(super) degree: Cell<Option<f64>>,
    /// See [`crate::amg::slowness`].
    pub(super) slowness: OnceCell<Option<f64>>,
}

/// What the products with one random vector show.
pub(crate) struct Probe {
    /// A value in the bulk of the spectrum.
    pub(crate) mean: f64,
    /// The length of A·x for xᵀBx = 1.
    pub(crate) length: f64,
    /// The share of that which is left when the mean is taken away.
    pub(crate) spread: f64,
}

impl Probe {
    pub(crate) fn of(pencil: &Pencil) -> Self {
        let (rows, mut random) = (pencil.rows(), Xoshiro256PlusPlus::seed_from_u64(0));
        let (x, [mut ax, mut bx]) =
            (Vector::from_fn(rows, |_| random.random::<f64>() - 0.5), [rows; 2].map(Vector::zeroed));
        pencil.stiffness_times_one(&x, &mut ax);
        pencil.mass_times_one(&x, &mut bx);
        let (mean, square) = (x.dot(&ax) / x.dot(&bx), ax.dot(&ax));
        Self { mean, length: (square / x.dot(&bx)).sqrt(), spread: (ax.update(1.0, &[(-mean, &bx)]) / square).sqrt() }
    }
}

/// The end of the spectrum that is likely to hold the `modes` eigenvalues nearest `shift`. By Weyl's law the kth
/// eigenvalue of a plane problem is more than k/n times the smallest aᵢᵢ/bᵢᵢ, and no lowest one is more than that quotient.
fn likely_end(pencil: &Pencil, modes: usize, shift: f64) -> Option<usize> {
    let Some(matrices) = pencil.matrices() else {
        let lacks_mass = pencil.mass_diagonal().is_some_and(|masses| masses.contains(&0.0));
        return (!lacks_mass).then(|| if shift < Probe::of(pencil).mean { LOW } else { HIGH });
    };
    [LOW, HIGH].into_iter().filter(|&end| end == LOW || pencil.is_definite()).find(|&end| {
        let least = matrices.diagonal_quotients(-OUTWARDS[end]).fold(f64::INFINITY, f64::min);
        -OUTWARDS[end] * shift <= least.min(least * modes as f64 / pencil.size() as f64)
    })
}

impl<'a> Problem<'a> {
    pub(super) fn new(
        pencil: &'a Pencil<'a>,
        options: &'a Options,
        factoriser: Option<&'a Factoriser<'a>>,
    ) -> Result<Self> {
        let (target, is_observed) = (Target::of(options), false);
        if let Some(factoriser) = factoriser {
            pencil.classify_mass(factoriser)?;
        }
        if (options.largest || target.is_some_and(|target| target.shift.is_none() && options.window.is_some()))
            && !pencil.is_definite()
        {
            return Err(Error::SingularMass("so the largest eigenvalues are infinite; ask for the smallest".into()));
        }
        let end = match options.window {
            None => Some(if options.largest { HIGH } else { LOW }),
            Some(Window::Near(shift)) if pencil.inverse.is_none() => likely_end(pencil, options.modes, shift),
            Some(_) => None,
        };
        let (has_diagonal_mass, end, degree, slowness) =
            (pencil.has_diagonal_mass(), Cell::new(end), Cell::new(None), OnceCell::new());
        Ok(Self { pencil, options, is_observed, factoriser, target, has_diagonal_mass, end, degree, slowness })
    }

    pub(super) fn with_degree(self, degree: Option<f64>) -> Self {
        Self { degree: Cell::new(degree), ..self }
    }

    /// Whether to start with the iteration, as the caller watches it or has given it a hierarchy or a preconditioner.
    pub(super) fn starts_higher(&self) -> bool {
        let is_at_an_end = self.options.window.is_none();
        self.options.precond != Precond::Auto || (is_at_an_end && (self.is_observed || self.pencil.has_levels))
    }

    pub(super) fn has_two_ends(&self) -> bool {
        matches!(self.options.window, Some(Window::BothEnds | Window::Farthest(_)))
    }

    /// Whether a rung that does or does not seek an end of the spectrum can still find the wanted pairs.
    pub(super) fn still_suits(&self, seeks_an_end: bool) -> bool {
        !seeks_an_end || self.end.get().is_some() || self.has_two_ends()
    }

    /// Whether the wanted end may lie just beside zero, which is then a good shift.
    pub(super) fn may_be_semidefinite(&self) -> bool {
        let is_positive = |matrices: &Matrices| matrices.diagonal_quotients(self.options.sign()).all(|it| it >= 0.0);
        self.options.window.is_none()
            && self.pencil.matrices().is_some_and(|it| is_positive(it) && it.mean_quotient() > 0.0)
    }

    pub(super) fn is_stored(&self) -> bool {
        let is_stored = |operator: &dyn Operator| operator.stored().is_some();
        matches!(self.pencil.form, Form::Operators { a, b } if is_stored(a) && b.is_none_or(is_stored))
    }

    /// The options and the choice for the end or the ends at which the pairs are sought.
    fn as_end(&self) -> (Cow<'a, Options>, Choice) {
        let options = match self.end.get().filter(|_| self.options.window.is_some()) {
            Some(end) => Cow::Owned(Options { window: None, largest: end == HIGH, ..self.options.clone() }),
            None => Cow::Borrowed(self.options),
        };
        let choice = Target::of(&options).expect("an end is a target").choice;
        (options, choice)
    }

    /// What `route` finds at that end, unless those are not the wanted pairs after all.
    pub(super) fn at_end(
        &self,
        route: &mut dyn FnMut(&Options, Choice) -> Result<Option<Solution>>,
    ) -> Result<Option<Solution>> {
        let (options, choice) = self.as_end();
        let Some(solution) = route(&options, choice)? else { return Ok(None) };
        Ok(match self.options.window {
            Some(Window::Near(_)) if self.is_misplaced(&solution.eigenvalues) => None,
            Some(Window::Near(_)) if options.largest => {
                Some(Solution::ascending(&[(&solution, solution.eigenvalues.len())]))
            }
            _ => Some(solution),
        })
    }

    /// Whether these estimates of the outermost eigenvalues show that others are nearer the shift. Estimates only
    /// move outwards, so that end is then given up for good.
    pub(super) fn is_misplaced(&self, values: &[f64]) -> bool {
        let Some(Window::Near(shift)) = self.options.window else { return false };
        if let (Some(end), [first, .., last] | [first @ last]) = (self.end.get(), values)
            && values.len() >= self.options.modes
            && OUTWARDS[end] * (0.5 * (first + last) - shift) > 0.0
        {
            self.end.set(None);
        }
        self.end.get().is_none()
    }

    pub(super) fn degree(&self) -> Result<f64> {
        if self.degree.get().is_none() {
            let (options, choice) = self.as_end();
            self.degree.set(Some(lanczos::degree(self.pencil, &options, choice)?));
        }
        Ok(self.degree.get().unwrap_or_default())
    }

    /// The share of that degree which the polynomial needs, since it scales every row to the same norm.
    pub(super) fn gain_of_scaling(&self) -> f64 {
        let Some(matrices) = self.pencil.matrices().filter(|_| self.end.get() == Some(LOW)) else { return 1.0 };
        let (most, sum) =
            matrices.diagonal_quotients(1.0).fold((0f64, 0.0), |(most, sum), own| (most.max(own), sum + own));
        if sum > 0.0 { (sum / (most * matrices.size() as f64)).sqrt() } else { 1.0 }
    }

    /// The `options` for an iteration that goes on from the vectors of `start`, and the iterations that `earlier` rungs have taken.
    pub(super) fn resumed<'o>(
        &self,
        options: &'o Options,
        start: Option<&Solution>,
        earlier: Option<&Solution>,
    ) -> (Cow<'o, Options>, usize) {
        let (mut options, pencil) = (Cow::Borrowed(options), self.pencil);
        let start = start
            .map(|solution| &solution.vectors)
            .filter(|vectors| vectors.columns() > 0 && vectors.as_slice().iter().all(|entry| entry.is_finite()));
        if let Some(start) = start.cloned() {
            options.to_mut().start = Some(if pencil.is_complex { start.into_complex() } else { start });
        } else if options.start.is_none() && options.first_vector.is_some() {
            options.to_mut().start = options.first_vector.clone();
        }
        let done = earlier.filter(|earlier| earlier.plan.route == Route::Iteration).map_or(0, Solution::iterations);
        if done > 0 {
            options.to_mut().max_iterations = options.max_iterations.saturating_sub(done);
        }
        // No iteration removes the residual that single-precision products leave.
        let (precision, tolerance) = (pencil.precision(), options.tolerance);
        if precision > EPSILON && !matches!(tolerance, Tolerance::Relative(share) if share >= precision.sqrt()) {
            let asked = if let Tolerance::Absolute(asked) = tolerance { asked } else { f64::MIN_POSITIVE };
            options.to_mut().tolerance =
                Tolerance::Absolute(asked.max(SINGLE_SLACK * precision * Probe::of(pencil).length));
        }
        (options, done)
    }

    fn by_factor<'f>(&self, factoriser: &Factoriser<'f>, factor: &'f Factor, shifted: Shifted) -> Kind<'f> {
        let (matrices, allowed) = (factoriser.matrices, ROUGH * self.options.tolerance.value() * shifted.shift.abs());
        let error = || factor.backward_error * matrices.mean_quotient().max(matrices.softest());
        let refined = factor.backward_error > SLACK * SLACK * EPSILON && error() > allowed;
        Kind::Factor(Inverse { matrices, factor, shifted, refined })
    }

    /// What `route` finds with (A − σB)⁻¹: the caller's own, or by a factor, or by up to `patience` steps of MINRES.
    /// Without a shift, σ is just under the spectrum. `None` if there is no stable factor at the shift.
    pub(super) fn with_inverse(
        &self,
        patience: usize,
        route: &mut dyn FnMut(Kind, Choice) -> Result<Option<Solution>>,
    ) -> Result<Option<Solution>> {
        let Some(Target { shift: Some(shift), choice }) = self.target else {
            let (factoriser, sign) = (self.factoriser.expect("an end is inverted by a factor"), self.options.sign());
            let (factor, LowerBound { shift, .. }) = &under_spectrum(factoriser, sign)?;
            return route(
                self.by_factor(factoriser, factor, Shifted { sign, shift: *shift }),
                Choice::Ends([0, self.options.modes]),
            );
        };
        match (self.pencil.inverse.filter(|&(own, _)| own == shift), self.factoriser) {
            (Some((_, inverse)), _) => route(Kind::Given { shift, inverse }, choice),
            (None, None) => route(Kind::Iterated { shift, patience }, choice),
            (None, Some(factoriser)) => {
                let scale = || if shift == 0.0 { factoriser.matrices.softest() } else { shift.abs() };
                for is_nudged in [false, true] {
                    let shifted = Shifted { sign: 1.0, shift: shift - if is_nudged { NUDGE * scale() } else { 0.0 } };
                    if let Some(factor) = &factoriser.stable(shifted, 0.0)? {
                        return route(self.by_factor(factoriser, factor, shifted), choice);
                    }
                }
                Ok(None)
            }
        }
    }
}
