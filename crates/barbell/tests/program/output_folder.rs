//! Nothing is lost: reruns, unwritable folders, Ctrl-C and resuming.

use crate::harness::*;

#[test]
fn a_rerun_replaces_its_own_files_and_no_others() {
    let scratch = ScratchFolder::new();
    scratch.write("out/notes.txt", "mine").write("out/mode-9.png", "mine too");
    scratch.drawn("solve --unknowns 400 --modes 4 --export npy --out out");
    scratch.drawn("solve --unknowns 400 --modes 2 --out out");
    let pictures: Vec<String> =
        scratch.list("out").into_iter().filter(|name| name.starts_with("mode") || name.starts_with('.')).collect();
    assert_eq!(pictures, ["mode-1.png", "mode-2.png", "mode-9.png", "modes.npy", "modes.png"]);
    assert_eq!((scratch.read("out/notes.txt"), scratch.read("out/mode-9.png")), ("mine".into(), "mine too".into()));
}

#[test]
fn a_users_file_in_the_way_is_set_aside() {
    let scratch = ScratchFolder::new();
    let run = scratch.write("out/summary.json", "mine").run("solve --unknowns 200 --no-images --out out");
    assert!(run.code == 0 && run.stderr.contains("summary.json.old-1"));
    assert_eq!(scratch.read("out/summary.json.old-1"), "mine");
    assert!(!scratch.run("solve --unknowns 200 --no-images --out out").stderr.contains("warning"));
}

#[test]
fn inputs_in_the_folder_survive() {
    let scratch = ScratchFolder::new();
    scratch.summary("solve --unknowns 400 --export mtx,msh --out out");
    scratch.refuses("solve --mesh out/mesh.msh --refine 1 --export msh --out out", "would be overwritten");
    scratch.summary("solve --matrix out/stiffness.mtx --mass out/mass.mtx --out out");
    assert!(scratch.path("out/stiffness.mtx").exists() && scratch.path("out/mass.mtx").exists());

    scratch.write("mine/run.toml", "# my notes\nout = '.'").refuses("run mine/run.toml", "would be overwritten");
    assert!(scratch.read("mine/run.toml").contains("my notes"));
}

#[test]
fn an_input_with_the_name_of_a_table_is_not_touched() {
    let scratch = ScratchFolder::new();
    scratch
        .write("out/history.csv", "0,0\n1,0\n0,1\n")
        .refuses("solve --outline out/history.csv --out out", "would be overwritten");
    assert_eq!(scratch.list("out"), ["history.csv"]);
}

#[test]
fn replacing_another_runs_results_is_said_and_its_config_is_kept() {
    let (scratch, line) = (ScratchFolder::new(), "solve --unknowns 200 --no-images --out out");
    assert!(!scratch.run(line).stderr.contains("replaces") && !scratch.run(line).stderr.contains("replaces"));
    let other = scratch.run(&format!("{line} --neck-width 0.5"));
    assert!(other.stderr.contains("replaces the results of another run in out (it differed in neck-width)"));

    let original = scratch.read("out/run.toml");
    assert!(
        !scratch.run("run out/run.toml").stderr.contains("warning") && !scratch.path("out/run.toml.old-1").exists()
    );
    assert!(scratch.run("run out/run.toml --modes 3").stderr.contains("run.toml.old-1"));
    assert_eq!(scratch.read("out/run.toml.old-1"), original);
    assert!(scratch.read("out/run.toml").contains("modes = 3"));
    assert_eq!(numbers(&scratch.summary("run out/run.toml.old-1")["eigenvalues"]).len(), 2);

    let edited = original.replace("neck-width = 0.5", "neck-width = 0.6 # wider");
    assert!(scratch.write("out/run.toml", &edited).run("run out").stderr.contains("replaces other eigenvalues"));
    assert_eq!(scratch.read("out/run.toml.old-2"), edited);
}

#[test]
fn an_unwritable_folder_fails_before_the_solve() {
    // The solve itself would be refused for its modes.
    ScratchFolder::new().write("file", "").refuses("--out file/inside --unknowns 100 --modes 5000", "--out");
}

#[test]
fn a_name_cannot_lead_out_of_the_output_folder() {
    let scratch = ScratchFolder::new();
    scratch.summary("solve --unknowns 200 --name ../../<b>up</b>");
    assert_eq!((scratch.list(""), scratch.list("output")), (vec!["output".to_owned()], vec!["b-up-b".to_owned()]));
}

#[cfg(unix)]
mod interruption {
    use super::*;
    use std::process::{Command, Stdio};

    /// Starts `line`, presses Ctrl-C once `ready`, and returns the summary.
    fn interrupt(scratch: &ScratchFolder, line: &str, ready: impl Fn() -> bool) -> serde_json::Value {
        let log = std::fs::File::create(scratch.path("log")).unwrap();
        let mut child = scratch.command(line).stdout(Stdio::null()).stderr(log).spawn().unwrap();
        while !ready() {
            assert!(child.try_wait().unwrap().is_none(), "it ended before it could be interrupted");
            std::thread::sleep(std::time::Duration::from_millis(2));
        }
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(1));
        serde_json::from_str(&scratch.read("out/summary.json")).unwrap()
    }

    #[test]
    fn ctrl_c_writes_the_best_pairs_so_far() {
        let scratch = ScratchFolder::new();
        let iterating = || scratch.read("log").contains("iterating, run 1 of 4");
        let summary = interrupt(&scratch, "--unknowns 400000 --m 1 --export npy --out out", iterating);
        assert_eq!((&summary["converged"], &summary["runs"][0]["outcome"]), (&false.into(), &"interrupted".into()));
        assert!(numbers(&summary["eigenvalues"])[0] > 5.73 && scratch.path("out/modes.npy").exists());
    }

    #[test]
    fn trials_resume_with_the_same_results() {
        let (scratch, line) = (ScratchFolder::new(), "--unknowns 1500 --method depth1 --trials 150 --out out");
        let journal = scratch.path("out/unfinished-trials.jsonl");
        let started = || std::fs::read_to_string(&journal).is_ok_and(|text| text.lines().count() > 4);
        let partial = interrupt(&scratch, &format!("{line} --no-images"), started);
        assert!(partial["runs"].as_array().unwrap().len() < 150);

        // A kill can also cut the last line short.
        let text = std::fs::read_to_string(&journal).unwrap();
        std::fs::write(&journal, &text[..text.len() - 20]).unwrap();
        let (resumed, straight) = (scratch.summary(line), ScratchFolder::new().summary(line));
        assert!(resumed["notes"].to_string().contains("Resumed") && !journal.exists());
        let counts = |summary: &serde_json::Value| {
            summary["runs"].as_array().unwrap().iter().map(|run| run["iterations"].clone()).collect::<Vec<_>>()
        };
        assert_eq!(counts(&resumed), counts(&straight));
    }
}
