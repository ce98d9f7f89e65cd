//! Checks that every generated hierarchy must pass.

use barbell_mesh::{Hierarchy, Mesh};

pub fn sorted<T: Ord + Clone>(items: &[T]) -> Vec<T> {
    let mut items = items.to_vec();
    items.sort();
    items
}

pub fn interior_nodes(mesh: &Mesh) -> usize {
    let mut on_boundary = sorted(mesh.boundary().as_flattened());
    on_boundary.dedup();
    mesh.points().len() - on_boundary.len()
}

/// Every level is a valid mesh with the boundary it claims, and the finest has the right area and size.
pub fn check(hierarchy: &Hierarchy, area: f64, area_tolerance: f64, unknowns: usize) {
    for mesh in hierarchy.levels() {
        let (points, triangles) = (mesh.points().to_vec(), mesh.triangles().to_vec());
        let again = Mesh::new(points, triangles, Vec::new()).unwrap();
        assert!(again.points() == mesh.points() && again.triangles() == mesh.triangles());
        assert_eq!(sorted(again.boundary()), sorted(mesh.boundary()));
    }
    let finest = hierarchy.finest();
    let error = (finest.area() / area - 1.0).abs();
    assert!(error <= area_tolerance, "the area is off by {error:e}");
    let reached = interior_nodes(finest);
    assert!(reached.abs_diff(unknowns) * 10 <= unknowns, "{reached} unknowns for {unknowns}");
}
