//! What to solve for, and how.

use crate::error::{Error, Result};
use crate::named::named;
use crate::vectors::Vectors;
use barbell_control::Control;
use std::fmt;
use std::str::FromStr;

named! {
    /// The rule that decides what the next search space is built from.
    Method, "method" {
        /// Krylov spaces of X, and the previous X. At m = 1 this is LOBPCG.
        Base = "base",
        /// Krylov spaces of Y = X⁺ + β(X⁺ − X), shifted by the Ritz values.
        Depth1 = "depth1",
        /// As [`Depth1`](Self::Depth1), shifted by the Rayleigh quotients of Y.
        Nesterov = "nesterov",
        /// Krylov spaces of Y⁺ = X⁺ + βY.
        HeavyBall = "heavy-ball",
        /// Krylov spaces of X and nothing else: Golub and Ye's method, which at m = 1 is
        /// steepest descent.
        SteepestDescent = "steepest-descent",
        /// The span of X⁺ + β(X⁺ − X) and the Krylov vectors of X⁺, without X⁺ itself.
        FixedBeta = "fixed-beta",
    }
}

named! {
    /// How β is chosen at each step.
    Momentum, "momentum" {
        /// Always [`Options::beta`].
        Fixed = "fixed",
        /// The ratio of the first pair's last two residual norms. It may not converge.
        Adaptive = "adaptive",
        /// The smaller of [`Options::beta`] and that ratio.
        Safeguarded = "safeguarded",
    }
}

named! {
    /// The sign given to each new Ritz vector, after turning it towards the old one.
    Signs, "sign rule" {
        /// ±1, drawn for each column and step. This reproduces the paper.
        Random = "random",
        /// (−1)ᵏ at step k.
        Alternate = "alternate",
        /// Always +1.
        Aligned = "aligned",
    }
}

named! {
    /// The preconditioner T ≈ (A − σB)⁻¹.
    Precond, "preconditioner" {
        /// The one that needs the least work. In a [`Plan`](crate::Plan) it means that the caller's own operator
        /// was used.
        Auto = "auto",
        /// The identity, as in the paper.
        None = "none",
        /// The inverse of the diagonal.
        Jacobi = "jacobi",
        /// A Chebyshev polynomial, which needs only products.
        Chebyshev = "chebyshev",
        /// Cholesky without fill.
        Incomplete = "incomplete",
        /// Sparse Cholesky, with σ found automatically.
        Cholesky = "cholesky",
        /// A V-cycle, for a pencil made by [`Pencil::from_levels`](crate::Pencil::from_levels).
        Multigrid = "multigrid",
        /// Algebraic multigrid: a V-cycle on coarser pencils that are made from the matrices.
        Amg = "amg",
    }
}

named! {
    /// The algorithm that finds the pairs.
    Route, "route" {
        /// The block iteration of a [`Method`].
        Iteration = "iteration",
        /// Block Lanczos on factorisations at shifts inside the spectrum, with a count at each.
        Slices = "slices",
        /// A dense eigensolver, followed by counts.
        Dense = "dense",
        /// Lanczos on single vectors, with the matrices themselves or with one inverse.
        Lanczos = "lanczos",
    }
}

/// Which eigenvalues are wanted, if not those at an end of the spectrum.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Window {
    /// The [`modes`](Options::modes) nearest this value. Of two that are equally near, the lower is taken.
    Near(f64),
    /// All from the first value to the second, ends included, however many or few they are.
    Between(f64, f64),
    /// [`modes`](Options::modes) of them, from the one with this number up. The lowest has number 1.
    From(usize),
    /// Half of the [`modes`](Options::modes) from each end. If they are odd, the upper end has one more.
    BothEnds,
    /// The `modes` farthest from this value.
    Farthest(f64),
    /// The first `modes` above this value. If there are too few, the lowest of all follow.
    Above(f64),
    /// The first `modes` below this value. If there are too few, the highest of all follow.
    Below(f64),
    /// Some of the `modes` below a value, and the rest above it.
    Around {
        /// That value.
        value: f64,
        /// How many lie below it.
        below: usize,
    },
    /// The `modes` with the least |λ − `near`| / |λ − `far`|.
    Ratio {
        /// Where the ratio is zero.
        near: f64,
        /// Where it is infinite.
        far: f64,
    },
}

