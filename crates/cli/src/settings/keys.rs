//! The flags' names as config keys: their spelling and their groups.

/// The keys that only a barbell takes.
pub const GEOMETRY: [&str; 5] = ["radius", "neck-length", "neck-width", "layout", "imbalance"];
/// The keys that a pencil has no use for.
pub const OF_SHAPES: [&str; 8] =
    ["boundary", "bounds", "animate", "order", "digits", "potential", "density", "conductivity"];
/// The keys that a race has no use for.
pub const OF_SOLVES: [&str; 4] = ["digits", "near", "between", "first-mode"];
/// The keys that change which files are written, but not the results.
pub const OF_OUTPUT: [&str; 5] = ["no-images", "figures", "animate", "export", "threads"];
/// The keys that each state a problem.
pub const PROBLEMS: [&str; 5] = ["dumbbells", "polygon", "outline", "mesh", "matrix"];
/// The keys that each choose a part of the spectrum.
pub const PARTS: [&str; 4] = ["largest", "near", "between", "first-mode"];
/// The keys that name a file to read.
pub const INPUTS: [&str; 5] = ["outline", "mesh", "matrix", "mass", "start"];

/// A key or flag as people may write it, in its proper form.
pub fn flag_name(key: &str) -> String {
    let name = key.trim().trim_start_matches('-').to_lowercase().replace('_', "-");
    if name == "lobes" { "dumbbells".into() } else { name }
}
