//! MSH 2: flat lists, in which each element carries its own tags. Counts are always text.

use super::reader::Reader;
use crate::files::cells::CellType;
use barbell_formats::Error;

pub(super) fn nodes(reader: &mut Reader, parametric: bool) -> Result<(), Error> {
    let count = reader.scanner.count("nodes")?;
    reader.start_data()?;
    for _ in 0..count {
        let number = reader.int("a node number")?;
        reader.node(number)?;
        if parametric {
            let dimension = reader.int("a dimension")?;
            reader.int("an entity's tag")?;
            // Only nodes on curves and surfaces have parameters.
            reader.skip_doubles(dimension % 3, "a parametric coordinate")?;
        }
    }
    Ok(())
}

pub(super) fn elements(reader: &mut Reader) -> Result<(), Error> {
    let mut left = reader.scanner.count("elements")?;
    reader.start_data()?;
    while left > 0 {
        if reader.scanner.binary {
            let shape = reader.shape()?;
            let (run, tags) = (reader.int("a number of elements")?, reader.int("a number of tags")?);
            if !(0..=left as i64).contains(&run) {
                return Err(Error::new(format!(
                    "the binary data is damaged: a block has {run} elements, but {left} are left"
                )));
            }
            for _ in 0..run {
                let number = reader.int("an element number")?;
                element(reader, shape, number, tags)?;
            }
            left -= run as usize;
        } else {
            let (number, shape) = (reader.int("an element number")?, reader.shape()?);
            let tags = reader.int("a number of tags")?;
            element(reader, shape, number, tags)?;
            left -= 1;
        }
    }
    Ok(())
}

/// The tags are the physical group, the geometric entity, and then partitions.
fn element(reader: &mut Reader, shape: CellType, number: i64, tags: i64) -> Result<(), Error> {
    let (mut physical, mut entity) = (0, 0);
    for k in 0..tags {
        match (k, reader.int("a tag")?) {
            (0, tag) => physical = tag,
            (1, tag) => entity = tag,
            _ => {}
        }
    }
    reader.element(shape, number, entity, &[physical])
}
