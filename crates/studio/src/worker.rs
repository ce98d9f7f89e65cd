//! Running the pages' requests: one at a time, within limits, and each cancelled by its page's next.

use crate::http::{Response, Status};
use crate::request::Request;
use anyhow::Result;
use barbell_pipeline::{Handle, threads};
use serde_json::{Value, json};
use std::collections::VecDeque;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::Duration;

const MOST_SECONDS: u64 = 20;
const MOST_BYTES: f64 = 1e9;
/// The pages whose newest request is remembered.
const MOST_PAGES: usize = 64;

/// The pixels of all modes together and of any one, in a draft and with digits.
const DRAFT_PIXELS: [usize; 2] = [160_000, 40_000];
const SHARP_PIXELS: [usize; 2] = [1_000_000, 160_000];
/// A plucked drum sums many modes, each of which needs this many.
const FEWEST_PIXELS: usize = 14_000;

struct Newest {
    page: u32,
    serial: u32,
    handle: Handle,
}

pub struct Worker {
    /// Its threads spin, so it is held by one request at a time.
    pool: Mutex<threads::ThreadPool>,
    newest: Mutex<VecDeque<Newest>>,
}

/// A setting as the page labels it.
fn as_label(setting: &str, value: Option<&str>) -> String {
    let label = setting.replace('-', " ");
    value.map_or_else(|| format!("“{label}”"), |value| format!("“{label}” at {value}"))
}

impl Worker {
    pub fn new() -> Result<Self, barbell_pipeline::Error> {
        Ok(Self { pool: Mutex::new(threads::pool(0)?), newest: Mutex::default() })
    }

    pub fn solve(&self, request: &Request) -> Response {
        let handle = Handle::new().spinning().memory_limit(MOST_BYTES).spelling(as_label);
        self.supersede(Newest { page: request.page, serial: request.serial, handle: handle.clone() });
        let pool = self.pool.lock().unwrap_or_else(PoisonError::into_inner);
        let (outcome, is_late) = within_time(&handle, || pool.install(|| run(request, &handle)));
        match outcome {
            _ if is_late => Response::refusal(
                Status::IMPOSSIBLE,
                &format!("this takes over {MOST_SECONDS} seconds; save the config, and run it from the command line"),
            ),
            _ if handle.is_cancelled() => Response::refusal(Status::SUPERSEDED, "a newer request took its place"),
            Ok(view) => Response::json(&view),
            Err(error) => Response::refusal(Status::IMPOSSIBLE, &format!("{error:#}")),
        }
    }

    /// Cancels the older of this request and the last from its page. They may arrive out of order.
    fn supersede(&self, mut request: Newest) {
        let mut newest = self.newest.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(mut other) =
            newest.iter().position(|other| other.page == request.page).and_then(|at| newest.remove(at))
        {
            if other.serial > request.serial {
                std::mem::swap(&mut other, &mut request);
            }
            other.handle.cancel();
        }
        newest.push_front(request);
        newest.truncate(MOST_PAGES);
    }
}

/// What `work` gives, and whether it had to be cancelled for taking too long.
fn within_time<T>(handle: &Handle, work: impl FnOnce() -> T) -> (T, bool) {
    thread::scope(|scope| {
        let (working, ended) = channel::<()>();
        let watch = scope.spawn(move || {
            let is_late = ended.recv_timeout(Duration::from_secs(MOST_SECONDS)) == Err(RecvTimeoutError::Timeout);
            is_late.then(|| handle.cancel()).is_some()
        });
        let outcome = work();
        drop(working);
        (outcome, watch.join().unwrap_or(false))
    })
}

fn run(request: &Request, handle: &Handle) -> Result<Value> {
    let study = request.study();
    let results = study.run(&request.problem(handle)?, handle)?;
    if handle.is_cancelled() {
        return Err(barbell_pipeline::Error::Cancelled.into());
    }
    let [in_all, each] = if study.digits.is_some() { SHARP_PIXELS } else { DRAFT_PIXELS };
    let pixels = (in_all / results.eigenvalues().len().max(1)).clamp(FEWEST_PIXELS, each);
    let mut view = results.live_view(pixels)?;
    view["summary"] = json!(results);
    Ok(view)
}
