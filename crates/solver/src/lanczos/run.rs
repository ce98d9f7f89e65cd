//! One run of Lanczos from one start: when to look at its Ritz pairs, and when it is done.
//!
//! A run sees one vector of each eigenspace. So it ends when the wanted pairs that it can see have converged, and a
//! further run, kept orthogonal to those, looks for more copies of them.

use super::outlook::{Needs, Node};
use super::recurrence::{Recurrence, Ritz};
use super::transform::{FIRST_REVIEW, Halt};
use crate::options::{DEFAULT_TOLERANCE, Tolerance};
use crate::solution::Outcome;
use crate::target::{Choice, Chosen, HIGH, LOW, OUTWARDS};
use crate::work;
use barbell_control::Stage;

/// The share of the tolerance that the estimated residuals must meet, which leaves room for the true ones.
const SAFETY: f64 = 0.5;

/// Rounding in the largest θ of an inverse swamps those that are this many times smaller.
const RANGE: f64 = 1e4;

/// Ritz values beyond the wanted ones that are kept as estimates.
const ESTIMATES: usize = 3;

/// What a run is for.
pub(super) struct Task<'a> {
    pub(super) choice: Choice,
    /// At each end, the innermost θ at which an eigenvalue that is still missing would matter.
    pub(super) tests: [Option<f64>; 2],
    /// Whether the start is random, so that its weights tell of the spectrum.
    pub(super) is_random: bool,
    /// How much an inverse lengthened the start.
    pub(super) gain: f64,
    /// The most vectors in the basis.
    pub(super) capacity: usize,
    pub(super) most_steps: usize,
    /// Given what the run needs and its present estimates of the wanted θ, tells whether to give up.
    pub(super) review: &'a mut dyn FnMut(&Recurrence, Needs, &[f64]) -> bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    /// It has added pairs.
    Found,
    /// It has found nothing, and would have found whatever was at its tests.
    Cleared,
    /// It has found only the dominant pairs of an inverse, which must be locked before the others can be.
    Swamped,
    /// The pairs have not converged.
    Stopped(Outcome),
}

pub(super) struct Run {
    pub(super) end: End,
    pub(super) pairs: Vec<Ritz>,
    /// The next Ritz values.
    pub(super) estimates: Vec<f64>,
}

/// The outer Ritz pairs at one moment.
struct View {
    /// Ascending.
    values: Vec<f64>,
    /// The choice among the locked values and these, in that order.
    chosen: Chosen,
    /// At each end, the wanted ones and the next, outermost first, with their eigenvectors of T.
    nodes: [Vec<(Node, Vec<f64>)>; 2],
    wanted: [usize; 2],
}

/// The Lanczos polynomials pⱼ at a point beyond every Ritz value.
///
/// An eigenvector there, or further out, makes up at most 1/√Σpⱼ² of the start. A random start has more than
/// δ/√n of any vector, but for a chance of δ (J. van Dorsselaer, M. Hochstenbach and H. van der Vorst, 2001).
struct Growth {
    point: f64,
    last_two: [f64; 2],
    sum: f64,
}

impl Growth {
    fn advance(&mut self, recurrence: &Recurrence) {
        let (matrix, j, [older, old]) = (&recurrence.matrix, recurrence.steps() - 1, self.last_two);
        let back = if j > 0 { matrix.couplings[j - 1] * older } else { 0.0 };
        let new = ((self.point - matrix.diagonal[j]) * old - back) / matrix.couplings[j];
        (self.last_two, self.sum) = ([old, new], self.sum + new * new);
    }
}

/// The chance that is left of missing an eigenvalue. It costs steps as digits do, and so follows the tolerance.
fn risk(tolerance: Tolerance) -> f64 {
    (1e3 * tolerance.value()).clamp(1e-5, 1e-2)
}

/// The residual of C that gives a pair with value `theta` the tolerance in A and B.
pub(super) fn goal(tolerance: Tolerance, shift: Option<f64>, theta: f64) -> f64 {
    let allowed =
        |value: f64| if let Tolerance::Relative(share) = tolerance { share * value.abs() } else { tolerance.value() };
    SAFETY
        * match shift {
            None => allowed(theta),
            // The pair must also be good enough to be told from its neighbours.
            Some(shift) => {
                let share = if let Tolerance::Relative(share) = tolerance { share } else { 0.0 };
                (allowed(shift + theta.recip()) * theta.abs()).min(share.max(DEFAULT_TOLERANCE)) * theta.abs()
            }
        }
}

