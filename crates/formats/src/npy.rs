//! NumPy's `.npy` format: a signature, a header that is a Python dictionary, and raw values.
//! [`read_block`](crate::read_block) and [`read_hermitian`](crate::read_hermitian) read it.

use crate::kind::NPY_MAGIC;
use crate::text::quote;
use crate::{Dense, Error};
use std::io::{self, Write};

/// The format pads the header so that the values start at a multiple of this.
const ALIGNMENT: usize = 64;
/// Values are converted and written this many at a time.
const BATCH: usize = 8192;

/// Writes a `rows` × `columns` array of doubles, which `numpy.load` reads.
///
/// Fails with [`io::ErrorKind::InvalidInput`] if `row_major` has another size.
pub fn write(out: &mut impl Write, rows: usize, columns: usize, row_major: &[f64]) -> io::Result<()> {
    write_complex(out, rows, columns, row_major, None)
}

/// As [`write()`], but with `imaginary` parts in the same order as the `real` ones, it writes `complex128`.
pub fn write_complex(
    out: &mut impl Write,
    rows: usize,
    columns: usize,
    real: &[f64],
    imaginary: Option<&[f64]>,
) -> io::Result<()> {
    for part in [real, imaginary.unwrap_or(real)] {
        if rows.checked_mul(columns) != Some(part.len()) {
            let cause = format!("{} values do not fill {rows} × {columns}", part.len());
            return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
        }
    }
    let scalar = if imaginary.is_some() { "<c16" } else { "<f8" };
    let header = format!("{{'descr': '{scalar}', 'fortran_order': False, 'shape': ({rows}, {columns}), }}");
    let preamble = NPY_MAGIC.len() + 4;
    let length = (preamble + header.len() + 1).next_multiple_of(ALIGNMENT) - preamble;
    out.write_all(&[NPY_MAGIC, &[1, 0], &(length as u16).to_le_bytes()].concat())?;
    writeln!(out, "{header:0$}", length - 1)?;
    let mut imaginary = imaginary.unwrap_or_default().iter();
    for batch in real.chunks(BATCH) {
        let mut bytes = Vec::with_capacity(2 * BATCH);
        for value in batch {
            bytes.push(value.to_le_bytes());
            bytes.extend(imaginary.next().map(|part| part.to_le_bytes()));
        }
        out.write_all(bytes.as_flattened())?;
    }
    Ok(())
}

pub(crate) fn parse(bytes: &[u8]) -> Result<Dense, Error> {
    let (header, data) = split(bytes)?;
    let scalar = Scalar::described_by(field(header, "descr")?)?;
    let (rows, columns) = shape(field(header, "shape")?)?;
    let column_major = match field(header, "fortran_order")? {
        order if order.starts_with("True") => true,
        order if order.starts_with("False") => false,
        _ => return Err(damaged("fortran_order")),
    };
    let entry_bytes = scalar.bytes * (1 + usize::from(scalar.complex));
    let expected = (rows as u128 * columns as u128).saturating_mul(entry_bytes as u128);
    if expected != data.len() as u128 {
        let fault = if expected > data.len() as u128 { "is cut short" } else { "is too long" };
        return Err(Error::new(format!(
            "the file {fault}: a {rows} × {columns} array takes {expected} bytes, but {} follow the header",
            data.len()
        )));
    }
    let mut block = Dense::zeros(rows, columns, scalar.complex)?;
    for (k, raw) in data.chunks_exact(entry_bytes).enumerate() {
        let (row, column) = if column_major { (k % rows, k / rows) } else { (k / columns, k % columns) };
        let finite = |raw: &[u8], what: &str| match scalar.value(raw) {
            value if value.is_finite() => Ok(value),
            value => {
                Err(Error::new(format!("the {what} at [{row}, {column}] is {value}, which is not a finite number")))
            }
        };
        block.values[row * columns + column] = finite(&raw[..scalar.bytes], "value")?;
        if let Some(imaginary) = &mut block.imaginary {
            imaginary[row * columns + column] = finite(&raw[scalar.bytes..], "imaginary part")?;
        }
    }
    Ok(block)
}

