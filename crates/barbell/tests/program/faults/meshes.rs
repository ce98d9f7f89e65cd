//! Meshes that are not the surface that they seem to be, and cells that defeat multigrid.

use super::*;

/// Triangles and boundary lines, which are written as Gmsh 2.2.
#[derive(Default)]
struct Mesh {
    nodes: Vec<[f64; 2]>,
    elements: Vec<String>,
}

impl Mesh {
    /// The number of the node at exactly `point`, which is added if there is none.
    fn node(&mut self, point: [f64; 2]) -> usize {
        if !self.nodes.contains(&point) {
            self.nodes.push(point);
        }
        1 + self.nodes.iter().position(|&node| node == point).unwrap()
    }

    /// Adds the rectangle from `low` to `high`, with two triangles in each of its cells.
    fn rectangle(mut self, low: [f64; 2], high: [f64; 2], cells: [u32; 2]) -> Self {
        let at = |axis: usize, k: u32| {
            let share = f64::from(k) / f64::from(cells[axis]);
            (1.0 - share) * low[axis] + share * high[axis]
        };
        for (i, j) in (0..cells[0]).flat_map(|i| (0..cells[1]).map(move |j| (i, j))) {
            let corners = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)];
            let [a, b, c, d] = corners.map(|(i, j)| self.node([at(0, i), at(1, j)]));
            self.elements.extend([format!("2 2 0 1 {a} {b} {c}"), format!("2 2 0 1 {a} {c} {d}")]);
        }
        self
    }

    /// Adds a line on the geometric curve numbered `curve`, in no physical group.
    fn line(mut self, ends: [[f64; 2]; 2], curve: u32) -> Self {
        let [a, b] = ends.map(|end| self.node(end));
        self.elements.push(format!("1 2 0 {curve} {a} {b}"));
        self
    }

    fn text(&self) -> String {
        let section = |name: &str, rows: &[String]| {
            let numbered: Vec<String> = (1..).zip(rows).map(|(number, row)| format!("{number} {row}\n")).collect();
            format!("${name}\n{}\n{}$End{name}\n", rows.len(), numbered.concat())
        };
        let nodes: Vec<String> = self.nodes.iter().map(|[x, y]| format!("{x} {y} 0")).collect();
        format!(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{}{}",
            section("Nodes", &nodes),
            section("Elements", &self.elements)
        )
    }
}

#[test]
fn needle_shaped_cells_take_few_iterations() {
    let (scratch, sides) = (ScratchFolder::new(), [1.5, 0.8]);
    scratch.write("needles.msh", Mesh::default().rectangle([0.0, 0.0], sides, [7, 260]).text());
    let summary = scratch.summary("solve --mesh needles.msh --refine 2 --modes 2");
    let exact = [[1, 1], [2, 1]].map(|waves| rectangle_eigenvalue(sides, waves));
    assert_just_above(&numbers(&summary["eigenvalues"]), &exact, 0.01);
    assert!(summary["verified"] == true && iterations(&summary) < 60, "{summary}");
}

#[test]
fn a_neck_far_thinner_than_the_cells_beside_it_takes_few_iterations() {
    let (width, length) = (4e-6, 0.6);
    let flags = format!("solve --dumbbells 2 --neck-width {width} --neck-length {length} --boundary neumann");
    let [chosen, direct] =
        ["auto", "cholesky"].map(|kind| ScratchFolder::new().summary(&format!("{flags} --precond {kind}")));
    assert!(chosen["verified"] == true && iterations(&chosen) < 60, "{chosen}");
    assert_close(&numbers(&chosen["eigenvalues"]), &numbers(&direct["eigenvalues"]), 1e-6);

    // Two unit discs move as rigid bodies, and the neck is a spring between them.
    let [value, error] = ["eigenvalues", "mesh_errors"].map(|key| numbers(&chosen[key])[1]);
    assert!((value - 2.0 * width / (PI * length)).abs() <= error, "{value} ± {error}");
}

fn plate() -> Mesh {
    Mesh::default().rectangle([0.0, 0.0], [6.0, 3.0], [2, 3])
}

#[test]
fn parts_that_overlap_are_refused_with_the_place() {
    ScratchFolder::new()
        .write("tab.msh", plate().rectangle([2.5, 2.25], [3.5, 7.0], [2, 4]).text())
        .refuses("solve --mesh tab.msh", "tab.msh: parts of the mesh overlap at (");
}

#[test]
fn a_hanging_node_is_refused_with_its_place() {
    ScratchFolder::new()
        .write("step.msh", plate().rectangle([0.0, 3.0], [3.0, 5.0], [2, 2]).text())
        .refuses("solve --mesh step.msh", "step.msh: the mesh has a hanging node at (1.5, 3)");
}

#[test]
fn a_slit_as_wide_as_a_rounding_error_is_warned_of() {
    let (scratch, seam) = (ScratchFolder::new(), 0.7_f64);
    for other_face in [seam.next_up(), seam.next_down()] {
        let lower = Mesh::default().rectangle([0.0, 0.0], [2.0, seam], [4, 2]);
        scratch.write("seam.msh", lower.rectangle([0.0, other_face], [2.0, 1.9], [4, 3]).text());
        warned(&scratch, "solve --mesh seam.msh --modes 1", "so the mesh is cut there");
    }
}

#[test]
fn a_number_that_means_a_curve_and_not_the_named_group_is_warned_of() {
    let (scratch, [width, height]) = (ScratchFolder::new(), [2.5, 2.0]);
    let top = [[0.0, height], [width, height]];
    let mesh = Mesh::default().rectangle([0.0, 0.0], [width, height], [1, 2]).line(top, 4);
    let names = "$PhysicalNames\n1\n1 4 \"base\"\n$EndPhysicalNames\n$Nodes";
    scratch.write("all.msh", mesh.text().replace("$Nodes", names));
    let line = "solve --mesh all.msh --refine 3 --modes 1 --boundary neumann --boundary 4=dirichlet";
    let summary = warned(&scratch, line, "Mesh.SaveAll");
    assert_just_above(&numbers(&summary["eigenvalues"]), &[(0.5 * PI / height).powi(2)], 0.005);
}
