//! The barbell's geometry, symmetry and limits.

mod common;

use std::f64::consts::{PI, TAU};

use barbell_mesh::{Barbell, Error, Layout, Mesh, Point, Size};
use common::{check, sorted};

fn barbell(lobes: usize, change: impl FnOnce(&mut Barbell)) -> Barbell {
    let mut barbell = Barbell::new(lobes);
    change(&mut barbell);
    barbell
}

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// Whether `motion`, where it is defined, carries the triangles of `from` onto triangles of `to`.
fn carries(from: &Mesh, to: &Mesh, tolerance: f64, motion: impl Fn(Point) -> Option<Point>) -> bool {
    let images: Vec<_> = (from.points().iter())
        .map(|&point| motion(point).map(|image| to.points().iter().position(|&p| distance(p, image) < tolerance)))
        .collect();
    let triangles: Vec<_> =
        to.triangles().iter().map(|triangle| sorted(&triangle.map(|node| Some(node as usize)))).collect();
    let triangles = sorted(&triangles);
    let moved =
        from.triangles().iter().filter_map(|triangle| triangle.iter().map(|&node| images[node as usize]).collect());
    let moved: Vec<Vec<_>> = moved.collect();
    !moved.is_empty() && moved.iter().all(|triangle| triangles.binary_search(&sorted(triangle)).is_ok())
}

#[test]
fn the_default_ring_has_the_known_area() {
    let ring = Barbell::new(4);
    assert!((ring.area() - 14.187_833_8).abs() < 1e-7);
    let corners = [[-1.5, -1.5], [1.5, -1.5], [1.5, 1.5], [-1.5, 1.5]];
    assert!(ring.lobe_centres().into_iter().zip(corners).all(|(a, b)| distance(a, b) < 1e-14));
    assert_eq!(Barbell::new(1).area(), PI);
}

#[test]
fn all_kinds_of_barbell_have_their_area_size_and_good_triangles() {
    for lobes in [1, 2, 3, 4, 7] {
        for layout in [Layout::Ring, Layout::Chain] {
            for (imbalance, symmetric) in [(0.0, true), (-0.05, true), (0.7, true), (0.0, false)] {
                let shape = barbell(lobes, |b| (b.layout, b.imbalance, b.symmetric) = (layout, imbalance, symmetric));
                let hierarchy = shape.mesh(1200 * lobes).unwrap();
                check(&hierarchy, shape.area(), 3e-3, 1200 * lobes);
                assert!(hierarchy.finest().quality().smallest_angle_degrees > 24.0, "{shape:?}");
                assert_eq!(hierarchy.notes().len(), usize::from(imbalance == 0.7 && lobes > 1));
            }
        }
    }
}

#[test]
fn extreme_barbells_are_meshed() {
    for shape in [
        Barbell::new(50),
        barbell(2, |b| b.neck_width = 1.999),
        barbell(3, |b| b.neck_width = 0.999),
        barbell(3, |b| (b.layout, b.neck_width) = (Layout::Chain, 1.999)),
        barbell(4, |b| b.neck_width = 0.005),
        barbell(2, |b| b.neck_width = 2e-6),
        barbell(4, |b| b.neck_length = 1e-5),
        barbell(4, |b| (b.neck_length, b.imbalance) = (0.02, 0.019)),
        barbell(2, |b| b.neck_length = 500.0),
        barbell(4, |b| b.imbalance = 0.999),
        barbell(4, |b| b.imbalance = -0.71),
        barbell(3, |b| (b.radius, b.neck_length, b.neck_width) = (1e-20, 1e-20, 4e-21)),
    ] {
        check(&shape.mesh(30_000).unwrap(), shape.area(), 2e-3, 30_000);
    }
}

#[test]
fn the_area_converges_at_second_order() {
    let ring = Barbell::new(4);
    let hierarchy = ring.mesh(40_000).unwrap();
    let errors: Vec<f64> = hierarchy.levels().iter().map(|mesh| ring.area() - mesh.area()).collect();
    assert_eq!(errors.len(), 4);
    assert!(errors.windows(2).all(|pair| (pair[0] / pair[1] - 4.0).abs() < 0.02), "{errors:?}");
}

#[test]
fn all_nodes_can_be_counted() {
    let nodes = Barbell::new(2).mesh(Size::Nodes(1000)).unwrap().finest().points().len();
    assert!(nodes.abs_diff(1000) <= 30, "{nodes}");
}

