//! Bad flags get exit code 2 and a message that names them.

use crate::harness::*;

#[test]
fn impossible_geometry_is_named() {
    let scratch = ScratchFolder::new();
    for (flags, cause) in [
        ("--neck-width 2.5", "neck-width"),
        ("--dumbbells 3 --neck-width 1.2", "neck-width"),
        ("--radius -1", "radius"),
        ("--neck-length nan", "neck-length"),
        ("--imbalance -1e0", "imbalance"),
        ("--dumbbells 0", "dumbbells"),
        ("sweep --vary neck-width=0.4,7", "neck-width=7"),
    ] {
        scratch.refuses(flags, cause);
    }
    assert!(scratch.list("").is_empty());
}

#[test]
fn bad_and_misplaced_flags_are_named() {
    let scratch = ScratchFolder::new();
    for (flags, cause) in [
        ("--dumbells 4", "--dumbells"),
        ("--method lanczos", "lanczos"),
        ("--m 0", "--m"),
        ("--modes 0", "--modes"),
        ("--unknowns 100 --modes 5000", "5000 modes"),
        ("--tol -1e-8", "--tol"),
        ("--tol 1e-8 --abs-tol 1e-8", "--abs-tol"),
        ("--dumbbells 2 --matrix a.mtx", "--matrix"),
        ("--mass b.mtx", "--mass"),
        ("--refine 1", "--refine"),
        ("--mesh a.msh --radius 2", "--radius"),
        ("--matrix a.mtx --export vtu", "vtu"),
        ("--matrix missing.mtx", "missing.mtx"),
        ("--boundary robin", "robin:ALPHA"),
        ("--boundary rim=neumann", "lobe-1"),
        ("--boundary neumann --bounds", "Dirichlet condition on the whole boundary (--bounds)"),
        ("sweep --outline @meshes/disc.toml --vary radius=1,2", "--radius applies only"),
        ("--outline @meshes/barbell-2.msh", "give it to --mesh"),
        ("--mesh @meshes/disc.toml", "give it to --outline"),
        ("--mesh @configs/paper/data/diagonal-500.mtx", "give it to --matrix"),
        ("--largest --precond multigrid", "multigrid"),
        ("solve --m 1,2", "compare"),
        ("sweep", "--vary"),
        ("sweep --vary colour=1,2", "colour"),
        ("sweep --vary dumbbells=2.5", "whole number"),
        ("damping --modes 3", "--modes"),
    ] {
        scratch.refuses(flags, cause);
    }
}

#[test]
fn sizes_beyond_the_machine_are_refused() {
    let scratch = ScratchFolder::new();
    scratch.refuses("solve --unknowns 1e11", "memory");
    scratch.refuses("solve --dumbbells 1e12", "dumbbells");
    scratch.refuses("solve --mesh @meshes/barbell-2.msh --refine 40", "--refine 40");
    scratch.refuses("solve --unknowns 300000 --modes 250000", "memory");
}
