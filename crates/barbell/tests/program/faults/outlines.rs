//! Outlines with inner segments or many parts, and point lists whose first row may be no point.

use super::*;

const SIDES: [f64; 2] = [5.0, 3.0];

/// Triangle's `.poly` file of the rectangle with marker 1, and of more segments with their markers.
fn rectangle_with(inner: &[([[f64; 2]; 2], u32)]) -> String {
    let [width, height] = SIDES;
    let corners = [[0.0, 0.0], [width, 0.0], [width, height], [0.0, height]];
    let points = corners.iter().chain(inner.iter().flat_map(|(ends, _)| ends));
    let points: Vec<String> = (1..).zip(points).map(|(number, [x, y])| format!("{number} {x} {y}\n")).collect();
    let sides = (1..=4).map(|k| (k, k % 4 + 1, 1));
    let segments = sides.chain((0..).zip(inner).map(|(k, &(_, marker))| (5 + 2 * k, 6 + 2 * k, marker)));
    let segments: Vec<String> =
        (1..).zip(segments).map(|(number, (from, to, marker))| format!("{number} {from} {to} {marker}\n")).collect();
    format!("{} 2 0 0\n{}{} 1\n{}0\n", points.len(), points.concat(), segments.len(), segments.concat())
}

#[test]
fn a_marked_inner_segment_is_clamped_only_on_request() {
    let scratch = ScratchFolder::new();
    scratch.write("rib.poly", rectangle_with(&[([[2.5, 0.4], [2.5, 2.3]], 6)]));
    let flags = "--outline rib.poly --modes 2 --unknowns 3000";
    let [first, second] = [[1, 1], [2, 1]].map(|waves| rectangle_eigenvalue(SIDES, waves));
    assert_just_above(&scratch.eigenvalues(flags), &[first, second], 0.005);

    // The rib lies on the second mode's nodal line, so that mode stays, and the first rises almost to it.
    let clamped = scratch.eigenvalues(&format!("{flags} --boundary 6=dirichlet"));
    assert_just_above(&clamped[1..], &[second], 0.005);
    assert!((0.95 * second..second).contains(&clamped[0]), "{clamped:?} against {second}");
}

#[test]
fn segments_that_cross_are_joined_and_keep_their_markers() {
    let scratch = ScratchFolder::new();
    let cross = [([[1.5, 0.0], [1.5, 3.0]], 7), ([[0.0, 1.0], [5.0, 1.0]], 7)];
    scratch.write("panes.poly", rectangle_with(&cross));
    for (condition, largest_pane) in [("", SIDES), ("--boundary 7=dirichlet", [3.5, 2.0])] {
        let line = format!("solve --outline panes.poly --modes 1 --unknowns 3000 {condition}");
        let summary = warned(&scratch, &line, "segments cross");
        assert_just_above(&numbers(&summary["eigenvalues"]), &[rectangle_eigenvalue(largest_pane, [1, 1])], 0.005);
    }
}

#[test]
fn the_lowest_of_many_similar_parts_are_verified_without_solving_the_rest() {
    let (scratch, parts) = (ScratchFolder::new(), 22);
    let sides = |part: u32| [1.3, 1.0 - 0.002 * f64::from(part)];
    let outline = |part: u32| {
        let (left, [width, height]) = (2.0 * f64::from(part), sides(part));
        let points = [[left, 0.0], [left + width, 0.0], [left + width, height], [left, height]];
        format!("[[loop]]\npoints = {points:?}\n")
    };
    scratch.write("tiles.toml", String::from_iter((0..parts).map(outline)));
    let run = scratch.run("solve --outline tiles.toml --modes 3 --verify on --no-images --out out");
    assert!(run.code == 0 && run.stdout.contains("a count finds 3 below"), "{}{}", run.stdout, run.stderr);

    // Iterations that verification adds are not in the run's totals, but a note tells of them.
    let summary: Value = serde_json::from_str(&scratch.read("out/summary.json")).unwrap();
    assert!(!summary["notes"].to_string().contains("Verifying meant"), "{}", summary["notes"]);
    let exact = [0, 1, 2].map(|part| rectangle_eigenvalue(sides(part), [1, 1]));
    assert_just_above(&numbers(&summary["eigenvalues"]), &exact, 0.01);
}

/// A right isosceles triangle with legs of 2.5, to which any row above would add a corner.
const TRIANGLE: &str = "4.0,0.5\n4.0,3.0\n1.5,3.0\n";

#[test]
fn a_header_of_numbers_is_left_out_with_a_warning() {
    let scratch = ScratchFolder::new();
    for (header, separator, words) in [("0,1", ",", "pandas"), ("3 2", " ", "counts"), ("Gusset 7", " ", "title")] {
        scratch.write("points.txt", format!("{header}\n{}", TRIANGLE.replace(',', separator)));
        let summary = warned(&scratch, "solve --outline points.txt --modes 1 --unknowns 2000", words);
        // The lowest mode is the square's mode that vanishes on the diagonal.
        assert_just_above(&numbers(&summary["eigenvalues"]), &[rectangle_eigenvalue([2.5; 2], [1, 2])], 0.005);
    }
}

#[test]
fn an_unreadable_first_point_under_a_header_is_refused_with_its_line() {
    let scratch = ScratchFolder::new();
    for cell in ["e", "3/2", "sqrt2"] {
        scratch.write("points.csv", format!("x,y\n{cell},-tau\n{TRIANGLE}"));
        scratch.refuses("solve --outline points.csv", &format!("points.csv:2: the coordinate `{cell}`"));
    }
}