#[test]
fn a_ring_has_its_rotations_and_mirrors_unless_told_otherwise() {
    for lobes in [2, 3, 4, 5] {
        for symmetric in [true, false] {
            let hierarchy = barbell(lobes, |b| b.symmetric = symmetric).mesh(2100).unwrap();
            let mesh = hierarchy.finest();
            let (sin, cos) = (TAU / lobes as f64).sin_cos();
            let turned = |[x, y]: Point| Some([cos * x - sin * y, sin * x + cos * y]);
            assert_eq!(carries(mesh, mesh, 1e-13, turned), symmetric);
            assert_eq!(carries(mesh, mesh, 1e-13, |[x, y]| Some([-x, y])), symmetric);
        }
    }
}

#[test]
fn the_lobes_of_a_chain_are_meshed_alike() {
    let hierarchy = barbell(4, |b| b.layout = Layout::Chain).mesh(2100).unwrap();
    let mesh = hierarchy.finest();
    assert!(carries(mesh, mesh, 1e-13, |[x, y]| Some([-x, y])));
    assert!(carries(mesh, mesh, 1e-13, |[x, y]| Some([x, -y])));
    assert!(carries(mesh, mesh, 1e-13, |[x, y]| ((x + 1.5).abs() < 3.0 + 1e-9).then_some([x + 3.0, y])));
}

#[test]
fn a_small_imbalance_only_moves_nodes_a_little() {
    for layout in [Layout::Ring, Layout::Chain] {
        let mesh = |imbalance| barbell(4, |b| (b.layout, b.imbalance) = (layout, imbalance)).mesh(2100).unwrap();
        let balanced = mesh(0.0);
        for imbalance in [1e-9, -1e-3] {
            assert!(carries(balanced.finest(), mesh(imbalance).finest(), 1.1 * f64::abs(imbalance), Some));
        }
    }
}

#[test]
fn groups_lie_on_their_lobes_and_necks() {
    for (layout, imbalance) in [(Layout::Ring, 0.1), (Layout::Chain, -0.1), (Layout::Ring, 0.5)] {
        let shape = barbell(3, |b| (b.layout, b.imbalance) = (layout, imbalance));
        let (hierarchy, centres) = (shape.mesh(2100).unwrap(), shape.lobe_centres());
        let mesh = hierarchy.finest();
        let edges = |name: &str| &mesh.groups().iter().find(|group| group.name.as_deref() == Some(name)).unwrap().edges;
        let points = |name: String| edges(&name).iter().flatten().map(|&node| mesh.points()[node as usize]);
        for (lobe, &centre) in centres.iter().enumerate() {
            let radius = if lobe == 0 { 1.0 + imbalance } else { 1.0 };
            assert!(points(format!("lobe-{}", lobe + 1)).all(|point| (distance(point, centre) - radius).abs() < 1e-13));
        }
        for neck in 0..if layout == Layout::Ring { 3 } else { 2 } {
            let (a, b) = (centres[neck], centres[(neck + 1) % 3]);
            let off_axis = |p: Point| ((b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0])).abs() / 3.0;
            assert!(points(format!("neck-{}", neck + 1)).all(|point| (off_axis(point) - 0.2).abs() < 1e-13));
        }
        assert_eq!(sorted(&[&edges("lobes")[..], edges("necks")].concat()), sorted(mesh.boundary()));
    }
}

#[test]
fn impossible_geometry_names_the_parameter() {
    for (shape, parameter, words) in [
        (Barbell::new(0), "dumbbells", "from 1"),
        (Barbell::new(usize::MAX), "dumbbells", "from 1"),
        (barbell(2, |b| b.radius = 0.0), "radius", "between"),
        (barbell(2, |b| b.radius = f64::INFINITY), "radius", "between"),
        (barbell(2, |b| b.neck_length = -1.0), "neck-length", "between"),
        (barbell(2, |b| b.neck_width = f64::NAN), "neck-width", "and 2"),
        (barbell(2, |b| b.neck_width = 2.0), "neck-width", "narrower than its lobe"),
        (barbell(3, |b| b.neck_width = 1.0), "neck-width", "collide"),
        (barbell(4, |b| b.neck_width = 1.5), "neck-width", "1.4142"),
        (barbell(2, |b| b.imbalance = 1.0), "imbalance", "overlap"),
        (barbell(2, |b| b.imbalance = -0.8), "imbalance", "too small"),
        (barbell(3, |b| (b.neck_length, b.imbalance) = (20.0, 19.0)), "imbalance", "opposite neck"),
        (barbell(1, |b| b.imbalance = -1.0), "imbalance", "between"),
    ] {
        let error = shape.mesh(1000).unwrap_err();
        assert!(matches!(error, Error::Parameter { name, .. } if name == parameter), "{error}");
        assert!(error.to_string().contains(words), "{error}");
    }
}