pub(super) struct Runner<'t, 'r, 'a> {
    pub(super) recurrence: Recurrence<'r, 'a>,
    task: Task<'t>,
    growth: [Option<Growth>; 2],
    /// How many times longer a residual has been seen to be in A and B than in C.
    strictness: f64,
    /// The steps taken, which a restart does not undo.
    pub(super) steps: usize,
}

impl<'t, 'r, 'a> Runner<'t, 'r, 'a> {
    pub(super) fn new(recurrence: Recurrence<'r, 'a>, task: Task<'t>) -> Self {
        let is_inverse = recurrence.transform.shift().is_some();
        let growth = [LOW, HIGH].map(|end| {
            // An inverse has multiplied the start's part along each eigenvector by its θ.
            let point = task.tests[end]?;
            let first =
                if is_inverse { ((OUTWARDS[end] * point).max(0.0) / task.gain).max(RANGE.powi(-2)) } else { 1.0 };
            Some(Growth { point, last_two: [0.0, first], sum: first * first })
        });
        Self { recurrence, task, growth, strictness: 1.0, steps: 0 }
    }

    pub(super) fn run(&mut self) -> Result<Run, Halt> {
        let (options, work_before) = (self.recurrence.transform.options, self.recurrence.transform.work);
        let (mut next_look, mut next_review, mut last_look) = (1, FIRST_REVIEW, (0, f64::INFINITY));
        let (mut first_shortfall, mut done) = (0.0, 0.0);
        loop {
            let was_cleared = self.has_grown();
            self.recurrence.expand()?;
            self.steps += 1;
            if self.steps == self.recurrence.steps() {
                self.growth.iter_mut().flatten().for_each(|growth| growth.advance(&self.recurrence));
            }
            let stop = match options.control.report(Stage::Iterating, Some(done)) {
                Err(_) => Some(Outcome::Interrupted),
                Ok(()) => (self.steps >= self.task.most_steps).then_some(Outcome::IterationLimit),
            };
            let is_full = self.recurrence.steps() >= self.task.capacity;
            let must_look =
                stop.is_some() || is_full || self.recurrence.is_exhausted() || self.has_grown() != was_cleared;
            if !must_look && self.steps < next_look.min(next_review) {
                continue;
            }

            let view = self.view();
            if let Some(run) = self.conclude(&view) {
                return Ok(run);
            }
            if let Some(outcome) = stop {
                return Ok(self.end(End::Stopped(outcome), &view, |_| true));
            }
            if self.steps >= next_review {
                next_review = self.steps + self.steps / 2;
                let (needs, wanted) = (self.needs(&view), Vec::from_iter(view.wanted().map(|(node, _)| node.value)));
                if (self.task.review)(&self.recurrence, needs, &wanted) {
                    let is_useful = view.wanted().all(|(node, _)| node.residual < 1e-2 * node.value.abs());
                    return Ok(self.end(End::Stopped(Outcome::Stagnated), &view, |_| is_useful));
                }
            }
            if is_full {
                self.restart(&view)?;
            }

            // Looks and steps past convergence cost about the same, unless the rate foretells convergence sooner.
            let shortfall = view.wanted().map(|(node, _)| (node.residual / node.goal).ln()).fold(0.0, f64::max);
            let step = (self.recurrence.transform.work - work_before) / self.steps as f64;
            let look = 2.0 * work::SEARCHED * (self.recurrence.steps() * (5 + view.values.len())) as f64;
            self.recurrence.transform.work += look;
            let foretold = shortfall * (self.steps - last_look.0) as f64 / (last_look.1 - shortfall);
            let balanced = (2.0 * self.steps as f64 * look / step).sqrt();
            let wait = if foretold > 0.0 { balanced.min(0.7 * foretold) } else { balanced };
            let lacking = self.task.choice.count().saturating_sub(self.recurrence.locked.len() + self.steps);
            (next_look, last_look) = (self.steps + (wait as usize).max(lacking / 2).max(1), (self.steps, shortfall));
            first_shortfall = shortfall.max(first_shortfall);
            done = if first_shortfall > 0.0 { 1.0 - shortfall / first_shortfall } else { 0.0 };
        }
    }

    fn has_grown_at(&self, end: usize) -> bool {
        let transform = &self.recurrence.transform;
        let needed = transform.pencil.size() as f64 / risk(transform.options.tolerance).powi(2);
        self.growth[end].as_ref().is_none_or(|growth| growth.sum >= needed)
    }

