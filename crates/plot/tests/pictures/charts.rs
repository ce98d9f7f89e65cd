//! Charts, read back from their SVG.

use barbell_plot::{Axis, Chart, Error, History, Panel, Residuals, Sample, Series, Spread, spectrum};

use crate::fixtures::{Picture, is_blue, noise};

/// Every piece of text in a well-formed SVG document with finite coordinates.
fn texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    for attribute in document.descendants().flat_map(|node| node.attributes()) {
        assert!(!["NaN", "inf"].iter().any(|bad| attribute.value().contains(bad)), "{attribute:?}");
    }
    let elements = document.descendants().filter(|node| node.has_tag_name("text"));
    elements.map(|node| node.text().unwrap().into()).collect()
}

fn shows(svg: &str, wanted: &[&str]) {
    let texts = texts(svg);
    for text in wanted {
        assert!(texts.iter().any(|shown| shown == text), "no {text:?} in {texts:?}");
    }
}

fn residuals(line: Vec<f64>) -> Chart {
    Residuals::new("residual", vec![History::new("base", 1, vec![line])]).chart("")
}

#[test]
fn awkward_histories_have_a_labelled_axis() {
    shows(&residuals(vec![2.9e-9, 2.1e-9]).svg().unwrap(), &["2.2×10⁻⁹", "2.8×10⁻⁹"]);
    shows(&residuals(vec![1e-8]).svg().unwrap(), &["10⁻⁸", "2×10⁻⁸"]);
    shows(&residuals(vec![1.0, 0.0, f64::NAN, f64::INFINITY, 1e-6]).svg().unwrap(), &["10⁰", "10⁻⁶"]);
    for line in [vec![1e-8], vec![0.0]] {
        let shown = Picture::from_png(&residuals(line).png().unwrap());
        assert!(shown.pixels[shown.pixels.len() / 4..].iter().any(|&pixel| is_blue(pixel)));
    }
}

#[test]
fn a_long_history_is_thinned_but_keeps_its_spike() {
    let mut line: Vec<f64> = (0..100_000).map(|i| 1e-6 * (2.0 + noise(i))).collect();
    line[54_321] = 1.0;
    let svg = residuals(line).svg().unwrap();
    shows(&svg, &["10⁰"]);
    assert!(svg.len() < 150_000);
}

#[test]
fn spectra_magnify_their_clusters() {
    let cluster = std::slice::from_ref(&(0..2));
    let svg = |values: &[f64], clusters| spectrum(values, clusters).unwrap().svg().unwrap();
    shows(&svg(&[5.7348693, 5.7349241, 14.4], cluster), &["Modes 1–2: 5.48×10⁻⁵ wide", "5.734869", "5.734924"]);
    shows(&svg(&[-2e20, -2e20], cluster), &["Modes 1–2: equal up to rounding"]);
    shows(&svg(&[0.0, 0.0], cluster), &["Modes 1–2: equal up to rounding"]);
    shows(&svg(&[1e-20], &[]), &["1.00000×10⁻²⁰"]);
    assert!(matches!(spectrum(&[1.0], cluster), Err(Error::Invalid(_))));
}

#[test]
fn markup_stays_text() {
    let markup = "<b>&amp;\"'</text>";
    let panel = Panel::new(Axis::linear(markup), Axis::log(markup))
        .title(markup)
        .series(Series::line(markup, [[0.0, 1.0], [1.0, 2.0]]))
        .vertical(0.5, markup);
    let svg = Chart::new(markup).subtitle("a\0b").panel(panel).svg().unwrap();
    assert_eq!(texts(&svg).iter().filter(|text| *text == markup).count(), 6);
    shows(&svg, &["a b"]);
}

#[test]
fn a_spread_states_mean_deviation_and_failures() {
    let samples = vec![
        Sample::new("base", 0, [130.0, 148.0, 166.0, f64::NAN]).failures(2).reference(150.0),
        Sample::new("adaptive", 1, []).failures(5),
    ];
    let spread = Spread::new("", "iterations").reference_label("paper").panel("m = 1", samples);
    shows(&spread.svg().unwrap(), &["148 ± 18", "✕ 3 failed", "✕ 5 failed", "adaptive", "paper"]);
    assert_eq!(Spread::new("", "").png(), Err(Error::Empty("samples")));
}
