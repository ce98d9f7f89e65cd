//! The progress of long work: a bar on a terminal, and a line now and then in a log.

use barbell_pipeline::{Handle, Progress};
use indicatif::{ProgressBar, ProgressStyle};
use std::io::{IsTerminal, Write, stderr};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::sleep;
use std::time::Duration;

/// Work shorter than this shows no progress.
const QUIET_START: Duration = Duration::from_secs(1);
/// The time between two states of the bar, and between two lines of a log.
const ON_TERMINAL: Duration = Duration::from_millis(100);
const IN_LOG: Duration = Duration::from_secs(3);

/// The bar's resolution.
const STEPS: u64 = 1000;
const WITH_BAR: &str = "{spinner} {bar:12} {wide_msg}";
const WITHOUT_BAR: &str = "{spinner} {wide_msg}";

struct Display {
    latest: Option<Progress>,
    bar: Option<ProgressBar>,
    ended: bool,
}

/// There is one standard error, so there is one display.
fn display() -> MutexGuard<'static, Display> {
    static DISPLAY: Mutex<Display> = Mutex::new(Display { latest: None, bar: None, ended: false });
    DISPLAY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Shows the handle's progress until [`end`].
pub fn show(handle: Handle) -> Handle {
    let terminal = stderr().is_terminal();
    std::thread::spawn(move || {
        sleep(QUIET_START);
        while display().redraw(terminal) {
            sleep(if terminal { ON_TERMINAL } else { IN_LOG });
        }
    });
    handle.on_progress(|progress| display().latest = Some(*progress))
}

/// Takes the bar off the screen while `print` runs.
pub fn aside(print: impl FnOnce()) {
    match &display().bar {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

pub fn end() {
    let mut display = display();
    display.ended = true;
    display.bar.take().inspect(|bar| bar.finish_and_clear());
}

impl Display {
    /// False once the work has ended.
    fn redraw(&mut self, terminal: bool) -> bool {
        match self.latest.filter(|_| !self.ended) {
            Some(progress) if terminal => {
                let template = if progress.done.is_some() { WITH_BAR } else { WITHOUT_BAR };
                let bar = self.bar.get_or_insert_with(|| ProgressBar::new(STEPS));
                bar.set_style(ProgressStyle::with_template(template).expect("the templates are valid"));
                bar.set_message(describe(&progress));
                bar.set_position((progress.done.unwrap_or(0.0) * STEPS as f64) as u64);
                bar.tick();
            }
            Some(progress) => drop(writeln!(stderr(), "{}", describe(&progress))),
            None => {}
        }
        !self.ended
    }
}

/// Such as "iterating, neck-width = 0.3, run 2 of 4, 40%, 12 s left".
fn describe(progress: &Progress) -> String {
    let left = |seconds: f64| match seconds.ceil() {
        seconds @ ..100.0 => format!(", {seconds} s left"),
        seconds @ ..6000.0 => format!(", {:.0} min left", seconds / 60.0),
        seconds => format!(", {:.1} h left", seconds / 3600.0),
    };
    let left = progress.seconds_left.map(left).unwrap_or_default();
    let parts = [
        Some(progress.stage.to_string()),
        progress.point.map(|(parameter, value)| format!(", {parameter} = {value}")),
        progress.run.map(|(run, runs)| format!(", run {run} of {runs}")),
        progress.done.map(|done| format!(", {:.0}%{left}", (100.0 * done).floor())),
    ];
    parts.into_iter().flatten().collect()
}