    fn has_grown(&self) -> bool {
        self.has_grown_at(LOW) && self.has_grown_at(HIGH)
    }

    fn goal(&self, theta: f64) -> f64 {
        let Recurrence { transform, noise, norm, .. } = &self.recurrence;
        (goal(transform.options.tolerance, transform.shift(), theta) / self.strictness)
            .max(noise * norm)
            .max(f64::MIN_POSITIVE)
    }

    /// The numbers of so many Ritz values at each end, ascending.
    fn numbers(&self, [low, high]: [usize; 2]) -> Vec<usize> {
        let steps = self.recurrence.steps();
        (0..steps).filter(|&number| number < low || number + high >= steps).collect()
    }

    fn view(&self) -> View {
        let Recurrence { matrix, locked, transform, .. } = &self.recurrence;
        let most = self.task.choice.most().map(|most| if most > 0 { most + ESTIMATES } else { 1 });
        let values = matrix.values(&self.numbers(most));
        let all = Vec::from_iter(locked.iter().map(|pair| pair.value).chain(values.iter().copied()));
        let handicap = |index: usize| if index < locked.len() { 0.0 } else { 2.0 * self.goal(all[index]) };
        let chosen = self.task.choice.among(&all, handicap);
        let wanted = chosen.ends.each_ref().map(|end| end.iter().filter(|&&index| index >= locked.len()).count());

        let outer = |end: usize| {
            let (count, last) = ((wanted[end] + 1).min(values.len()), values.len() - 1);
            (0..count).map(move |place| if end == LOW { place } else { last - place })
        };
        let needed =
            Vec::from_iter((0..values.len()).filter(|&at| at <= wanted[LOW] || at + wanted[HIGH] + 1 >= values.len()));
        let vectors = matrix.vectors(&Vec::from_iter(needed.iter().map(|&at| values[at])));
        let has_weights = self.task.is_random && transform.shift().is_none() && self.steps == matrix.len();
        let coupling = if self.recurrence.is_exhausted() { 0.0 } else { self.recurrence.coupling() };
        let node = |at: usize| {
            let vector = vectors[needed.partition_point(|&other| other < at)].clone();
            let eigenvalues = if has_weights { transform.pencil.size() as f64 * vector[0] * vector[0] } else { 1.0 };
            let residual = (coupling * vector[vector.len() - 1]).abs();
            (Node { value: values[at], residual, goal: self.goal(values[at]), eigenvalues }, vector)
        };
        View { nodes: [LOW, HIGH].map(|end| outer(end).map(node).collect()), values, chosen, wanted }
    }

    /// The run, if it is over.
    fn conclude(&mut self, view: &View) -> Option<Run> {
        let has_converged = |node: &Node| node.residual <= node.goal;
        if self.recurrence.transform.shift().is_some() {
            let dominant = [LOW, HIGH].map(|end| view.nodes[end][0].0);
            let dominant =
                if dominant[LOW].value.abs() > dominant[HIGH].value.abs() { dominant[LOW] } else { dominant[HIGH] };
            let is_clear = |node: &Node| node.value.abs() * RANGE >= dominant.value.abs();
            // Too few pairs, or a cut that low, may also mean that rounding hides the rest.
            let is_hidden = view.chosen.cuts.iter().flatten().any(|cut| cut.abs() * RANGE < dominant.value.abs());
            let is_short = !view.chosen.is_complete && self.recurrence.is_exhausted();
            if is_hidden || is_short || !view.wanted().all(|(node, _)| is_clear(node)) {
                let clear = || view.wanted().map(|(node, _)| node).filter(|node| is_clear(node));
                if !(has_converged(&dominant) && clear().all(has_converged)) {
                    return None;
                }
                let mut run = self.end(End::Swamped, view, is_clear);
                if !clear().any(|node| node.value == dominant.value) {
                    let (node, vector) =
                        view.nodes.iter().map(|nodes| &nodes[0]).find(|it| it.0.value == dominant.value)?;
                    run.pairs.extend(self.recurrence.ritz_pairs(&[node.value], std::slice::from_ref(vector)));
                }
                return Some(run);
            }
        }
        let is_exhausted = self.recurrence.is_exhausted();
        let is_closed = |end: usize| {
            let (Some(cut), Some((next, _))) = (view.chosen.cuts[end], view.nodes[end].get(view.wanted[end])) else {
                return view.chosen.cuts[end].is_none() || is_exhausted;
            };
            // Beyond such a cut lie the θ near zero, which the start all but lacks.
            if self.recurrence.transform.shift().is_some() && OUTWARDS[end] * cut < 0.0 && self.steps < FIRST_REVIEW {
                return is_exhausted;
            }
            match view.wanted == [0, 0] {
                true => self.has_grown_at(end) || has_converged(next),
                false => next.residual <= OUTWARDS[end] * (cut - next.value) || has_converged(next),
            }
        };
        let is_over = (view.chosen.is_complete || is_exhausted)
            && view.wanted().all(|(node, _)| has_converged(node))
            && is_closed(LOW)
            && is_closed(HIGH);
        if !is_over {
            return None;
        }
        let run = self.end(if view.wanted == [0, 0] { End::Cleared } else { End::Found }, view, |_| true);
        self.is_strict_enough(&run.pairs).then_some(run)
    }

