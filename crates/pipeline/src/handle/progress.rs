//! Turning the reports of each stage into the share of the work done and the time left.

use crate::{Parameter, Stage};
use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

/// The time left is not estimated until this share of the work is done.
const LEAST_SHARE_FOR_TIME: f64 = 0.02;

/// Where a study stands.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What it is busy with.
    pub stage: Stage,
    /// The value that a sweep has reached.
    pub point: Option<(Parameter, f64)>,
    /// The run or trial under way, from 1, and how many there are, if several.
    pub run: Option<(usize, usize)>,
    /// The share done: of the whole for a sweep or several runs, and otherwise of this stage.
    pub done: Option<f64>,
    /// The time that the rest of that would take at the pace so far.
    pub seconds_left: Option<f64>,
}

impl Progress {
    pub(super) fn at(stage: Stage) -> Self {
        Self { stage, point: None, run: None, done: None, seconds_left: None }
    }
}

pub(super) type ProgressListener = Arc<dyn Fn(&Progress) + Send + Sync>;

/// Follows the sweep's values and the runs, to place each stage's report in the whole.
pub(crate) struct ProgressTracker {
    listener: ProgressListener,
    point: Option<(Parameter, f64)>,
    /// The part of the whole that the runs on this problem make up.
    span: Range<f64>,
    finished_runs: usize,
    runs: usize,
    /// The stage that `since` and `done` belong to, unless they measure the whole.
    stage: Stage,
    since: Instant,
    done: f64,
}

impl ProgressTracker {
    pub(super) fn new(listener: ProgressListener) -> Self {
        let (stage, since) = (Stage::Reading, Instant::now());
        Self { listener, point: None, span: 0.0..1.0, finished_runs: 0, runs: 1, stage, since, done: 0.0 }
    }

    pub(crate) fn begin_point(&mut self, point: (Parameter, f64), span: Range<f64>) {
        (self.point, self.span, self.finished_runs, self.runs) = (Some(point), span, 0, 1);
    }

    pub(crate) fn begin_runs(&mut self, runs: usize) {
        (self.finished_runs, self.runs) = (0, runs);
        if self.point.is_none() {
            (self.since, self.done) = (Instant::now(), 0.0);
        }
    }

    pub(crate) fn finish_run(&mut self) {
        self.finished_runs += 1;
    }

    /// Takes runs that were finished earlier off the work, so that they do not set the pace.
    pub(crate) fn skip_runs(&mut self, runs: usize) {
        self.runs -= runs;
    }

    pub(super) fn report(&mut self, stage: Stage, share: Option<f64>) {
        // Each coarse level starts afresh, so its share says nothing of the stage.
        let share = share.filter(|_| stage != Stage::SolvingCoarsely);
        let done = if self.point.is_some() || self.runs > 1 {
            let within = share.filter(|_| stage == Stage::Iterating).unwrap_or(0.0);
            let of_point = ((self.finished_runs as f64 + within) / self.runs as f64).min(1.0);
            Some(self.done.max(self.span.start + of_point * (self.span.end - self.span.start)))
        } else {
            if stage != self.stage || share.is_none_or(|share| share < self.done) {
                (self.stage, self.since) = (stage, Instant::now());
            }
            share
        };
        self.done = done.unwrap_or(0.0);
        let pace = |done: f64| self.since.elapsed().as_secs_f64() * (1.0 - done) / done;
        (self.listener)(&Progress {
            stage,
            point: self.point,
            run: (self.runs > 1).then(|| (self.runs.min(self.finished_runs + 1), self.runs)),
            done,
            seconds_left: done.filter(|&done| done >= LEAST_SHARE_FOR_TIME).map(pace),
        });
    }
}
