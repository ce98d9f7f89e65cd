//! The studio of barbell: one live page, served on the loopback address.
//!
//! The page posts a request, and gets the summary of that run with what it needs to draw it.
//! `barbell studio` starts it. This crate is not part of the public API.

mod http;
mod keys;
mod request;
mod worker;

use barbell_pipeline::plot::report::live;
use http::{Response, Status};
use request::Request;
use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use worker::Worker;

/// A browser opens six at most to one address.
const MOST_CONNECTIONS: usize = 64;

/// The page's own files. With the report's, they are all that is served.
const ASSETS: [(&str, &str); 12] = [
    ("index.html", include_str!("assets/index.html")),
    ("studio.css", include_str!("assets/studio.css")),
    ("studio.js", include_str!("assets/studio.js")),
    ("state.js", include_str!("assets/state.js")),
    ("lessons.js", include_str!("assets/lessons.js")),
    ("controls.js", include_str!("assets/controls.js")),
    ("polygon.js", include_str!("assets/polygon.js")),
    ("solver.js", include_str!("assets/solver.js")),
    ("drum.js", include_str!("assets/drum.js")),
    ("chart.js", include_str!("assets/chart.js")),
    ("spectrum.js", include_str!("assets/spectrum.js")),
    ("race.js", include_str!("assets/race.js")),
];

/// A port that is listened on.
pub struct Server {
    listener: TcpListener,
    port: u16,
}

impl Server {
    /// Listens on this port of 127.0.0.1, or on any free one if it is 0.
    ///
    /// # Errors
    /// If the port cannot be had.
    pub fn bind(port: u16) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        Ok(Self { port: listener.local_addr()?.port(), listener })
    }

    /// The address of the page.
    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/", self.port)
    }

    /// Serves until the process is stopped.
    ///
    /// # Errors
    /// If the solver's threads cannot be started.
    pub fn serve(self) -> Result<(), barbell_pipeline::Error> {
        let (port, worker, open) = (self.port, &Worker::new()?, &AtomicUsize::new(0));
        thread::scope(|scope| {
            for stream in self.listener.incoming().flatten() {
                if open.load(Ordering::Relaxed) >= MOST_CONNECTIONS {
                    continue;
                }
                open.fetch_add(1, Ordering::Relaxed);
                let exchange = move || {
                    http::exchange(stream, |request| answer(request, port, worker));
                    open.fetch_sub(1, Ordering::Relaxed);
                };
                if thread::Builder::new().spawn_scoped(scope, exchange).is_err() {
                    open.fetch_sub(1, Ordering::Relaxed);
                }
            }
        });
        Ok(())
    }
}

fn answer(request: &http::Request, port: u16, worker: &Worker) -> Response {
    // Another site's page can reach this port, under that site's name or with its origin.
    let is_own = |host: &str| {
        let (name, given) = host.split_once(':').unwrap_or((host, "80"));
        (name == "127.0.0.1" || name.eq_ignore_ascii_case("localhost")) && given == port.to_string()
    };
    let Some(host) = request.header("host").filter(|host| is_own(host)) else {
        return Response::refusal(Status::FORBIDDEN, "the studio answers only to its own address");
    };
    if request.header("origin").is_some_and(|origin| origin.strip_prefix("http://") != Some(host)) {
        return Response::refusal(Status::FORBIDDEN, "the studio answers only its own page");
    }
    let name = request.path.split('?').next().and_then(|path| path.strip_prefix('/')).unwrap_or("?");
    let name = if name.is_empty() { "index.html" } else { name };
    let asset = ASSETS.iter().chain(&live::ASSETS).find(|asset| asset.0 == name);
    let is_json = request.header("content-type").is_some_and(|kind| kind.starts_with("application/json"));
    match (request.method.as_str(), name, asset) {
        ("GET", _, Some(&(name, text))) => Response::file(name, text),
        ("POST", "solve" | "config", _) if !is_json => Response::refusal(Status::UNSUPPORTED, "send application/json"),
        ("POST", "solve" | "config", _) => match Request::parse(&request.body) {
            Ok(request) if name == "solve" => worker.solve(&request),
            Ok(request) => Response::json(&serde_json::json!({ "config": request.as_config() })),
            Err(error) => Response::refusal(Status::BAD_REQUEST, &format!("{error:#}")),
        },
        _ => Response::refusal(Status::NOT_FOUND, "the studio has no such page"),
    }
}