named! {
    /// Whether to prove that no eigenvalue was skipped, by counting them.
    Verify, "verify setting" {
        /// Unless the count is more work than two cores do in about two seconds. Then a second start stands in for it.
        Auto = "auto",
        /// Always, however long the count takes.
        On = "on",
        /// Never.
        Off = "off",
        /// Only if the count is less work than a second start, which otherwise stands in for it.
        Quick = "quick",
    }
}

impl Method {
    /// The paper's choice of β, or `None` for a method that has no β.
    pub fn default_beta(self) -> Option<f64> {
        match self {
            Self::Base | Self::SteepestDescent => None,
            Self::Depth1 | Self::Nesterov => Some(0.25),
            Self::HeavyBall => Some(0.1),
            Self::FixedBeta => Some(0.84),
        }
    }

    /// The sign rule under which the method behaves as in the paper.
    pub fn default_signs(self) -> Signs {
        if self == Self::FixedBeta { Signs::Aligned } else { Signs::Random }
    }
}

/// When the iteration forgets its momentum and takes one step from X alone.
///
/// The base method acts like conjugate gradients once the Rayleigh quotient is nearly quadratic, and like them
/// it gains from a restart at that point.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Restart {
    /// As in the paper.
    Never,
    /// After every so many steps.
    Every(usize),
    /// After steps 10, 25, 47, 80, 130, …, each gap half as long again as the last.
    Auto,
}

impl fmt::Display for Restart {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Never => formatter.pad("never"),
            Self::Every(period) => period.fmt(formatter),
            Self::Auto => formatter.pad("auto"),
        }
    }
}

impl FromStr for Restart {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match (text.trim().to_lowercase().as_str(), text.trim().parse::<f64>()) {
            ("never", _) | (_, Ok(0.0)) => Ok(Self::Never),
            ("auto", _) => Ok(Self::Auto),
            (_, Ok(period)) if period > 0.0 && period.fract() == 0.0 => Ok(Self::Every(period as usize)),
            _ => Err(Error::Option(format!("unknown restart rule '{text}': give never, auto or a number of steps"))),
        }
    }
}

/// When a pair (ρ, x) with xᵀBx = 1 has converged.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Tolerance {
    /// ‖Ax − ρBx‖₂ ≤ tolerance·|ρ|·‖Bx‖₂, which no scaling of A or B changes. An
    /// eigenvalue that is zero to rounding is measured against the largest one found.
    Relative(f64),
    /// ‖Ax − ρBx‖₂ ≤ tolerance: the paper's test.
    Absolute(f64),
}

/// An eigenvalue's error is the square of its vector's, so this gives the eigenvalues to full precision.
pub(crate) const DEFAULT_TOLERANCE: f64 = 1e-8;

impl Default for Tolerance {
    fn default() -> Self {
        Self::Relative(DEFAULT_TOLERANCE)
    }
}

impl Tolerance {
    /// The bound on the residual, of either kind.
    pub fn value(self) -> f64 {
        match self {
            Self::Relative(value) | Self::Absolute(value) => value,
        }
    }
}

/// Far beyond the m ≤ 5 at which larger Krylov spaces stop paying.
const LARGEST_M: usize = 200;

/// The range of targets and interval ends. It is wider than any ratio of the entries that a pencil may have.
const VALUES: std::ops::RangeInclusive<f64> = -1e150..=1e150;

