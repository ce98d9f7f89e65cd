//! Users' meshes and matrices in, and exports back in. The readers' own tests cover their forms.

use crate::harness::*;
use barbell::formats::{npy, read_block};

/// The unit square's corners and centre as Gmsh 2.2, with `nodes` and `elements` added.
fn five(tags: [u32; 5], nodes: &[&str], elements: &[&str]) -> String {
    let places = ["0 0", "1 0", "1 1", "0 1", "0.5 0.5"];
    let mut nodes: Vec<String> = nodes.iter().map(|&node| node.into()).collect();
    nodes.extend(tags.iter().zip(places).map(|(tag, place)| format!("{tag} {place} 0")));
    // The last two triangles are clockwise.
    let triangles = [[0, 1], [1, 2], [3, 2], [0, 3]].map(|[a, b]| format!("2 0 {} {} {}", tags[a], tags[b], tags[4]));
    let all = elements.iter().copied().chain(triangles.iter().map(String::as_str));
    let elements: Vec<String> = (1..).zip(all).map(|(number, element)| format!("{number} {element}")).collect();
    let section = |name, lines: &[String]| format!("${name}\n{}\n{}\n$End{name}\n", lines.len(), lines.join("\n"));
    format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{}{}", section("Nodes", &nodes), section("Elements", &elements))
}

#[test]
fn clutter_in_a_mesh_leaves_its_spectrum_alone() {
    let (scratch, plain) = (ScratchFolder::new(), [1, 2, 3, 4, 5]);
    for mesh in [
        five(plain, &[], &[]),
        five(plain, &["6 9 9 0"], &[]),
        five([70, 10, 900, 35, 20], &[], &[]),
        five(plain, &[], &["15 2 1 1 1", "1 2 7 1 1 2"]),
        five(plain, &[], &["2 2 8 1 1 2 5"]),
    ] {
        scratch.write("five.msh", mesh);
        assert_close(&scratch.eigenvalues("--mesh five.msh"), &[24.0], 1e-12);
        assert_close(&scratch.eigenvalues("--mesh five.msh --boundary neumann"), &[0.0, 12.0, 12.0, 24.0, 72.0], 1e-12);
    }
    scratch.drawn("--mesh five.msh");
}

#[test]
fn a_mesh_without_an_interior_node_is_refused() {
    ScratchFolder::new()
        .write("one.msh", "3 1 0\n0 0 0\n1 0 0\n0 1 0\n1 2 3 0\n")
        .refuses("solve --mesh one.msh", "no interior node");
}

#[test]
fn boundary_rows_of_ones_are_solved_and_pointed_out() {
    let scratch = ScratchFolder::new();
    let matrix =
        |middle| format!("%%MatrixMarket matrix coordinate real symmetric\n3 3 3\n1 1 1\n2 2 {middle}\n3 3 1\n");
    let summary =
        scratch.write("k.mtx", matrix(4.0)).write("m.mtx", matrix(0.5)).summary("solve --matrix k.mtx --mass m.mtx");
    assert_close(&numbers(&summary["eigenvalues"]), &[1.0, 1.0, 8.0], 1e-12);
    assert!(summary["warnings"][0].as_str().unwrap().contains("eigenvalue 1"));
    scratch
        .write("m.mtx", matrix(-0.5))
        .refuses("solve --matrix k.mtx --mass m.mtx", "m.mtx: the mass matrix is indefinite");
}

#[test]
fn exports_come_back_with_the_same_spectrum() {
    let scratch = ScratchFolder::new();
    let conditions = "--modes 5 --boundary necks=neumann";
    let first = scratch
        .eigenvalues(&format!("--dumbbells 3 --unknowns 2000 {conditions} --export mtx,npy,msh,vtu --out first"));
    assert_close(&scratch.eigenvalues(&format!("--mesh first/mesh.msh {conditions}")), &first, 1e-12);
    let again = scratch.summary(
        "solve --matrix first/stiffness.mtx --mass first/mass.mtx --modes 5 --start first/modes.npy --tol 1e-7",
    );
    assert_close(&numbers(&again["eigenvalues"]), &first, 1e-12);
    assert_eq!(again["runs"][0]["iterations"], 0);
    scratch.refuses("--unknowns 300 --start first/modes.npy", "one row for each");
}

#[test]
fn a_start_that_hides_the_lowest_mode_is_repaired_or_flagged() {
    let scratch = ScratchFolder::new();
    let problem = "--outline @meshes/l-shape.toml --unknowns 500";
    let exact = scratch.eigenvalues(&format!("{problem} --modes 4 --tol 1e-11 --export npy --out first"));
    let modes = read_block(scratch.path("first/modes.npy")).unwrap();
    let upper: Vec<f64> = modes.values.chunks(4).flat_map(|row| &row[1..]).copied().collect();
    npy::write(&mut std::fs::File::create(scratch.path("upper.npy")).unwrap(), modes.rows, 3, &upper).unwrap();
    for command in ["compare", "solve"] {
        let line = format!("{command} {problem} --modes 3 --start upper.npy");
        let repaired = scratch.summary(&line);
        assert_close(&numbers(&repaired["eigenvalues"]), &exact[..3], 1e-10);
        assert!(repaired["notes"].to_string().contains("skipped"));
        assert!(scratch.run(&format!("{line} --verify off --no-images")).stderr.contains("nothing checks"));
    }
}

#[test]
fn the_sample_meshes_refine() {
    for (file, exact) in [("barbell-2.msh", 5.7348693), ("barbell-4.msh", 5.6872003)] {
        let [plain, refined] =
            [0, 2].map(|times| ScratchFolder::new().eigenvalues(&format!("--mesh @meshes/{file} --refine {times}"))[0]);
        assert!(exact < refined && refined < plain && plain < 1.02 * exact);
    }
}

#[test]
fn multigrid_finds_modes_in_a_part_that_the_coarse_mesh_cannot_see() {
    // A unit square of 16 × 16 cells, and beside it a larger one of two triangles.
    let grid = (0..17 * 17).map(|i| [f64::from(i % 17) / 16.0, f64::from(i / 17) / 16.0]);
    let points: Vec<String> =
        grid.chain([[2.0, 0.0], [3.2, 0.0], [3.2, 1.2], [2.0, 1.2]]).map(|[x, y]| format!("{x} {y} 0")).collect();
    let cells = (0..256)
        .map(|cell| cell / 16 * 17 + cell % 16 + 1)
        .map(|i| [i, i + 1, i + 18, i + 17])
        .chain([[290, 291, 292, 293]]);
    let triangles: Vec<String> = cells.map(|[a, b, c, d]| format!("{a} {b} {c} 0\n{a} {c} {d} 0")).collect();
    let scratch = ScratchFolder::new();
    scratch.write("apart.msh", format!("293 514 0\n{}\n{}\n", points.join("\n"), triangles.join("\n")));
    let square = 2.0 * std::f64::consts::PI.powi(2);
    assert_just_above(
        &scratch.eigenvalues("--mesh apart.msh --refine 4 --modes 2 --verify off"),
        &[square / 1.44, square],
        0.02,
    );
}
