//! What holds for the last release, whose flags and routes include those of the earlier ones.

use super::{assert_keys_kept, assert_repeats, assert_same_results, release, store};
use crate::harness::*;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

#[test]
#[ignore = "needs BARBELL_RELEASE"]
fn the_main_job_has_the_releases_eigenvalues_and_iterations() {
    let (scratch, line) = (ScratchFolder::new(), "--dumbbells 4 --m 2 --no-images");
    let (old, new) = (store(&scratch, &format!("{line} --out old")), scratch.drawn(&format!("{line} --out new")));
    assert_eq!(old["eigenvalues"], new["eigenvalues"]);
    // This holds every residual of every iteration. Those of the summary follow the basis of the double.
    assert!(scratch.read("old/history.csv") == scratch.read("new/history.csv"));
}

#[test]
#[ignore = "needs BARBELL_RELEASE"]
fn every_command_keeps_its_flags() {
    let scratch = ScratchFolder::new();
    let flags = |mut command: Command| {
        let help = String::from_utf8(command.output().unwrap().stdout).unwrap();
        let listed = help.lines().map(str::trim_start).filter(|line| line.starts_with("--"));
        Vec::from_iter(
            listed.map(|line| line.split_whitespace().next().unwrap().trim_end_matches([',', ';']).to_owned()),
        )
    };
    for command in ["", "compare", "solve", "sweep", "damping", "studio", "run"] {
        let line = format!("{command} --help");
        let (old, new) = (flags(scratch.command_of(release(), &line)), flags(scratch.command(&line)));
        assert!(!old.is_empty());
        old.iter().for_each(|flag| assert!(new.contains(flag), "{command} has lost {flag}"));
    }
}

#[test]
#[ignore = "needs BARBELL_RELEASE"]
fn stored_runs_of_every_kind_repeat() {
    for line in [
        "solve --polygon 0,0;2,0;2,1;0,2 --unknowns 900 --density 1+x --conductivity 2 --figures svg,pdf",
        "solve --outline @meshes/key.svg --order 3 --unknowns 2500 --modes 2",
        "solve --outline @meshes/box.toml --potential 50*(x^2-1)^2 --digits 5 --modes 2",
        "solve --dumbbells 2 --unknowns 1500 --near 60 --modes 4 --precond cholesky",
        "solve --matrix @configs/paper/data/diagonal-500.mtx --between 10.5,14.5",
        "solve --mesh @meshes/barbell-2.msh --first-mode 5 --modes 2 --verify on",
        "--lobes 2 --unknowns 500 --method depth1 --momentum safeguarded --restart auto --locking on --animate",
        "sweep --outline @meshes/l-shape.toml --vary digits=3,4 --modes 1",
    ] {
        assert_repeats(line);
    }
}

/// A running `barbell studio`.
struct Studio {
    process: Child,
    host: String,
}

impl Studio {
    fn start(mut command: Command) -> Self {
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let address = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { process, host: address.trim_start_matches("http://").trim_end_matches('/').into() }
    }

    /// The status and the body of the answer.
    fn post(&self, route: &str, request: &Value) -> (String, Value) {
        let (mut stream, body, mut answer) =
            (TcpStream::connect(&self.host).unwrap(), request.to_string(), String::new());
        let head = format!("Host: {}\r\nContent-Type: application/json\r\nContent-Length: {}", self.host, body.len());
        write!(stream, "POST /{route} HTTP/1.1\r\n{head}\r\n\r\n{body}").unwrap();
        stream.read_to_string(&mut answer).unwrap();
        let (head, body) = answer.split_once("\r\n\r\n").unwrap();
        (head.lines().next().unwrap().into(), serde_json::from_str(body).unwrap())
    }
}

impl Drop for Studio {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).unwrap();
    }
}

#[test]
#[ignore = "needs BARBELL_RELEASE"]
fn the_studio_answers_the_same_requests_and_its_saved_configs_run() {
    let (scratch, line) = (ScratchFolder::new(), "studio --no-open");
    let studios = [scratch.command_of(release(), line), scratch.command(line)].map(Studio::start);
    scratch.write("wedge.csv", "0,0\n3,0\n0,1\n");
    let file = json!({ "name": "wedge.csv", "bytes": "MCwwCjMsMAowLDEK" });
    for (config, file) in [
        (json!({ "unknowns": 400, "beta": "0.1,0.3", "signs": "aligned", "m": 1, "block": 3, "trials": 2 }), None),
        (
            json!({ "command": "solve", "dumbbells": 3, "layout": "Chain", "neck-width": "0.5", "imbalance": 0.01 }),
            None,
        ),
        (json!({ "digits": 3, "polygon": "0,0 2,0 0,1", "boundary": "robin:2", "potential": 3, "modes": 2 }), None),
        (json!({ "command": "solve", "mesh-symmetry": false, "verify": "off", "max-iterations": 50 }), Some(&file)),
        (json!({ "neck-width": 0.5 }), Some(&file)),
        (json!({ "command": "compare", "digits": 3 }), None),
        (json!({ "command": "solve", "neck-width": 7 }), None),
        (json!({ "command": "solve", "modes": 0 }), None),
    ] {
        let request = json!({ "page": 1, "serial": 1, "config": config, "file": file });
        let [(old_status, old), (status, new)] = studios.each_ref().map(|studio| studio.post("solve", &request));
        assert_eq!(old_status, status, "{config}: {new}");
        assert_keys_kept(&old, &new, "the answer");
        if status.ends_with("OK") {
            assert_same_results(&old["summary"], &new["summary"]);
            let saved = |studio: &Studio| studio.post("config", &request).1["config"].as_str().unwrap().to_owned();
            let configs = studios.each_ref().map(saved);
            assert_eq!(configs[0].parse::<toml::Table>().unwrap(), configs[1].parse().unwrap());
            for config in configs {
                assert_same_results(&old["summary"], &scratch.write("saved.toml", config).summary("run saved.toml"));
            }
        }
    }
}
