//! What holds for every release.

use super::{assert_repeats, store};
use crate::harness::*;

#[test]
#[ignore = "needs BARBELL_RELEASE"]
fn stored_runs_repeat_with_all_their_keys_files_and_columns() {
    for line in [
        "--dumbbells 3 --layout chain --unknowns 900 --imbalance -1e-3 --method base,heavy-ball --trials 2 --abs-tol 1e-7",
        "solve --dumbbells 4 --mesh-symmetry off --unknowns 3000 --boundary necks=robin:2 --export mtx,npy,vtu,msh",
        "solve --outline @meshes/l-shape.toml --unknowns 3000 --bounds",
        "solve --outline @meshes/square-dumbbell.toml --modes 2",
        "solve --outline @meshes/bracket.toml --boundary neumann --unknowns 4000",
        "solve --mesh @meshes/barbell-2.msh --refine 1 --largest --modes 2",
        "run @configs/paper/example-1-good.toml",
        "sweep --outline @meshes/disc.toml --vary unknowns=500,2000,8000 --modes 1",
        "sweep --unknowns 400 --vary beta=0.1,0.3",
        "damping --beta 0.3",
    ] {
        assert_repeats(line);
    }
}

#[test]
#[ignore = "needs BARBELL_RELEASE"]
fn stored_vectors_meshes_and_matrices_still_fit() {
    for (shape, conditions) in [
        ("--dumbbells 3 --unknowns 2000", "--boundary necks=neumann"),
        ("--outline @meshes/square-dumbbell.toml --unknowns 2000", ""),
        ("--outline @meshes/disc.toml", "--boundary robin:1"),
    ] {
        let scratch = ScratchFolder::new();
        let old = store(
            &scratch,
            &format!("solve {shape} {conditions} --modes 3 --no-images --export mtx,npy,msh --out old"),
        );
        let from_start = "--modes 3 --start old/modes.npy --tol 1e-7";
        for problem in [
            format!("{shape} {conditions}"),
            format!("--mesh old/mesh.msh {conditions}"),
            "--matrix old/stiffness.mtx --mass old/mass.mtx".into(),
        ] {
            let new = scratch.summary(&format!("solve {problem} {from_start}"));
            assert_close(&numbers(&new["eigenvalues"]), &numbers(&old["eigenvalues"]), 1e-11);
            assert_eq!(new["runs"][0]["iterations"], 0, "{problem}");
        }
    }
}
