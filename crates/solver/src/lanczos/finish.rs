//! From the locked pairs to a solution: their true residuals, and a count where one is asked for.

use super::search::{Review, Search};
use super::transform::Halt;
use crate::check::count;
use crate::dense::sorted_by;
use crate::error::Error;
use crate::factor::Factoriser;
use crate::kernels::tasks::fill;
use crate::kernels::{LANES, Panel};
use crate::measure::{Meter, Pair};
use crate::options::{Precond, Route};
use crate::rounding::{EPSILON, SLACK};
use crate::solution::{Count, Outcome, Plan, Solution, Step};
use crate::target::Choice;
use crate::vectors::Vectors;
use barbell_control::Stage;

/// No noise in an operator excuses a residual of more than this share of the values.
const PLAUSIBLE: f64 = 1e-3;

/// The chosen pairs, in the order in which they are returned.
pub(super) struct Finished {
    panels: Vec<Panel>,
    /// The columns of those panels, in that order.
    columns: Vec<usize>,
    pairs: Vec<Pair>,
    pub(super) outcome: Outcome,
}

impl Search<'_> {
    /// sign·λ for a locked pair.
    fn value(&self, index: usize) -> f64 {
        self.transform.options.sign() * self.transform.eigenvalue(self.locked[index].value)
    }

    /// Measures the pairs of `choice` against A and B. `outcome` is that of the search.
    pub(super) fn measure(&mut self, choice: Choice, outcome: Outcome) -> Result<Finished, Halt> {
        let (pencil, options) = (self.transform.pencil, self.transform.options);
        let indices = sorted_by(&Vec::from_iter(self.chosen(choice).indices()), |&index| self.value(index));
        let panel = |indices: &[usize]| {
            let mut panel = Panel::zeroed(pencil.rows());
            fill(&mut panel, LANES, |rows, part| {
                for (lane, &index) in indices.iter().enumerate() {
                    part.iter_mut().zip(&self.locked[index].vector[rows.clone()]).for_each(|(row, &x)| row[lane] = x);
                }
            });
            panel
        };
        let (panels, values) = (
            Vec::from_iter(indices.chunks(LANES).map(panel)),
            Vec::from_iter(indices.iter().map(|&at| self.value(at))),
        );

        let (mut meter, shift) = (Meter::new(pencil, options), self.transform.shift());
        meter.norm = shift.is_none().then_some(self.norm);
        if let Some(matrices) = pencil
            .matrices()
            .filter(|_| shift.is_some() || values.iter().any(|value| value.abs() < EPSILON.sqrt() * self.norm))
        {
            meter.min_error_bound = EPSILON * matrices.softest();
        }
        let measured = meter.measure(&panels, &values);
        self.transform.products += if shift.is_none() { meter.products } else { 0 };
        let mut pairs = meter.assess(&measured);
        if outcome == Outcome::Converged {
            self.allow_for_noise(&mut pairs, &values)?;
        }
        let columns = sorted_by(&Vec::from_iter(0..pairs.len()), |&column| pairs[column].value);
        let pairs = Vec::from_iter(columns.iter().map(|&column| pairs[column]));
        let outcome = match outcome {
            Outcome::Converged if pairs.len() == choice.count() => Outcome::of(&pairs, options),
            Outcome::Converged => Outcome::Stagnated,
            outcome => outcome,
        };
        Ok(Finished { panels, columns, pairs, outcome })
    }

    /// Excuses the residuals that the errors of an operator or of an inverse account for. `values` are Lanczos's own.
    fn allow_for_noise(&self, pairs: &mut [Pair], values: &[f64]) -> Result<(), Halt> {
        let (pencil, precision) =
            (self.transform.pencil, self.transform.precision().max(self.transform.pencil.precision()));
        let largest = pairs.iter().fold(0.0, |most: f64, pair| most.max(pair.value.abs()));
        for (pair, value) in pairs.iter_mut().zip(values) {
            let of_products = SLACK * SLACK * pair.attainable * precision / EPSILON;
            let allowed = match self.transform.shift() {
                Some(_) if self.transform.is_factored() => 0.0,
                Some(shift) => {
                    let distance = (value - shift).abs();
                    if (pair.value - value).abs() > PLAUSIBLE.sqrt() * distance + of_products {
                        // The inverse is not that of A − σB, so these are not the pairs around σ.
                        return Err(Halt::NoInverse);
                    }
                    of_products.max((SLACK * SLACK * self.error_of_inverse).min(PLAUSIBLE) * distance)
                }
                None if pencil.matrices().is_some() => 0.0,
                None => {
                    // The noise was sampled along one vector, and a residual has it along all.
                    let noise = precision.max((self.noise - precision) * (pencil.size() as f64).sqrt());
                    let floor = SLACK * SLACK * noise * self.norm;
                    if precision > EPSILON || floor <= PLAUSIBLE * largest { floor } else { 0.0 }
                }
            };
            if pair.error <= allowed {
                pair.unexplained = 0.0;
            }
        }
        Ok(())
    }

    /// The values, as sign·λ and ascending, that are known or estimated beside those of `choice`.
    fn others(&self, choice: Choice) -> Vec<f64> {
        let (sign, taken) = (self.transform.options.sign(), Vec::from_iter(self.chosen(choice).indices()));
        let mut values =
            Vec::from_iter((0..self.locked.len()).filter(|at| !taken.contains(at)).map(|at| self.value(at)));
        // The first run's estimates are the best, but a later run may have locked the eigenvalues that they stand for.
        let run = if values.is_empty() { self.estimates.first() } else { self.estimates.last() };
        values.extend(run.into_iter().flatten().map(|&theta| sign * self.transform.eigenvalue(theta)));
        sorted_by(&values, |&value| value)
    }

    /// Counts the eigenvalues at the one end that `choice` takes. If more lie just beyond, it finds those too.
    pub(super) fn count(
        &mut self,
        factoriser: &Factoriser,
        choice: Choice,
        finished: &mut Finished,
        review: &mut Review,
    ) -> Result<Option<Count>, Halt> {
        let options = self.transform.options;
        options.control.report(Stage::Verifying, None).map_err(Error::from)?;
        let (modes, copies) = (choice.count(), self.transform.pencil.parts());
        let count_at = |search: &Self, side: count::Side, pairs: &[Pair]| -> Result<Option<Count>, Error> {
            let next = search.others(choice).first().copied();
            let count = side.shift(pairs, next, 1.0).map(|shift| side.count(factoriser, options.sign(), shift));
            Ok(count.transpose()?.flatten().map(|count| Count { eigenvalues: count.eigenvalues / copies, ..count }))
        };
        let with_found = |search: &Self, pairs: &[Pair], count: Count| {
            let taken = Vec::from_iter(search.chosen(choice).indices());
            let others = (0..search.locked.len()).filter(|at| !taken.contains(at)).map(|at| search.value(at));
            Count {
                found: pairs.iter().map(|pair| pair.value).chain(others).filter(|&value| value < count.shift).count(),
                ..count
            }
        };
        if let Some(over) = count_at(self, count::Side::Over, &finished.pairs)? {
            if over.eigenvalues > with_found(self, &finished.pairs, over).found {
                let wanted = if over.eigenvalues <= modes + count::MOST_EXTRA { over.eigenvalues } else { modes + 1 };
                let wider = Choice::Ends(choice.most().map(|most| if most > 0 { wanted } else { 0 }));
                match self.find(wider, None, review)? {
                    Outcome::Interrupted => return Err(Error::Cancelled.into()),
                    Outcome::Converged => *finished = self.measure(choice, Outcome::Converged)?,
                    _ => finished.outcome = Outcome::Stagnated,
                }
            }
            let over = with_found(self, &finished.pairs, over);
            if over.found == over.eigenvalues {
                return Ok(Some(over));
            }
        }
        Ok(count_at(self, count::Side::Under, &finished.pairs)?.map(|under| with_found(self, &finished.pairs, under)))
    }

    pub(super) fn solution(&self, choice: Choice, Finished { panels, columns, pairs, outcome }: Finished) -> Solution {
        let (pencil, options) = (self.transform.pencil, self.transform.options);
        let signed = |value: f64| options.sign() * value + 0.0;
        let eigenvalues = Vec::from_iter(pairs.iter().map(|pair| signed(pair.value)));
        let residuals = Vec::from_iter(pairs.iter().map(|pair| pair.measure));
        let others = self.others(choice);
        let neighbours = |edge: Option<&Pair>, direction: f64| {
            let Some(edge) = edge else { return Vec::new() };
            let is_inside =
                |value: &&f64| options.window.is_some() && direction * (*value - edge.value) < -edge.error_bound;
            // These are Ritz values as they come, which have a few times the rounding error of a measured one.
            let rounded = |value: f64| if value.abs() <= SLACK * edge.error_bound { 0.0 } else { signed(value) };
            let mut values = Vec::from_iter(
                others.iter().filter(|value| !is_inside(value)).map(|&value| (rounded(value), edge.error_bound)),
            );
            if direction < 0.0 {
                values.reverse();
            }
            values
        };
        let (converged, starts) = (outcome.is_accepted(options), self.runs.len());
        let (steps, products) = (self.runs.iter().sum::<usize>(), self.transform.products);
        let precond = if self.transform.is_factored() { Precond::Cholesky } else { Precond::None };
        Solution {
            history: vec![Step { values: eigenvalues.clone(), residuals: residuals.clone(), beta: None }],
            eigenvalues,
            doubts: pairs.iter().map(|pair| pair.error_bound).collect(),
            residuals,
            beyond: neighbours(pairs.last(), 1.0),
            before: neighbours(pairs.first().filter(|_| options.window.is_some()), -1.0),
            converged,
            second_start: converged,
            products,
            notes: vec![format!("Solved by Lanczos; starts: {starts}, steps: {steps}.")],
            ..Solution::blank(
                Vectors::from_panels(pencil.rows(), &[], &panels, &columns),
                outcome,
                Plan::of_route(Route::Lanczos, precond, 1),
            )
        }
        .with_neighbours()
    }
}
