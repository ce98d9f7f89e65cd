//! The forms that people type, and each command's help.

use crate::harness::*;

#[test]
fn a_late_command_a_bare_file_and_lobes_mean_what_they_seem_to() {
    let scratch = ScratchFolder::new();
    let diagonal = |second| format!("%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 1\n2 2 {second}\n");
    scratch.write("k.mtx", diagonal(8)).write("m.mtx", diagonal(2)).write("drum.csv", "0,0\n2,0\n1,1\n");
    scratch.write("job.toml", "command = 'solve'\nradius = 2\nunknowns = 300\n");
    for (typed, meant) in [
        ("--dumbbells 3 --unknowns 300 solve", "solve --dumbbells 3 --unknowns 300"),
        ("--name sweep solve --lobes=3 --unknowns 300", "solve --dumbbells 3 --unknowns 300"),
        ("--modes 1 run job.toml", "run job.toml --modes 1"),
        ("job.toml --modes 1", "run job.toml --modes 1"),
        ("drum.csv --unknowns 300", "--outline drum.csv --unknowns 300"),
        ("--unknowns 300 @meshes/disc.toml solve", "solve --outline @meshes/disc.toml --unknowns 300"),
        ("solve @meshes/barbell-2.msh", "solve --mesh @meshes/barbell-2.msh"),
        ("solve k.mtx --mass m.mtx", "solve --matrix k.mtx --mass m.mtx"),
    ] {
        assert_eq!(outcome(&scratch.summary(typed)), outcome(&scratch.summary(meant)), "{typed}");
    }
    assert_eq!(scratch.summary("sweep --vary lobes=2,3 --unknowns 300")["parameter"], "dumbbells");
    scratch.refuses("solve job.toml", "barbell run job.toml");
    scratch.refuses("solve missing.csv", "missing.csv: there is no such file");
    scratch.refuses("solve m.mtx k.mtx", "--matrix STIFFNESS --mass MASS");
    scratch.refuses("--beta 0.1 0.5", "commas");
    scratch.refuses("run @meshes/disc.toml", "--outline");
    scratch.write("slip.toml", "dumbells = 3").refuses("slip.toml", "did you mean 'dumbbells'");
    scratch.refuses("slove", "solve");
}

#[test]
fn each_commands_help_lists_only_its_own_flags() {
    let lists = |command: &str, flag: &str| {
        let help = ScratchFolder::new().run(&format!("{command} --help")).stdout;
        help.lines().any(|line| line.trim_start().starts_with(&format!("{flag} ")))
    };
    for (flag, commands) in [
        ("--vary", "sweep run"),
        ("--export", "compare solve run"),
        ("--modes", "compare solve sweep run"),
        ("--beta", "compare solve sweep damping run"),
    ] {
        for command in ["compare", "solve", "sweep", "damping", "run"] {
            assert_eq!(lists(command, flag), commands.contains(command), "{command} {flag}");
        }
    }
}
