//! The notes and warnings on how a race ended.

use super::race::{Race, worst};
use crate::Study;
use crate::handle::Context;
use crate::solver::{Outcome, Route, Solution, Tolerance, Verify, Window};
use crate::table::{counted, digits};

/// Converged runs whose last eigenvalues differ by more than this share, or than the
/// tolerance allows, have not found the same ones.
const AGREEMENT: f64 = 1e-6;

/// A rounding error of this share of an eigenvalue would show in a picture of the spectrum.
const COARSE: f64 = 1e-3;

/// The relative size of an eigenvalue's last printed digit.
const PRINTED: f64 = 1e-11;
/// A residual bound is warned of when it exceeds this share of the distance to the other eigenvalues.
const SHARE_OF_GAP: f64 = 0.1;

pub(super) fn warn_of_outcome(race: &Race, study: &Study, context: &mut Context) {
    let (best, modes) = (&race.best, race.best.eigenvalues.len());
    best.notes.iter().for_each(|note| context.note(note.clone()));
    if best.outcome == Outcome::RoundingLimit && best.converged {
        let (reached, rounding) = (worst(&best.residuals), worst(&best.doubts));
        context.note(format!(
            "Rounding puts the tolerance out of reach; stopped at the attainable accuracy, a residual of {reached:.1e}. \
             The last digits of the matrices leave the eigenvalues in doubt by up to {rounding:.1e}."
        ));
    }
    warn_of_coarse_zero(best, context);
    warn_of_split_cluster(best, study, context);
    warn_of_loose_tolerance(best, study, context);
    if let Some(count) = best.count.filter(|count| count.found != count.eigenvalues) {
        let side = if study.largest { "above" } else { "below" };
        context.warn(format!(
            "Verification failed: {} eigenvalues lie {side} {}, but {} were found.",
            count.eigenvalues,
            digits(count.shift),
            count.found
        ));
    }
    if study.start.is_some() && study.verify == Verify::Off {
        let off = context.advice("verify", Verify::Off);
        context.warn(format!("With {off}, nothing checks that the given start did not hide a mode."));
    }

    let scale = best.eigenvalues.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    let allowed = scale * AGREEMENT.max(study.tolerance.value());
    for trials in race.trials() {
        let (label, first, count) = (&trials.label, trials.first(), trials.all.len());
        if trials.failures() > 0 && count > 1 {
            context.warn(format!("{label} did not converge in {} of {count} trials.", trials.failures()));
        } else if trials.failures() > 0
            && matches!(first.route, Route::Slices | Route::Dense)
            && first.outcome != Outcome::RoundingLimit
        {
            let cause = match first.outcome {
                Outcome::Interrupted => "they were interrupted".into(),
                Outcome::IterationLimit => format!("their Lanczos steps reached {}", context.name("max-iterations")),
                _ => "no stable factorisation gave the rest, or gave them to the tolerance".into(),
            };
            context.warn(match best.verified() {
                Some(true) => "The slices found every pair, but some miss the tolerance: see their residuals.".into(),
                _ => format!("The slices ended with {}, not proved by a count: {cause}.", counted(modes, "pair")),
            });
        } else if trials.failures() > 0 {
            let cause = match first.outcome {
                Outcome::RoundingLimit => "rounding puts this tolerance out of reach".into(),
                Outcome::Stagnated => "it stagnated".into(),
                Outcome::Interrupted => "it was interrupted".into(),
                _ => format!("it reached {}", context.name("max-iterations")),
            };
            context
                .warn(format!("{label} did not converge: {cause} after {}.", counted(first.iterations, "iteration")));
        }
        let differs = |last: f64| best.converged && scale > 0.0 && (last - best.eigenvalues[modes - 1]).abs() > allowed;
        if let Some(trial) = trials.converged().find(|trial| differs(trial.last_eigenvalue)) {
            let reached = digits(trial.last_eigenvalue);
            context.warn(format!(
                "{label} met the tolerance at {reached}, which is not eigenvalue {} as reported.",
                best.first_mode - 1 + modes
            ));
        }
    }
    if best.count_interrupted {
        context.warn("Interrupted: the pairs have converged, but nothing shows that none was skipped.".into());
    } else if context.handle.is_cancelled() {
        context.warn("Interrupted: these are the best results so far.".into());
    } else if study.racing && !best.converged && best.outcome != Outcome::RoundingLimit {
        context.warn(
            "These Ritz values are only bounds. For the eigenvalues use solve, which chooses a preconditioner to suit the problem."
                .into(),
        );
    }
}

/// Warns of a cluster that the wanted modes hold only a part of, or of an interval that holds nothing.
fn warn_of_split_cluster(best: &Solution, study: &Study, context: &mut Context) {
    let (first, modes) = (best.first_mode, best.eigenvalues.len());
    let (last, whole) = (first + modes - 1, best.twins_before + modes + best.twins);
    if modes == 0 && best.converged {
        context.note(format!("The interval holds no eigenvalue; the next above it would be mode {first}."));
    }
    if whole == modes {
        return;
    }
    let mut remedy = context.advice("modes", whole);
    if study.window.is_some() {
        remedy = format!("{} {remedy}", context.advice("first-mode", first - best.twins_before));
    }
    match best.twin {
        _ if context.sweep_point.is_some() => {
            let setting =
                context.name(if matches!(study.window, Some(Window::Between(..))) { "between" } else { "modes" });
            let (end, verb) = if study.window.is_some() { ("first or last", "change") } else { ("last", "raise") };
            context.warn_once(format!(
                "The {end} mode has a twin that was not asked for; {verb} {setting} to get the whole cluster."
            ));
        }
        Some(twin) => context.warn(format!(
            "Mode {last} has a twin at {} that was not asked for; its cluster needs {remedy} or more.",
            digits(twin)
        )),
        None => context
            .warn(format!("Mode {first} has a twin under it that was not asked for; its cluster needs {remedy}.")),
    }
}

/// A relative tolerance says little of values that are far larger than the distances between them.
fn warn_of_loose_tolerance(best: &Solution, study: &Study, context: &mut Context) {
    let Tolerance::Relative(_) = study.tolerance else { return };
    let error = |mode: usize| best.residuals[mode] * best.eigenvalues[mode].abs();
    let is_too_large = |&mode: &usize| {
        best.residuals[mode] > PRINTED
            && error(mode) > SHARE_OF_GAP * best.isolation(mode)
            && best.isolation(mode) > PRINTED * best.eigenvalues[mode].abs()
    };
    if let Some(mode) = (0..best.eigenvalues.len()).find(is_too_large).filter(|_| best.outcome == Outcome::Converged) {
        context.warn(format!(
            "The tolerance leaves mode {} in doubt by up to {:.1e}, which is not small beside the distances between the eigenvalues; lower {}.",
            best.first_mode + mode,
            error(mode),
            context.name("tol")
        ));
    }
}

/// A zero may be a small eigenvalue instead, if its rounding error is not small beside the next one.
fn warn_of_coarse_zero(best: &Solution, context: &mut Context) {
    let Some(zero) = best.eigenvalues.iter().rposition(|&value| value == 0.0) else { return };
    let (rounding, next) = (best.doubts[zero], best.eigenvalues.get(zero + 1).copied().or(best.next).unwrap_or(0.0));
    if best.converged && next != 0.0 && rounding > COARSE * next.abs() {
        let (mode, stored) = (best.first_mode + zero, digits(best.history[best.iterations()].values[zero]));
        context.warn(format!(
            "Mode {mode} cannot be told from 0: the solver reached {stored}, but the last digits of the matrices could move it by {rounding:.1e}."
        ));
    }
}
