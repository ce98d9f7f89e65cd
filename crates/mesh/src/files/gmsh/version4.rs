//! MSH 4.1: blocks of nodes and elements by geometric entity; the entities carry the tags.

use super::reader::Reader;
use barbell_formats::Error;

/// Each element is stored once for every group of its entity, so this keeps reading linear.
const MAX_GROUPS_OF_AN_ENTITY: usize = 100;

pub(super) fn entities(reader: &mut Reader, partitioned: bool) -> Result<(), Error> {
    reader.start_data()?;
    if partitioned {
        reader.size("the number of partitions")?;
        for _ in 0..2 * reader.count("ghost entities")? {
            reader.int("a ghost entity")?;
        }
    }
    let counts =
        [reader.count("points")?, reader.count("curves")?, reader.count("surfaces")?, reader.count("volumes")?];
    for (dimension, count) in (0..).zip(counts) {
        for _ in 0..count {
            entity(reader, dimension, partitioned)?;
        }
    }
    Ok(())
}

fn entity(reader: &mut Reader, dimension: i64, partitioned: bool) -> Result<(), Error> {
    let tag = reader.int("an entity's tag")?;
    // A cut between partitions is a curve that bears the tags of the surface it came from.
    let mut parent_dimension = dimension;
    if partitioned {
        parent_dimension = reader.int("the parent's dimension")?;
        reader.int("the parent's tag")?;
        tag_list(reader, "partitions")?;
    }
    reader.skip_doubles(if dimension == 0 { 3 } else { 6 }, "an entity's bounds")?;
    let physicals = tag_list(reader, "physical tags")?;
    if dimension > 0 {
        tag_list(reader, "bounding entities")?;
    }
    if (1..=2).contains(&dimension) && parent_dimension == dimension {
        if physicals.len() > MAX_GROUPS_OF_AN_ENTITY {
            let kind = if dimension == 1 { "curve" } else { "surface" };
            return Err(reader.scanner.error(format!(
                "{kind} {tag} is in more than {MAX_GROUPS_OF_AN_ENTITY} physical groups, which is the limit"
            )));
        }
        reader.physicals.insert((dimension, tag), physicals);
    }
    Ok(())
}

/// The sign of a tag only gives a direction.
fn tag_list(reader: &mut Reader, items: &str) -> Result<Vec<i64>, Error> {
    (0..reader.count(items)?).map(|_| reader.int("a tag").map(i64::saturating_abs)).collect()
}

/// Reads the line that opens `$Nodes` and `$Elements`, and returns the number of blocks.
fn blocks(reader: &mut Reader, items: &str) -> Result<usize, Error> {
    reader.start_data()?;
    let blocks = reader.count("blocks")?;
    reader.count(items)?;
    reader.size("the lowest number")?;
    reader.size("the highest number")?;
    Ok(blocks)
}

pub(super) fn nodes(reader: &mut Reader) -> Result<(), Error> {
    for _ in 0..blocks(reader, "nodes")? {
        let dimension = reader.int("a dimension")?;
        reader.int("an entity's tag")?;
        let parameters = if reader.int("the parametric flag")? == 0 { 0 } else { dimension };
        let numbers: Result<Vec<_>, _> = (0..reader.count("nodes")?).map(|_| reader.size("a node number")).collect();
        for number in numbers? {
            reader.node(number)?;
            reader.skip_doubles(parameters, "a parametric coordinate")?;
        }
    }
    Ok(())
}

pub(super) fn elements(reader: &mut Reader) -> Result<(), Error> {
    for _ in 0..blocks(reader, "elements")? {
        let (dimension, entity, shape) = (reader.int("a dimension")?, reader.int("an entity's tag")?, reader.shape()?);
        let physicals = reader.physicals.get(&(dimension, entity)).cloned().unwrap_or_default();
        for _ in 0..reader.count("elements")? {
            let number = reader.size("an element number")?;
            reader.element(shape, number, entity, &physicals)?;
        }
    }
    Ok(())
}
