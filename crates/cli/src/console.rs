//! Everything that is printed, and Ctrl-C. Results go to standard output and the rest
//! to standard error; a closed pipe is no error.

use super::progress;
use barbell_pipeline::{Handle, Remark};
use std::io::{self, ErrorKind, Write, stderr, stdout};

/// Prints the handle's remarks as they come, and has Ctrl-C cancel it.
pub fn connect(handle: Handle, quiet: bool) -> Handle {
    let cancellable = handle.clone();
    let on_ctrl_c = move || {
        if cancellable.is_cancelled() {
            progress::end();
            std::process::exit(130);
        }
        cancellable.cancel();
        diagnostic("interrupted: stopping, and writing any results so far; press Ctrl-C again to quit at once");
    };
    // Without a handler Ctrl-C just ends the program, which is no reason not to run.
    ctrlc::set_handler(on_ctrl_c).ok();
    handle.on_remark(move |remark| match remark {
        Remark::Warning(text) => warning(text),
        Remark::Note(text) if !quiet => note(text),
        _ => {}
    })
}

fn diagnostic(line: &str) {
    progress::aside(|| drop(writeln!(stderr(), "{line}")));
}

pub fn note(message: &str) {
    diagnostic(&format!("note: {message}"));
}

pub fn warning(message: &str) {
    diagnostic(&format!("warning: {message}"));
}

pub fn error(message: &str) {
    progress::end();
    diagnostic(&format!("error: {message}"));
}

pub fn result(text: &str) -> io::Result<()> {
    progress::end();
    let written = stdout().write_all(text.as_bytes());
    written.or_else(|error| if error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}
