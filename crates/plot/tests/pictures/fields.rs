//! Meshes and modes.

use std::f64::consts::PI;

use barbell_plot::{Error, Mode, Surface, Tile, strip_png};

use crate::fixtures::{Picture, Rectangle, is_blue, is_red, noise};

fn picture(mesh: &Rectangle, values: &[f64]) -> Picture {
    Picture::from_png(&mesh.surface().mode_pngs(&[Mode::new(1, 1.0, values)]).unwrap()[0])
}

#[test]
fn colours_follow_the_sign_at_any_scale() {
    let mesh = Rectangle::new(20);
    for scale in [1.0, 1e-200, 1e200] {
        let shown = picture(&mesh, &mesh.function(|x, y| scale * (PI * x).sin() * (PI * y).sin()));
        let (red, blue) = (shown.halves(is_red), shown.halves(is_blue));
        assert!(red[0] > 400 && red[1] == 0 && blue[0] == 0 && blue[1] > 400, "{red:?} {blue:?}");
    }
}

#[test]
fn a_constant_fills_the_shape_at_true_aspect_without_gaps() {
    for rows in [1, 7, 500] {
        let mesh = Rectangle::new(rows);
        let shown = picture(&mesh, &mesh.function(|_, _| 3.0));
        let across: usize = shown.halves(is_red).iter().sum();
        let down = shown.pixels[200..].iter().step_by(shown.width).filter(|&&pixel| is_red(pixel)).count();
        assert!((1494..=1500).contains(&across) && (744..=750).contains(&down), "{across} × {down}");
    }
}

#[test]
fn nodal_lines_mark_real_changes_of_sign_only() {
    let mesh = Rectangle::new(40);
    let nodal_lines = |values: Vec<f64>| picture(&mesh, &values).lines_crossed() - 2;
    for waves in 1..=4 {
        let mode = mesh.function(|x, y| (f64::from(waves) * PI * x / 2.0).sin() * (PI * y).sin());
        assert_eq!(nodal_lines(mode), waves as usize - 1);
    }
    let trapped = mesh.pair()[1].iter().enumerate().map(|(i, v)| v.max(0.0) + 1e-8 * noise(i)).collect();
    assert_eq!(nodal_lines(trapped), 0);
    assert_eq!(nodal_lines(mesh.function(|_, _| 0.0)), 0);
}

#[test]
fn a_fine_mesh_is_not_a_blob() {
    for rows in [1, 30, 100, 400] {
        let shown = Picture::from_png(&Rectangle::new(rows).surface().mesh_png("Mesh").unwrap());
        let darkness = shown.pixels.iter().map(|pixel| 255.0 - f64::from(pixel[1])).sum::<f64>();
        assert!(darkness / (shown.pixels.len() as f64) < 40.0, "{rows} rows");
        assert_eq!(shown.pixels.iter().any(|&pixel| is_red(pixel)), rows >= 100, "{rows} rows");
    }
}

#[test]
fn sheets_and_strips_keep_a_slide_like_size() {
    let mesh = Rectangle::new(8);
    let (surface, [_, odd]) = (mesh.surface(), mesh.pair());
    let modes: Vec<_> = (1..=300).map(|k| Mode::new(k, k as f64, &odd)).collect();
    let tiles: Vec<_> = modes[..5].iter().map(|&mode| Tile::new("caption", &surface, mode)).collect();
    let sheets = [1, 3, 50, 300].map(|count| surface.sheet_png("", &modes[..count]));
    for file in sheets.into_iter().chain([strip_png("Strip", &tiles)]) {
        let shown = Picture::from_png(&file.unwrap());
        assert!(shown.width < 4000 && shown.height() < shown.width, "{} × {}", shown.width, shown.height());
        assert!(shown.pixels.iter().filter(|&&pixel| is_blue(pixel)).count() > shown.pixels.len() / 20);
    }
}

#[test]
fn slivers_far_from_the_origin_still_draw() {
    for [width, height] in [[1.0, 1e-7], [1e-7, 1.0], [1e-3, 1e-3]] {
        let mut mesh = Rectangle::new(4);
        let [_, odd] = mesh.pair();
        mesh.points.iter_mut().for_each(|[x, y]| [*x, *y] = [1e4 + *x * width, *y * height - 1e4]);
        let (surface, modes) = (mesh.surface(), [Mode::new(1, 1.0, &odd)]);
        for file in [surface.mesh_png(""), surface.sheet_png("", &modes), surface.mode_pngs(&modes).map(|f| f.concat())]
        {
            assert!(Picture::from_png(&file.unwrap()).width >= 700);
        }
    }
}

#[test]
fn bad_input_is_named() {
    let mesh = Rectangle::new(1);
    let fault =
        |points: &[[f64; 2]], triangles: &[[u32; 3]]| Surface::new(points, triangles, &[]).unwrap_err().to_string();
    assert!(fault(&mesh.points, &[]).contains("no triangles"));
    assert!(fault(&mesh.points, &[[0, 1, 6]]).contains("node 6 is used"));
    assert!(fault(&[[0.0, 0.0], [1.0, f64::NAN], [0.0, 1.0]], &[[0, 1, 2]]).contains("node 1"));
    assert!(fault(&[[0.0, 0.0], [1.0, 0.0], [2.0, 0.0]], &[[0, 1, 2]]).contains("measures"));

    let fault = |values: &[f64]| mesh.surface().mode_pngs(&[Mode::new(3, 1.0, values)]).unwrap_err().to_string();
    assert!(fault(&[1.0]).contains("mode 3 has 1 values for 6 nodes"));
    assert!(fault(&[f64::NAN; 6]).contains("not finite"));
    assert_eq!(mesh.surface().sheet_png("", &[]), Err(Error::Empty("modes")));
}