/// The header's text and the bytes after it.
fn split(bytes: &[u8]) -> Result<(&str, &[u8]), Error> {
    let cut = || Error::new("the file is cut short inside its .npy header");
    let (length, rest) = match bytes[NPY_MAGIC.len()..] {
        [1, _, a, b, ref rest @ ..] => (u32::from_le_bytes([a, b, 0, 0]), rest),
        [2 | 3, _, a, b, c, d, ref rest @ ..] => (u32::from_le_bytes([a, b, c, d]), rest),
        [major @ (0 | 4..), ..] => {
            return Err(Error::new(format!(".npy version {major} is not supported; versions 1 to 3 are")));
        }
        _ => return Err(cut()),
    };
    let (header, data) = rest.split_at_checked(length as usize).ok_or_else(cut)?;
    Ok((str::from_utf8(header).map_err(|_| damaged("descr"))?, data))
}

fn damaged(key: &str) -> Error {
    Error::new(format!("the .npy header is damaged: it has no valid `{key}`"))
}

/// The header from the value of `key` onwards.
fn field<'a>(header: &'a str, key: &str) -> Result<&'a str, Error> {
    let value = header.split_once(key).and_then(|(_, rest)| rest.split_once(':'));
    value.map(|(_, value)| value.trim_start()).ok_or_else(|| damaged(key))
}

fn shape(value: &str) -> Result<(usize, usize), Error> {
    let (tuple, _) = value.strip_prefix('(').and_then(|rest| rest.split_once(')')).ok_or_else(|| damaged("shape"))?;
    // Python 2 wrote long integers as `3L`.
    let words = tuple.split(',').map(|word| word.trim().trim_end_matches('L')).filter(|word| !word.is_empty());
    let sizes: Vec<usize> = words.map(str::parse).collect::<Result<_, _>>().map_err(|_| damaged("shape"))?;
    match sizes[..] {
        _ if sizes.contains(&0) => Err(Error::new("the array is empty")),
        [rows] => Ok((rows, 1)),
        [rows, columns] => Ok((rows, columns)),
        _ => Err(Error::new(format!(
            "the array has {} dimensions; a matrix needs two, and vectors one or two",
            sizes.len()
        ))),
    }
}

/// A NumPy scalar type, such as `<f8`.
struct Scalar {
    class: u8,
    /// The size of a real number, of which a complex one has two.
    bytes: usize,
    complex: bool,
    big_endian: bool,
}

impl Scalar {
    fn described_by(value: &str) -> Result<Self, Error> {
        if value.starts_with('[') {
            return Err(Error::new("the array holds records; save a plain array of numbers"));
        }
        let name = value.split(['\'', '"']).nth(1).ok_or_else(|| damaged("descr"))?;
        let big_endian = name.starts_with('>');
        match *name.trim_start_matches(['<', '>', '|', '=']).as_bytes() {
            [class @ b'f', size @ (b'4' | b'8')]
            | [class @ (b'i' | b'u' | b'b'), size @ (b'1' | b'2' | b'4' | b'8')] => {
                Ok(Self { class, bytes: usize::from(size - b'0'), complex: false, big_endian })
            }
            [b'c', b'8'] => Ok(Self { class: b'f', bytes: 4, complex: true, big_endian }),
            [b'c', b'1', b'6'] => Ok(Self { class: b'f', bytes: 8, complex: true, big_endian }),
            _ => Err(Error::new(format!(
                "the array's type {} is not supported; save it as float64 or complex128",
                quote(name)
            ))),
        }
    }

    fn value(&self, raw: &[u8]) -> f64 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if self.big_endian { raw.iter().fold(0, append) } else { raw.iter().rev().fold(0, append) };
        let spare = 64 - 8 * self.bytes;
        match (self.class, self.bytes) {
            (b'f', 8) => f64::from_bits(bits),
            (b'f', _) => f64::from(f32::from_bits(bits as u32)),
            (b'i', _) => ((bits << spare) as i64 >> spare) as f64,
            _ => bits as f64,
        }
    }
}
