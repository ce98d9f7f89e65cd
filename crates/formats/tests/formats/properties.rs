//! Seeded properties: what is written reads back exactly, and no damage makes a reader panic.

use super::*;
use barbell_formats::{npy, read_block};
use fastrand::Rng;

fn any_finite(rng: &mut Rng) -> f64 {
    std::iter::repeat_with(|| f64::from_bits(rng.u64(..))).find(|value| value.is_finite()).unwrap()
}

#[test]
fn matrices_round_trip() {
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let size = rng.usize(1..if seed < 3 { 50_000 } else { 30 });
        let places: std::collections::BTreeSet<_> =
            (0..3 * size).map(|_| (rng.usize(..size), rng.usize(..size))).collect();
        let mut triplets = sprs::TriMatI::<f64, u32>::new((size, size));
        for (row, column) in places.into_iter().filter(|(row, column)| row >= column) {
            let value = any_finite(&mut rng);
            triplets.add_triplet(row, column, value);
            if row != column {
                triplets.add_triplet(column, row, value);
            }
        }
        let (matrix, mut bytes) = (triplets.to_csr(), Vec::new());
        matrix_market::write(&mut bytes, &matrix).unwrap();
        assert_eq!(read(bytes).unwrap().matrix, matrix, "seed {seed}");
    }
}

#[test]
fn blocks_round_trip() {
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let (rows, columns) = (rng.usize(1..3000), rng.usize(1..7));
        let values: Vec<f64> = (0..rows * columns).map(|_| any_finite(&mut rng)).collect();
        let mut bytes = Vec::new();
        npy::write(&mut bytes, rows, columns, &values).unwrap();
        let block = read_block(file(bytes)).unwrap();
        assert_eq!((block.rows, block.columns, block.values), (rows, columns, values), "seed {seed}");
    }
}

#[test]
fn damage_gives_an_error_or_a_symmetric_matrix() {
    let samples = [
        CLEAN.as_bytes().to_vec(),
        b"%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 1.25e3\n2 1 0.123456\n1 2 0.123457\n".to_vec(),
        b"%%MatrixMarket matrix array real symmetric\n2 2\n1\n2\n3\n".to_vec(),
        b"%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n2 3\n".to_vec(),
        utf16(CLEAN, u16::to_le_bytes),
        gzip(CLEAN),
        bzip2(CLEAN),
        tar(&[("a/a.mtx", CLEAN)])[..1024].to_vec(),
        blocks::array("<f4", "True", "(2, 2)", &[63; 16]),
    ];
    let mut rng = Rng::with_seed(1);
    for sample in samples {
        for at in 0..sample.len() {
            let changed = |byte| [&sample[..at], &[byte], &sample[at + 1..]].concat();
            let likely = rng.choice(*b"0123456789 \n-.e%").unwrap();
            for bytes in [sample[..at].to_vec(), changed(rng.u8(..)), changed(likely)] {
                let damaged = file(bytes);
                match matrix_market::read(&damaged) {
                    Ok(loaded) => {
                        assert_eq!(loaded.matrix, loaded.matrix.transpose_view().to_csr())
                    }
                    Err(error) => assert_eq!(error.file(), Some(damaged.path())),
                }
                if let Ok(block) = read_block(&damaged) {
                    assert_eq!(block.values.len(), block.rows * block.columns);
                }
            }
        }
    }
}
