//! A chart from a CSV file: solve time against size, from the benchmark's results.
//!
//! Usage: `benchmark_plot RESULTS.csv PICTURE.png`

use barbell::plot::{Axis, Chart, Panel, Series};

/// The cases that differ only in size.
const CASES: [&str; 3] = ["11k", "100k", "1M"];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, results, picture] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: benchmark_plot RESULTS.csv PICTURE.png".into());
    };
    let text = std::fs::read_to_string(results)?;
    let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();

    let mut panel = Panel::new(Axis::log("unknowns"), Axis::log("solve time in seconds"));
    for solver in rows.iter().filter(|row| row[0] == CASES[0]).map(|row| row[2]) {
        let own = rows.iter().filter(|row| CASES.contains(&row[0]) && row[2] == solver);
        let points = own.filter_map(|row| Some([row[1].parse().ok()?, row[3].parse().ok()?]));
        panel = panel.series(Series::line(solver, points).with_markers());
    }
    std::fs::write(picture, Chart::new("Four modes of the four-lobe barbell").panel(panel).png()?)?;
    Ok(())
}