    /// Whether the residuals are small enough in A and B too. If not, the goals are lowered.
    fn is_strict_enough(&mut self, pairs: &[Ritz]) -> bool {
        let (scale, mut strictness) = (self.recurrence.residual_scale(), 0f64);
        for pair in pairs.iter().filter(|_| !self.recurrence.is_exhausted()).collect::<Vec<_>>() {
            let Some(weighted) = self.recurrence.transform.weighted(&pair.vector) else { break };
            let ratio = scale / weighted.dot(&weighted).sqrt();
            let Recurrence { transform, noise, norm, .. } = &self.recurrence;
            let goal = goal(transform.options.tolerance, transform.shift(), pair.value);
            if pair.residual > noise * norm && pair.residual * ratio > goal {
                strictness = strictness.max(ratio / SAFETY);
            }
        }
        self.strictness = self.strictness.max(strictness);
        strictness == 0.0
    }

    /// Ends with those of the wanted pairs that `is_kept` accepts.
    fn end(&mut self, end: End, view: &View, is_kept: impl Fn(&Node) -> bool) -> Run {
        let kept = view.wanted().filter(|(node, _)| is_kept(node));
        let (values, vectors): (Vec<f64>, Vec<Vec<f64>>) =
            kept.map(|(node, vector)| (node.value, vector.clone())).unzip();
        let inner = &view.values[view.wanted[LOW]..view.values.len() - view.wanted[HIGH]];
        let near = |end: usize| if view.chosen.cuts[end].is_some() { ESTIMATES.min(inner.len()) } else { 0 };
        let estimates = inner[..near(LOW)].iter().chain(&inner[(inner.len() - near(HIGH)).max(near(LOW))..]);
        Run { end, estimates: estimates.copied().collect(), pairs: self.recurrence.ritz_pairs(&values, &vectors) }
    }

    fn needs(&self, view: &View) -> Needs {
        let lacking = self.task.choice.count().saturating_sub(view.chosen.indices().count());
        let at_end = |end: usize| {
            let nodes = Vec::from_iter(view.nodes[end].iter().map(|(node, _)| *node));
            let count = if view.wanted[end] > 0 { view.wanted[end] + lacking } else { 0 };
            Needs::at_end(&nodes, count, view.nodes[1 - end][0].0.value, self.steps)
        };
        at_end(LOW).max(at_end(HIGH))
    }

    /// Keeps half of the basis: the wanted Ritz vectors, and those next to them.
    fn restart(&mut self, view: &View) -> Result<(), Halt> {
        let wanted = view.wanted[LOW] + view.wanted[HIGH];
        let is_busy = |end: usize| view.wanted[end] > 0 || (wanted == 0 && view.chosen.cuts[end].is_some());
        let spare =
            (self.task.capacity - wanted) / (2 * (usize::from(is_busy(LOW)) + usize::from(is_busy(HIGH))).max(1));
        let kept = [LOW, HIGH].map(|end| view.wanted[end] + if is_busy(end) { spare * 2 / 3 } else { 1 });
        let values = self.recurrence.matrix.values(&self.numbers(kept));
        let vectors = self.recurrence.matrix.vectors(&values);
        self.recurrence.shrink(&values, &vectors)
    }
}

impl View {
    /// The wanted Ritz pairs, ascending.
    fn wanted(&self) -> impl Iterator<Item = &(Node, Vec<f64>)> {
        self.nodes[LOW][..self.wanted[LOW]].iter().chain(self.nodes[HIGH][..self.wanted[HIGH]].iter().rev())
    }
}
