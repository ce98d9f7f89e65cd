//! Running Rust's work from Python: off the GIL, on threads of its own, and open to Ctrl-C.
//!
//! Each call starts a pool and joins it at the end. So no thread is left for a `fork` to lose, and
//! calls from several threads, or from inside a callback, share nothing.

use pyo3::exceptions::{PyException, PyRuntimeError};
use pyo3::prelude::*;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;
use std::time::{Duration, Instant};

/// How long Ctrl-C may go unnoticed.
const POLL: Duration = Duration::from_millis(20);

/// How long a thread looks for a message before it sleeps. Waking it would take longer than a small product.
const EAGER: Duration = Duration::from_micros(200);

fn soon<T>(receiver: &Receiver<T>) -> Option<T> {
    let started = Instant::now();
    loop {
        match receiver.try_recv() {
            Err(_) if started.elapsed() < EAGER => thread::yield_now(),
            message => return message.ok(),
        }
    }
}

enum Message {
    Call(Box<dyn FnOnce(Python) -> PyResult<()> + Send>),
    Done,
}

/// The way from the pool back to the thread that called it, where all Python code runs.
#[derive(Clone)]
pub struct Caller(Sender<Message>);

impl Caller {
    /// What `call` gives. An exception from it ends the work and is raised to the user; from then on this is `None`.
    pub fn call<T: Send + 'static>(&self, call: impl FnOnce(Python) -> PyResult<T> + Send + 'static) -> Option<T> {
        let (reply, answer) = channel();
        self.0.send(Message::Call(Box::new(move |py| call(py).map(|value| _ = reply.send(value))))).ok()?;
        soon(&answer).or_else(|| answer.recv().ok())
    }

    /// The same, but an ordinary exception is handed back. An interruption still ends the work.
    pub fn try_call<T: Send + 'static>(
        &self,
        call: impl FnOnce(Python) -> PyResult<T> + Send + 'static,
    ) -> Option<PyResult<T>> {
        self.call(|py| match call(py) {
            Err(error) if !error.is_instance_of::<PyException>(py) => Err(error),
            outcome => Ok(outcome),
        })
    }
}

/// The cores that this process may use, within its affinity and its quota.
#[pyfunction]
pub fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// Tells of the end of the work, even by a panic.
struct Finish(Caller);

impl Drop for Finish {
    fn drop(&mut self) {
        self.0.0.send(Message::Done).ok();
    }
}

/// Runs `work` on so many `threads`. `cancel` should make it end soon.
pub fn run<T: Send>(
    py: Python,
    threads: usize,
    cancel: impl Fn(),
    work: impl FnOnce(&Caller) -> T + Send,
) -> PyResult<T> {
    let (sender, mut messages) = channel();
    let (finish, mut value, mut failure) = (Finish(Caller(sender)), None, None);
    let serve = |pool: &barbell_pipeline::threads::ThreadPool| {
        pool.in_place_scope(|scope| {
            scope.spawn(|_| {
                let finish = finish;
                value = Some(work(&finish.0));
            });
            loop {
                let messages = &mut messages;
                let outcome = match py.detach(move || soon(messages).or_else(|| messages.recv_timeout(POLL).ok())) {
                    Some(Message::Done) => break,
                    Some(Message::Call(call)) if failure.is_none() => call(py),
                    _ => Ok(()),
                };
                if let Err(error) = outcome.and_then(|()| py.check_signals()) {
                    failure.get_or_insert(error);
                    cancel();
                }
            }
        })
    };
    let started = barbell_pipeline::threads::builder(threads).build_scoped(|thread| thread.run(), serve);
    started.map_err(|error| PyRuntimeError::new_err(format!("cannot start the threads: {error}")))?;
    failure.map_or_else(|| Ok(value.expect("the work has ended")), Err)
}
