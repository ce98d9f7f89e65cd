//! Figures for papers, and what every picture and report must say.

use crate::harness::*;

#[test]
fn figures_come_in_the_formats_asked_for() {
    let scratch = ScratchFolder::new();
    scratch.drawn("solve --dumbbells 2 --unknowns 1500 --figures pdf,SVG --name a<b&c --out o");
    let files = scratch.list("o");
    assert!(!files.iter().any(|name| name.ends_with(".png")), "{files:?}");
    for name in ["modes", "mode-2", "mesh", "spectrum", "residuals"] {
        let (pdf, svg) =
            (std::fs::read(scratch.path(&format!("o/{name}.pdf"))).unwrap(), scratch.read(&format!("o/{name}.svg")));
        assert!(pdf.starts_with(b"%PDF-") && pdf.ends_with(b"%%EOF") && pdf.len() > 5000, "{name}");
        roxmltree::Document::parse(&svg).unwrap();
    }
    assert!(scratch.read("o/modes.svg").contains("a&lt;b&amp;c"));
    scratch.drawn("sweep --unknowns 500 --vary neck-width=0.4,0.6 --figures pdf --out s");
    assert!(["strip-1.pdf", "sweep.pdf"].iter().all(|name| scratch.path("s").join(name).exists()));
    scratch.refuses("--figures eps", "eps");
    scratch.refuses("--figures pdf --no-images", "--figures");
}

/// The points of the nodal lines in a mode's SVG, as shares of its outline's width.
fn nodal_places(svg: &str) -> Vec<f64> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let lines: Vec<_> = document.descendants().filter(|node| node.has_attribute("stroke-width")).collect();
    let [nodal, outline] = [2, 1].map(|back| {
        let points = lines[lines.len() - back].attribute("d").unwrap().split(['M', 'L']).skip(1);
        Vec::from_iter(points.map(|point| point.split(' ').next().unwrap().parse::<f64>().unwrap()))
    });
    let [left, right] = [f64::min, f64::max].map(|pick| outline.iter().copied().reduce(pick).unwrap());
    nodal.into_iter().map(|x| (x - left) / (right - left)).collect()
}

#[test]
fn a_nodal_line_is_drawn_where_the_mode_has_all_but_died_away() {
    let scratch = ScratchFolder::new();
    scratch.drawn("run @configs/lessons/2-chain.toml --figures svg --out o");
    let [even, odd] = [3, 4].map(|mode| nodal_places(&scratch.read(&format!("o/mode-{mode}.svg"))));
    assert!(odd.iter().any(|x| (x - 0.5).abs() < 0.002) && !even.iter().any(|x| (x - 0.5).abs() < 0.1));
    assert!(nodal_places(&scratch.read("o/mode-1.svg")).is_empty());
}

#[test]
fn an_unconverged_mode_is_marked() {
    let scratch = ScratchFolder::new();
    assert_eq!(scratch.run("--unknowns 1000 --max-iterations 3 --figures svg --out o").code, 1);
    scratch.drawn("--unknowns 1000 --figures svg --out done");
    for name in ["modes.svg", "mode-1.svg", "spectrum.svg"] {
        assert!(scratch.read(&format!("o/{name}")).contains("not converged"), "{name}");
        assert!(!scratch.read(&format!("done/{name}")).contains("not converged"), "{name}");
    }
}

#[test]
fn the_report_states_its_problem_and_counts_its_modes() {
    let scratch = ScratchFolder::new();
    scratch.drawn("solve --unknowns 2000 --neck-width 0.7 --boundary necks=neumann --potential x^2 --modes 12 --out o");
    let report = scratch.read("o/report.html");
    for words in ["necks 0.7 wide and 1 long", "Neumann (free) on necks", "x^2", "the first 6 of 12 modes"] {
        assert!(report.contains(words), "{words}");
    }
    assert!(!report.contains("noise"));
}

#[test]
fn a_multiple_eigenvalue_has_one_basis_from_every_start() {
    use barbell::mesh::{Barbell, Outline};
    use barbell::{Handle, Problem, Study};
    let square = Outline::polygon(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]).unwrap();
    let ring = |lobes| Problem::barbell(Barbell::new(lobes)).unknowns(2000);
    let cases = [(ring(4), 4, Study::race()), (ring(5), 5, Study::solve()), (ring(1).order(4), 8, Study::solve())];
    for (problem, modes, mut study) in cases.into_iter().chain([(Problem::outline(square), 6, Study::solve())]) {
        let mut solved = |seed| {
            (study.seed, study.modes, study.pictures) = (seed, Some(modes), barbell::Pictures::None);
            let results = study.run(&problem, &Handle::new()).unwrap();
            assert!(results.solution().residuals.iter().all(|&residual| residual <= 1e-8));
            results.solution().vectors.as_slice().to_vec()
        };
        let first = solved(1);
        for other in (2..8).map(solved) {
            let distance = first.iter().zip(other).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
            assert!(distance < 1e-3, "{}: {distance}", problem.title());
        }
    }
}

#[test]
fn a_drawing_and_a_polygon_have_their_true_eigenvalues() {
    let scratch = ScratchFolder::new();
    scratch
        .write("disc.svg", "<svg viewBox='0 0 9 9'><circle id='rim' cx='4' cy='4' r='2' transform='scale(.5)'/></svg>");
    assert_close(&scratch.eigenvalues("disc.svg --modes 1 --digits 9"), &[5.783_185_962_946_785], 1e-9);
    assert_eq!(scratch.eigenvalues("disc.svg --modes 1 --boundary rim=neumann"), [0.0]);
    scratch.refuses("--mesh disc.svg", "--outline");
    let exact = [1.25 * std::f64::consts::PI.powi(2)];
    assert_close(&scratch.eigenvalues("--polygon -1,0;1,0;1,1;-1,1 --modes 1 --digits 8 --out p"), &exact, 1e-8);
    assert_close(&numbers(&scratch.summary("run p/run.toml")["eigenvalues"]), &exact, 1e-8);
    scratch.refuses("--polygon 0,0;1,1", "three corners");
}
