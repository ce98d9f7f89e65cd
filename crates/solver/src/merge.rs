//! One solution from several: of the classes of a pencil, of its two ends, or of routes that followed each other.

use crate::dense::sorted_by;
use crate::options::{Options, Route};
use crate::solution::{Check, Count, Outcome, Solution, Step};
use crate::vectors::Vectors;

impl Solution {
    /// The `options.modes` pairs at the wanted end of the joint spectrum. Each of the `parts` has that
    /// many of its own, or all that it has, with vectors over the larger pencil's rows.
    #[doc(hidden)]
    pub fn merge(parts: &[Self], options: &Options) -> Self {
        let ascending = |a: f64, b: f64| (options.sign() * a).total_cmp(&(options.sign() * b));
        let mut pairs: Vec<(&Self, usize)> =
            parts.iter().flat_map(|part| (0..part.eigenvalues.len()).map(move |index| (part, index))).collect();
        pairs.sort_by(|a, b| ascending(a.0.eigenvalues[a.1], b.0.eigenvalues[b.1]));
        let (wanted, rest) = pairs.split_at(options.modes.min(pairs.len()));
        let each = |of: &dyn Fn(&Self) -> &[f64]| wanted.iter().map(|&(part, index)| of(part)[index]).collect();

        let mut beyond =
            Vec::from_iter(rest.iter().map(|&(part, index)| (part.eigenvalues[index], part.doubts[index])));
        beyond.extend(parts.iter().flat_map(|part| &part.beyond));
        beyond.sort_by(|a, b| ascending(a.0, b.0));

        // A part that has finished keeps its last step while the others go on.
        let step = |iteration: usize| Step {
            values: each(&|part| &part.history[iteration.min(part.iterations())].values),
            residuals: each(&|part| &part.history[iteration.min(part.iterations())].residuals),
            beta: None,
        };
        let worst = parts.iter().max_by_key(|part| (!part.converged, part.outcome != Outcome::Converged));
        Self {
            eigenvalues: each(&|part| &part.eigenvalues),
            doubts: each(&|part| &part.doubts),
            residuals: each(&|part| &part.residuals),
            converged: parts.iter().all(|part| part.converged),
            count: joint_count(parts, options),
            second_start: parts.iter().all(|part| part.check() != Check::None),
            count_interrupted: parts.iter().any(|part| part.count_interrupted),
            beyond,
            history: (0..=parts.iter().map(Self::iterations).max().unwrap_or(0)).map(step).collect(),
            products: parts.iter().map(|part| part.products).sum(),
            notes: parts.iter().flat_map(|part| part.notes.clone()).collect(),
            solve_seconds: parts.iter().map(|part| part.solve_seconds).sum(),
            verify_seconds: parts.iter().map(|part| part.verify_seconds).sum(),
            ..Self::blank(vectors_of(wanted, &parts[0]), worst.unwrap_or(&parts[0]).outcome, parts[0].plan)
        }
        .with_neighbours()
    }

    /// The first so many pairs of each of `parts`, in ascending order.
    pub(crate) fn ascending(parts: &[(&Self, usize)]) -> Self {
        let pairs = parts
            .iter()
            .flat_map(|&(part, count)| (0..count.min(part.eigenvalues.len())).map(move |index| (part, index)));
        let pairs = sorted_by(&Vec::from_iter(pairs), |&(part, index)| part.eigenvalues[index]);
        let each = |of: fn(&Self) -> &[f64]| Vec::from_iter(pairs.iter().map(|&(part, index)| of(part)[index]));
        let (eigenvalues, residuals) = (each(|part| &part.eigenvalues), each(|part| &part.residuals));
        let all = || parts.iter().map(|&(part, _)| part);
        let worst =
            all().max_by_key(|part| (!part.succeeded(), part.outcome != Outcome::Converged)).expect("there is a part");
        Self {
            history: vec![Step { values: eigenvalues.clone(), residuals: residuals.clone(), beta: None }],
            eigenvalues,
            residuals,
            doubts: each(|part| &part.doubts),
            converged: worst.succeeded(),
            second_start: all().all(|part| part.check() != Check::None),
            products: all().map(|part| part.products).sum(),
            notes: all().flat_map(|part| part.notes.clone()).collect(),
            verify_seconds: all().map(|part| part.verify_seconds).sum(),
            ..Self::blank(vectors_of(&pairs, worst), worst.outcome, worst.plan)
        }
    }

    /// This solution with the record of an `earlier` route, which was given up.
    pub(crate) fn after(mut self, earlier: Option<Self>) -> Self {
        let Some(mut earlier) = earlier else { return self };
        self.products += earlier.products;
        if (earlier.plan.route, self.plan.route) == (Route::Iteration, Route::Iteration) {
            let (slow, steps) = (earlier.plan.precond, earlier.iterations());
            earlier
                .notes
                .push(format!("Changed to {} after {steps} iterations, as {slow} was slow.", self.plan.precond));
            earlier.notes.extend(self.notes.into_iter().filter(|note| !note.starts_with("Chose")));
            earlier.history.truncate(steps);
            earlier.history.append(&mut self.history);
            (self.notes, self.history) = (earlier.notes, earlier.history);
        }
        self
    }
}

/// The vectors of these `pairs`, which are as long as those of `like`.
fn vectors_of(pairs: &[(&Solution, usize)], like: &Solution) -> Vectors {
    Vectors::from_fn(like.vectors.rows(), pairs.len(), |row, column| {
        let (part, index) = pairs[column];
        part.vectors.as_slice()[row * part.vectors.columns() + index]
    })
}

/// The count at the first shift up to which every part was counted, if each was. An eigenvalue that
/// any part has missed is missing from it too.
fn joint_count(parts: &[Solution], options: &Options) -> Option<Count> {
    let counts: Vec<Count> = parts.iter().map(|part| part.count).collect::<Option<_>>()?;
    let (sign, counted) = (options.sign(), || parts.iter().zip(&counts));
    // A part with fewer pairs than were wanted has no others, so its count holds at any later shift.
    let limiting = counted().filter(|(part, _)| part.eigenvalues.len() >= options.modes);
    let last = counts.iter().map(|count| sign * count.shift).fold(f64::MIN, f64::max);
    let shift = limiting.map(|(_, count)| sign * count.shift).fold(last, f64::min);
    let found_before_shift = |(part, count): (&Solution, &Count)| {
        let known = part.eigenvalues.iter().chain(part.beyond.iter().map(|pair| &pair.0));
        known.take(count.found).filter(|&value| sign * value < shift).count()
    };
    let found = counted().map(found_before_shift).sum();
    let missing: usize = counts.iter().map(|count| count.eigenvalues.abs_diff(count.found)).sum();
    Some(Count { shift: sign * shift, eigenvalues: found + missing, found })
}
