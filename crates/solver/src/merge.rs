//! One solution from those of several pencils, whose spectra together are that of a larger one.

use crate::options::Options;
use crate::solution::{Count, Outcome, Solution, Step};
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

        let entries = (0..parts[0].vectors.rows()).flat_map(|row| {
            wanted.iter().map(move |&(part, index)| part.vectors.as_slice()[row * part.vectors.columns() + index])
        });
        let vectors = Vectors::from_rows(wanted.len(), entries.collect()).expect("the parts hold finite vectors");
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
            count_interrupted: parts.iter().any(|part| part.count_interrupted),
            beyond,
            history: (0..=parts.iter().map(Self::iterations).max().unwrap_or(0)).map(step).collect(),
            products: parts.iter().map(|part| part.products).sum(),
            notes: parts.iter().flat_map(|part| part.notes.clone()).collect(),
            solve_seconds: parts.iter().map(|part| part.solve_seconds).sum(),
            verify_seconds: parts.iter().map(|part| part.verify_seconds).sum(),
            ..Self::blank(vectors, worst.unwrap_or(&parts[0]).outcome, parts[0].plan)
        }
        .with_neighbours()
    }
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