/// Settings for [`solve`](crate::solve). What is left `None` is chosen to suit the problem.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// How many eigenpairs to find.
    pub modes: usize,
    /// Find the largest eigenvalues, not the smallest.
    pub largest: bool,
    /// Find other eigenvalues than those at one end. It takes none of the iteration's settings.
    pub window: Option<Window>,
    /// The algorithm. Giving any of the iteration's own settings below also selects the iteration.
    pub route: Option<Route>,
    /// The momentum rule.
    pub method: Option<Method>,
    /// The degree of the Krylov spaces.
    pub m: Option<usize>,
    /// The momentum weight, or its cap when safeguarded.
    pub beta: Option<f64>,
    /// How β changes from step to step.
    pub momentum: Momentum,
    /// The sign rule.
    pub signs: Option<Signs>,
    /// When to forget the momentum.
    pub restart: Option<Restart>,
    /// The preconditioner.
    pub precond: Precond,
    /// Iterate on exactly this many vectors, at least `modes`, starting on the finest level; only verification
    /// adds more. With `None` the block gets spare vectors and grows to cover a cluster, and multigrid starts
    /// from the modes of the coarser levels.
    pub block: Option<usize>,
    /// Build no Krylov space for a pair that has converged.
    pub locking: bool,
    /// The stopping test.
    pub tolerance: Tolerance,
    /// Give up after this many iterations, or steps of Lanczos.
    pub max_iterations: usize,
    /// Whether to count the eigenvalues and find any that were missed. Slices and the dense
    /// solver always count.
    pub verify: Verify,
    /// Seeds the start and the random signs.
    pub seed: u64,
    /// Vectors to start from. Random ones make up for missing or dependent columns.
    pub start: Option<Vectors>,
    /// A single vector near the first wanted one. Lanczos starts from it, and other routes may.
    pub first_vector: Option<Vectors>,
    /// Estimates of the lowest eigenvalues, ascending, such as those of a coarser mesh. They are used to choose
    /// a shift and a block size. The first should be an underestimate. Those past `modes` should be
    /// overestimates, and show where a cluster ends.
    pub expected: Vec<f64>,
    /// Refuse, before allocating, a basis or factorisation of more bytes than this.
    pub memory_limit: f64,
    /// Receives progress reports, and can cancel the solve at any stage.
    pub control: Control,
    /// Keep the pool's idle threads spinning between kernels, for half a millisecond at most.
    /// It speeds up problems of under about 10⁵ unknowns, and suits a pool with no other work.
    pub spin: bool,
    /// Take pairs at the [rounding limit](crate::Outcome::RoundingLimit) as converged, however small the tolerance.
    pub accept_rounding_limit: bool,
}

impl Options {
    /// The fastest route to the `modes` lowest eigenpairs.
    pub fn new(modes: usize) -> Self {
        Self {
            modes,
            largest: false,
            window: None,
            route: None,
            method: None,
            m: None,
            beta: None,
            momentum: Momentum::Fixed,
            signs: None,
            restart: None,
            precond: Precond::Auto,
            block: None,
            locking: true,
            tolerance: Tolerance::default(),
            max_iterations: 20_000,
            verify: Verify::Auto,
            seed: 1,
            start: None,
            first_vector: None,
            expected: Vec::new(),
            memory_limit: 16e9,
            control: Control::new(),
            spin: false,
            accept_rounding_limit: false,
        }
    }

    /// `method` as the paper runs it: a block of exactly `modes` vectors, with no
    /// preconditioner and no locking.
    pub fn paper(modes: usize, method: Method, m: usize) -> Self {
        Self {
            method: Some(method),
            m: Some(m),
            restart: Some(Restart::Never),
            precond: Precond::None,
            block: Some(modes),
            locking: false,
            ..Self::new(modes)
        }
    }

    /// −1 if the iteration runs on −A, else 1.
    pub(crate) fn sign(&self) -> f64 {
        if self.largest { -1.0 } else { 1.0 }
    }

    pub(crate) fn accepts_rounding_limit(&self) -> bool {
        let is_ordinary = matches!(self.tolerance, Tolerance::Relative(tolerance) if tolerance >= DEFAULT_TOLERANCE);
        is_ordinary || self.accept_rounding_limit
    }

    /// A shift a little under the expected eigenvalues.
    pub(crate) fn expected_shift(&self) -> Option<f64> {
        let [lowest, .., highest] = self.expected[..] else { return None };
        Some(lowest - 0.01 * (highest - lowest))
    }

