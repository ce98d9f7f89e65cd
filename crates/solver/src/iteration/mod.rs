//! The one iteration: Algorithm 5.1 of M. Baker and S. Pollock, *Applying acceleration to
//! Krylov subspace eigenvalue solvers*. A block of one vector gives their Algorithm 3.1,
//! and the rules in [`momentum`] give each case of their Algorithm 2.1.
//!
//! [`Iteration::step`] is the body of the paper's loop. It departs from the paper in
//! these ways:
//!
//! - The sign of each Ritz vector is chosen by a rule. The paper leaves it open, yet Y
//!   depends on it.
//! - Y and Θ are formed at the top of a step, not at the foot of the one before, because
//!   an adaptive β needs the residual in between.
//! - The heavy ball adds βY, as in the paper's text; its algorithms subtract it.
//! - A preconditioner T, locking and restarts are optional.

mod assess;
mod basis;
mod gram;
mod momentum;
mod penalty;
mod ritz;
mod start;

use crate::dense::Mat;
use crate::error::Result;
use crate::factor::LowerBound;
use crate::kernels::Panel;
use crate::measure::{Pair, Residual, StoppingTest};
use crate::options::{DEFAULT_TOLERANCE, Method, Options};
use crate::pencil::Pencil;
use crate::precond::{Preconditioner, Target};
use crate::rounding::{EPSILON, Rounding};
use crate::solution::{Observer, Outcome, Plan, Step};
use barbell_control::Stage;
use basis::Basis;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use ritz::{Frame, Metric, Ritz};

pub(crate) struct Iteration<'a> {
    pub(crate) pencil: &'a Pencil<'a>,
    pub(crate) options: &'a Options,
    pub(crate) plan: Plan,
    /// The stage under which the steps are reported to the control.
    pub(crate) stage: Stage,
    basis: Basis<'a>,
    /// The Ritz values of sign·A, ascending.
    rho: Vec<f64>,
    residuals: Vec<Residual>,
    /// The rounding model's figures for the wanted pairs. Empty until they are needed.
    rounding: Vec<Rounding>,
    /// The state of each pair, as last assessed from those values, residuals and figures.
    pub(crate) pairs: Vec<Pair>,
    /// The least upper bound met so far on the first eigenvalue beyond the block.
    pub(crate) next: Option<f64>,
    /// The previous X, or for the heavy ball the previous Y, in the coordinates of [X P].
    memory: Mat,
    /// The residuals a step ago.
    last_residuals: Vec<Residual>,
    lower_bound: Option<LowerBound>,
    softest: Option<f64>,
    /// The norm of the last projected problem.
    projected_norm: f64,
    /// Whether that problem's rounding error would exceed the accuracy needed of some wanted value.
    graded: bool,
    /// The iteration at which to give up.
    pub(crate) last_iteration: usize,
    stopping: StoppingTest,
    random: Xoshiro256PlusPlus,
    /// The steps taken, and the last one's β.
    steps: usize,
    beta: Option<f64>,
    /// The state at the start and after each step.
    pub(crate) history: Vec<Step>,
}

impl<'a> Iteration<'a> {
    /// An iteration with no vectors yet: see [`start`].
    pub(crate) fn new(pencil: &'a Pencil<'a>, options: &'a Options, plan: Plan) -> Self {
        Self {
            pencil,
            options,
            plan,
            stage: Stage::Iterating,
            basis: Basis::new(pencil, options.sign()),
            rho: Vec::new(),
            residuals: Vec::new(),
            rounding: Vec::new(),
            pairs: Vec::new(),
            next: None,
            memory: Mat::new(),
            last_residuals: Vec::new(),
            lower_bound: None,
            softest: None,
            projected_norm: 0.0,
            graded: false,
            last_iteration: options.max_iterations,
            stopping: StoppingTest::new(options.tolerance),
            random: Xoshiro256PlusPlus::seed_from_u64(options.seed),
            steps: 0,
            beta: None,
            history: Vec::new(),
        }
    }

