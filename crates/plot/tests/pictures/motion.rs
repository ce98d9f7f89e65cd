//! Frames, the wave, and their GIFs.

use std::cell::Cell;
use std::f64::consts::TAU;

use barbell_plot::{Error, Film, Mode, Sampler, Wave, convergence_gif};

use crate::fixtures::{Picture, Rectangle, is_blue, is_red};

const LEFT: [f64; 2] = [0.5, 0.5];

#[test]
fn sampling_reads_few_nodes_of_a_fine_mesh() {
    let reads = Cell::new(0);
    Sampler::new(&Rectangle::new(400).surface()).sample(|_| f64::from(reads.replace(reads.get() + 1)));
    assert!((1..40_000).contains(&reads.get()));
}

#[test]
fn the_convergence_gif_does_not_flicker_with_the_sign() {
    let mesh = Rectangle::new(10);
    let (surface, [_, odd]) = (mesh.surface(), mesh.pair());
    let (sampler, mut film) = (Sampler::new(&surface), Film::new("base"));
    for (iteration, sign) in [1.0, -1.0, -1.0, 1.0].into_iter().enumerate() {
        film.push(iteration, vec![sampler.sample(|node| sign * odd[node])]);
    }
    let films = [film];
    let frames = Picture::from_gif(&convergence_gif("", &surface, &films).unwrap());
    assert_eq!(frames.len(), 4);
    assert!(frames.iter().all(|frame| frame.halves(is_red)[0] > 200 && frame.halves(is_blue)[0] == 0));

    assert_eq!(convergence_gif("", &surface, &[Film::new("")]), Err(Error::Empty("frames")));
    let mut other = Rectangle::new(1);
    other.points.iter_mut().for_each(|point| point[1] *= 3.0);
    assert!(matches!(convergence_gif("", &other.surface(), &films), Err(Error::Invalid(_))));
}

#[test]
fn the_wave_crosses_in_half_a_period() {
    let mesh = Rectangle::new(10);
    let (surface, [even, odd]) = (mesh.surface(), mesh.pair());
    let modes = [Mode::new(1, 5.73486, &even), Mode::new(2, 5.73492, &odd)];
    let wave = Wave::new(&surface, &modes, Some(LEFT)).unwrap();
    let frames = Picture::from_gif(&wave.gif("").unwrap());
    let [start, quarter, half] = [0, 1, 2].map(|i| frames[i * frames.len() / 4].halves(is_red));
    assert!(start[0] > 200 && start[1] == 0 && half[0] == 0 && half[1] > 200, "{start:?} {half:?}");
    assert!(quarter[0] > 100 && quarter[0].abs_diff(quarter[1]) < 5, "{quarter:?}");
}

#[test]
fn the_period_comes_from_the_gaps() {
    let mesh = Rectangle::new(4);
    let (surface, [even, _]) = (mesh.surface(), mesh.pair());
    let wave = |eigenvalues: &[f64]| {
        let modes: Vec<_> = eigenvalues.iter().enumerate().map(|(k, &value)| Mode::new(k + 1, value, &even)).collect();
        Wave::new(&surface, &modes, None).unwrap()
    };
    let (a, d) = (5.6872, 5.4e-5);
    let cases: [(&[f64], [f64; 2], &str); 5] = [
        (&[a, a + d], [a, a + d], "back where it started"),
        (&[a, a + d, a + d], [a, a + d], "back where it started"),
        (&[a, a + d, a + d + 1e-10, a + 2.0 * d], [a, a + d], "back where it started"),
        (&[a, a + 1.6 * d, a + 2.6 * d], [a + 1.6 * d, a + 2.6 * d], "only in part"),
        (&[-1e-13, 0.04], [0.0, 0.04], "displacement"),
    ];
    for (eigenvalues, [low, high], words) in cases {
        let wave = wave(eigenvalues);
        assert!((wave.period().unwrap() * (high.sqrt() - low.sqrt()) / TAU - 1.0).abs() < 1e-9, "{eigenvalues:?}");
        assert!(wave.description().contains(words), "{}", wave.description());
    }
    let still: [(&[f64], &str); 4] =
        [(&[a], "standing"), (&[a, a + 1e-14], "equal"), (&[-1e-13, 1e-13], "equal"), (&[-1.0, 2.0], "negative")];
    for (eigenvalues, words) in still {
        let wave = wave(eigenvalues);
        assert!(wave.period().is_none() && wave.description().contains(words), "{eigenvalues:?}");
        assert_eq!(Picture::from_gif(&wave.gif("").unwrap()).len(), 1);
    }
}

#[test]
fn a_localised_mode_traps_the_wave() {
    let mesh = Rectangle::new(4);
    let (surface, [_, odd]) = (mesh.surface(), mesh.pair());
    let [left, right] = [1.0, -1.0].map(|sign: f64| odd.iter().map(|v| (sign * v).max(0.0)).collect::<Vec<_>>());
    let modes = [Mode::new(1, 5.6, &left), Mode::new(2, 5.7, &right)];
    assert!(Wave::new(&surface, &modes, None).unwrap().description().contains("trapped"));
    assert!(Wave::new(&surface, &modes, Some([9.0, 0.5])).unwrap_err().to_string().contains("outside"));
}