    /// The first setting given that only the iteration has a use for.
    pub(crate) fn iteration_setting(&self) -> Option<&'static str> {
        let given = [
            (self.method.is_some(), "method"),
            (self.m.is_some(), "m"),
            (self.beta.is_some(), "beta"),
            (self.momentum != Momentum::Fixed, "momentum rule"),
            (self.signs.is_some(), "sign rule"),
            (self.restart.is_some(), "restart rule"),
            (!matches!(self.precond, Precond::Auto | Precond::Cholesky), "preconditioner"),
            (self.block.is_some(), "block"),
            (!self.locking, "locking setting"),
            (self.start.is_some(), "start"),
        ];
        given.into_iter().find_map(|(is_given, name)| is_given.then_some(name))
    }

    fn check_window(&self, size: usize) -> Result<()> {
        let refuse = |message: String| Err(Error::Option(message));
        match self.window {
            Some(_) if self.largest => refuse("a window inside the spectrum cannot be its largest end too".into()),
            Some(_) if self.route == Some(Route::Iteration) => {
                refuse("the iteration finds only the ends of the spectrum".into())
            }
            Some(
                Window::Near(target)
                | Window::Farthest(target)
                | Window::Above(target)
                | Window::Below(target)
                | Window::Around { value: target, .. }
                | Window::Ratio { near: target, .. }
                | Window::Ratio { far: target, .. },
            ) if !VALUES.contains(&target) => {
                refuse(format!("the target must be from -1e150 to 1e150, not {target:e}"))
            }
            Some(Window::Around { below, .. }) if below > self.modes => {
                refuse(format!("{below} of {} modes cannot lie below the value", self.modes))
            }
            Some(Window::Ratio { near, far }) if near == far => refuse("the two values of a ratio must differ".into()),
            Some(Window::Between(..) | Window::From(_)) if self.route == Some(Route::Lanczos) => {
                refuse("Lanczos cannot number the eigenvalues or find all in an interval".into())
            }
            Some(Window::Between(low, high)) if !(VALUES.contains(&low) && VALUES.contains(&high)) => {
                refuse("the ends of the interval must be from -1e150 to 1e150".into())
            }
            Some(Window::Between(low, high)) if low > high => {
                refuse(format!("the interval must ascend, but runs from {low} to {high}"))
            }
            Some(Window::From(0)) => refuse("the modes are numbered from 1".into()),
            Some(Window::From(first)) if first - 1 > size - self.modes => refuse(format!(
                "the modes asked for reach number {}, but the problem has only {size} unknowns",
                (first - 1).saturating_add(self.modes)
            )),
            _ => match self
                .iteration_setting()
                .filter(|_| self.window.is_some() || self.route.is_some_and(|route| route != Route::Iteration))
            {
                Some(setting) if self.route == Some(Route::Lanczos) => refuse(format!("Lanczos takes no {setting}")),
                Some(setting) => {
                    refuse(format!("these eigenvalues are found by slices of the spectrum, which take no {setting}"))
                }
                None => Ok(()),
            },
        }
    }

    pub(crate) fn check(&self, size: usize, is_complex: bool) -> Result<()> {
        let require = |holds: bool, message: String| {
            if holds { Ok(()) } else { Err(Error::Option(message)) }
        };
        let (modes, tolerance) = (self.modes, self.tolerance.value());
        require(size > 0, "the problem has no unknowns".into())?;
        require(modes > 0, "modes must be at least 1".into())?;
        require(modes <= size, format!("{modes} modes were asked for, but the problem has only {size} unknowns"))?;
        self.check_window(size)?;
        require(tolerance > 0.0 && tolerance.is_finite(), format!("the tolerance must be positive, not {tolerance}"))?;
        require(self.restart != Some(Restart::Every(0)), "the restart period must be at least 1".into())?;
        if let Some(m) = self.m {
            require((1..=LARGEST_M).contains(&m), format!("m must be from 1 to {LARGEST_M}, not {m}"))?;
        }
        if let Some(beta) = self.beta {
            require(beta.abs() <= 10.0, format!("beta must be from -10 to 10, not {beta}"))?;
        }
        if let Some(block) = self.block {
            require(
                (modes..=size).contains(&block),
                format!("block must be from {modes} (the modes) to {size} (the unknowns), not {block}"),
            )?;
        }
        require(
            self.expected.is_sorted() && (self.expected.is_empty() || !self.largest),
            "the expected eigenvalues must be the lowest, in ascending order".into(),
        )?;
        require(
            self.first_vector.as_ref().is_none_or(|it| it.columns() == 1),
            "the first vector must be a single one".into(),
        )?;
        for start in self.start.iter().chain(&self.first_vector) {
            if start.rows() != size {
                return Err(Error::Shape(format!(
                    "the start has {} rows, but the problem has {size} unknowns",
                    start.rows()
                )));
            }
            if start.imaginary().is_some() && !is_complex {
                return Err(Error::Shape("the start is complex, but the problem is real".into()));
            }
        }
        Ok(())
    }
}