    /// One pass of the paper's loop, on the `active` columns. Returns its β.
    fn step(&mut self, active: &[usize], preconditioner: &mut dyn Preconditioner) -> Result<Option<f64>> {
        let Plan { method, m, signs, .. } = self.plan;
        let k = self.steps();

        // Lines 11–13: Y and Θ.
        let beta = self.options.momentum.beta(self.plan.beta, self.residual_ratio());
        let x = Mat::identity(self.basis.kept, self.basis.width);
        let y = method.extrapolate(&x, &self.memory, beta);
        let theta = method.shifts(&self.rho, &y, &self.basis.gram);

        // Lines 3–5: the Krylov space of each yᵢ.
        let seeds = method.seeds_with_momentum().then_some(&y);
        self.basis.build_krylov(seeds, &theta, active, m, preconditioner);

        // Lines 6–8: orthonormalise, project, and find the b smallest pairs.
        let subspace = method.subspace(&y, self.basis.len());
        let (frame, mut ritz) = self.rayleigh_ritz(self.basis.width, subspace.as_ref())?;
        frame.orient(&mut ritz, || signs.draw(k, &mut self.random));

        // Lines 9–10: X⁺ = ZV, and its Ritz values.
        let remembered = method.remembers(&x, &y).filter(|_| self.keeps_momentum());
        let previous = std::mem::replace(&mut self.memory, Mat::new());
        let next = self.advance(&frame, &ritz, remembered, active)?;

        Ok(match method {
            Method::Base if frame.untouched => momentum::implied_beta(&next, &previous),
            _ => method.default_beta().map(|_| beta),
        })
    }

    /// The `count` lowest Ritz pairs in the basis, or in a `subspace` of it if that holds as many.
    fn rayleigh_ritz(&mut self, count: usize, subspace: Option<&Mat>) -> Result<(Frame, Ritz)> {
        let metric = self.metric();
        let frame = Frame::new(&mut self.basis, metric, subspace.is_none())?;
        let ritz = frame.lowest(&self.basis, count, subspace, self.graded.then_some(&self.options.control))?;
        if ritz.len() < count && subspace.is_some() {
            return self.rayleigh_ritz(count, None);
        }
        let needed = if count > self.width() { count } else { self.options.modes };
        if ritz.len() < needed.min(self.basis.len())
            && matches!(metric, Metric::Shifted(_))
            && self.pencil.is_definite()
        {
            // With a definite mass, a value that looked infinite is merely huge.
            let frame = Frame::new(&mut self.basis, Metric::Mass, true)?;
            return frame.lowest(&self.basis, count, None, Some(&self.options.control)).map(|ritz| (frame, ritz));
        }
        Ok((frame, ritz))
    }

    /// Moves to the Ritz vectors, keeping the `carried` columns of `remembered` in the
    /// basis. Returns the new basis in the coordinates of the old.
    fn advance(&mut self, frame: &Frame, ritz: &Ritz, remembered: Option<&Mat>, carried: &[usize]) -> Result<Mat> {
        let width = ritz.len();
        if width < self.basis.width.min(self.options.modes).max(1) {
            return Err(self.pencil.too_few_finite(width, self.options.modes));
        }
        let carried = if remembered.is_some() { carried } else { &[] };
        let (next, memory) = frame.next_basis(ritz, remembered.unwrap_or(&Mat::new()), carried);
        self.next = ritz.next.into_iter().chain(self.next.filter(|_| width == self.width())).reduce(f64::min);
        self.basis.advance(&next, width, frame.condition);
        // A column with nothing to remember starts afresh, with y along x.
        let entry = |i, j| {
            if carried.binary_search(&j).is_ok() { memory[(i, j)] } else { f64::from(i == j) }
        };
        self.memory = Mat::from_fn(self.basis.kept, width, entry);

        self.rho = self.basis.quotients();
        self.projected_norm = ritz.norm;
        if let Some(matrices) = self.pencil.matrices().filter(|_| self.basis.is_compensated()) {
            penalty::solve_rows(matrices, self.options.sign(), &self.rho, self.basis.ritz_vectors_mut());
        }
        self.last_residuals = std::mem::replace(&mut self.residuals, self.basis.residuals(&self.rho));
        self.rounding.clear();
        // Where the projection has lost a value's digits, the products just taken restore them.
        for (rho, fresh) in self.rho.iter_mut().zip(self.basis.quotients()) {
            if (*rho - fresh).abs() > DEFAULT_TOLERANCE * fresh.abs() {
                *rho = fresh;
            }
        }
        Ok(next)
    }

