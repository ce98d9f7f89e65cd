//! Configs, and the `run.toml` that repeats a run.

use crate::harness::*;
use serde_json::json;

#[test]
fn run_toml_repeats_a_run_exactly_from_anywhere() {
    let scratch = ScratchFolder::new();
    scratch.write("in/shape.csv", "0,0\n2,0\n1,1.3\n");
    for flags in [
        "--dumbbells 3 --layout chain --unknowns 900 --imbalance -1e-3 --seed 7 --method base,heavy-ball --beta 0.1,0.2 --abs-tol 1e-7",
        "solve --outline in/shape.csv --unknowns 2000 --boundary robin:0.3 --modes 3",
        "run @configs/paper/signs-two-lobes.toml --trials 2 --unknowns 300",
    ] {
        let first = scratch.summary(&format!("{flags} --out first"));
        let elsewhere = ScratchFolder::new();
        elsewhere.write("copy/run.toml", scratch.read("first/run.toml"));
        assert_eq!(outcome(&elsewhere.summary("run copy/run.toml")), outcome(&first));
        assert_eq!(elsewhere.read("copy/history.csv"), scratch.read("first/history.csv"));
    }
}

#[test]
fn flags_override_a_config_and_paths_are_relative_to_it() {
    let scratch = ScratchFolder::new();
    scratch.write("jobs/a.mtx", "%%MatrixMarket matrix array real symmetric\n2 2\n2\n1\n2\n");
    scratch.write("jobs/job.toml", "command = 'solve'\nmatrix = 'a.mtx'\nmodes = 1\nabs-tol = 1e-9\nout = 'results'\n");
    assert_close(&numbers(&scratch.summary("run jobs/job.toml")["eigenvalues"]), &[1.0], 1e-12);
    assert!(scratch.path("jobs/results/summary.json").exists());
    let overridden = scratch.summary("run jobs/job.toml --dumbbells 1 --modes 3 --tol 1e-6");
    assert_eq!(
        (&overridden["name"], &overridden["clusters"], &overridden["residual_kind"]),
        (&json!("barbell-1"), &json!([[2, 3]]), &json!("relative"))
    );
}

#[test]
fn a_config_as_people_save_it_reads_like_a_clean_one() {
    let scratch = ScratchFolder::new();
    let clean = "# café\ncommand = \"solve\"\ndumbbells = 3\nlayout = \"chain\"\nneck-width = 0.5\nunknowns = 500\nlargest = true\nmethod = \"base\"\n";
    let utf16 =
        |order: fn(u16) -> [u8; 2]| format!("\u{feff}{clean}").encode_utf16().flat_map(order).collect::<Vec<u8>>();
    let expected = outcome(&scratch.write("job.toml", clean).summary("run job.toml"));
    for variant in [
        format!("\u{feff}{clean}").into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace('\n', "\n\n \n").into_bytes(),
        clean.chars().map(|letter| letter as u8).collect(),
        clean.to_uppercase().into_bytes(),
        clean.replace("neck-width", "neck_width").into_bytes(),
        clean.replace(" = ", "\u{a0}=\u{202f}").replace("\"chain\"", "“chain”").into_bytes(),
        clean.replace("dumbbells", "lobes").replace("0.5", "5e−1").into_bytes(),
    ] {
        assert_eq!(outcome(&scratch.write("job.toml", variant).summary("run job.toml")), expected);
    }
}

#[test]
fn a_bad_config_is_refused_with_its_line_and_key() {
    let scratch = ScratchFolder::new();
    for (config, cause) in [
        ("m = 2\nneck-widht = 0.3", "job.toml:2: unknown key 'neck-widht'; did you mean 'neck-width'?"),
        ("\n\nmodes = 'many'", "job.toml:3: invalid value 'many' for 'modes'"),
        ("layout = 'star'", "ring, chain"),
        ("modes = [1, 2]", "one value"),
        ("largest = 1", "true or false"),
        ("m = 1\nM = 2", "given twice"),
        ("dumbbells = 2\nmatrix = 'a.mtx'", "cannot go with"),
        ("[[runs]]\nradius = 2", "unknown key 'radius'"),
        ("[solver]\nm = 2", "unknown key 'solver'"),
        ("command = 'fly'", "unknown command"),
        ("format = 2", "format 1"),
        ("radius = 0,5", "job.toml:1"),
        ("extends = 'job.toml'", "loop"),
        ("published = [1, 2]", "'published' has 2 values"),
    ] {
        scratch.write("job.toml", config).refuses("run job.toml", cause);
    }
}