    /// Iterates until the first `wanted` pairs converge or the run must stop. Returns `None` when `pause` asks
    /// to, so that the caller can change the block or the preconditioner.
    pub(crate) fn run(
        &mut self,
        wanted: usize,
        preconditioner: &mut dyn Preconditioner,
        observer: &mut Observer,
        mut pause: impl FnMut(&Self) -> bool,
    ) -> Result<Option<Outcome>> {
        self.stopping.begin(self.steps());
        loop {
            let outcome = self.assess(wanted.min(self.width()), observer);
            let cancelled = self.options.control.report(self.stage, Some(self.stopping.share_done())).is_err();
            let outcome = outcome.or(cancelled.then_some(Outcome::Interrupted));
            if outcome.is_some() || pause(self) {
                return Ok(outcome);
            }
            let (wanted, converged) = (wanted.min(self.width()), self.converged());
            preconditioner.retarget(Target { pairs: &self.pairs, wanted, converged, idle: self.idle() });
            self.adopt_lower_bound(preconditioner);
            self.beta = self.step(&self.active(wanted), preconditioner)?;
            self.steps += 1;
        }
    }

    /// Whether the next step's Y will differ from its X. With β = 0 it does not, and
    /// the previous X leaves the search space.
    fn keeps_momentum(&self) -> bool {
        let Plan { method, beta, restart, .. } = self.plan;
        let weightless = method.default_beta().is_some() && self.options.momentum.beta(beta, 1.0) == 0.0;
        !weightless && !restart.follows(self.steps())
    }

    fn residual_ratio(&self) -> f64 {
        self.last_residuals
            .first()
            .filter(|last| last.norm > 0.0)
            .map_or(0.0, |last| self.residuals[0].norm / last.norm)
    }

    pub(crate) fn adopt_lower_bound(&mut self, preconditioner: &dyn Preconditioner) {
        if let Some(bound) = preconditioner.lower_bound() {
            self.lower_bound = Some(bound);
            self.stopping.min_error_bound = self.stopping.min_error_bound.max(bound.error_bound);
        }
    }

    /// With a lower bound, the shift is put as far under it as the wanted values are above,
    /// so that the reciprocal Ritz values are all of one size. If they are all at the bound,
    /// it keeps half the digits of the inner product clear of rounding.
    fn metric(&mut self) -> Metric {
        let Some(LowerBound { shift, .. }) = self.lower_bound else {
            return Metric::Mass;
        };
        let softest = self.softest();
        let above = self.rho.iter().take(self.options.modes).next_back().map_or(softest, |wanted| wanted - shift);
        Metric::Shifted(shift - above.max(self.stopping.min_error_bound.max(EPSILON * softest) / EPSILON.sqrt()))
    }

    pub(crate) fn steps(&self) -> usize {
        self.steps
    }

    pub(crate) fn width(&self) -> usize {
        self.basis.width
    }

    pub(crate) fn products(&self) -> u64 {
        self.basis.products
    }

    pub(crate) fn into_vectors(self) -> Vec<Panel> {
        self.basis.into_ritz_vectors()
    }
}
