//! Turns a mesh's groups and regions into Gmsh's physical groups, so that every name and number
//! finds the same members in the file as in the mesh.
//!
//! A physical group has a positive tag of its own and at most one name. So a tag that several
//! names share becomes a group by itself, beside one for each name, and a tag that is not
//! positive becomes a name.

use std::collections::{HashMap, HashSet};

pub(super) struct Physical<T> {
    pub name: Option<String>,
    pub tag: i32,
    pub members: Vec<T>,
}

/// The groups for sets given by name, tag and members. One without a tag gets the lowest free one.
pub(super) fn physical_groups<'a, T: Copy + 'a>(
    sets: impl Iterator<Item = (Option<&'a str>, Option<i64>, &'a [T])> + Clone,
) -> Vec<Physical<T>> {
    let fitting = |tag: i64| i32::try_from(tag).ok().filter(|&tag| tag > 0);
    let mut names_of: HashMap<i32, HashSet<Option<&str>>> = HashMap::new();
    for (name, tag) in sets.clone().filter_map(|(name, tag, _)| Some((name, fitting(tag?)?))) {
        names_of.entry(tag).or_default().insert(name);
    }
    let mut free = (1..).filter(|tag| !names_of.contains_key(tag));
    let (mut groups, mut index) = (Vec::new(), HashMap::new());
    let mut add = |name: Option<String>, tag: Option<i32>, members: &[T]| {
        let at = *index.entry((name.clone(), tag)).or_insert_with(|| {
            groups.extend(tag.or_else(|| free.next()).map(|tag| Physical { name, tag, members: Vec::new() }));
            groups.len() - 1
        });
        groups[at].members.extend(members);
    };
    for (name, tag, members) in sets {
        let (name, own) = (name.map(str::to_owned), tag.and_then(fitting));
        match tag {
            Some(tag) if own.is_none_or(|own| names_of[&own].len() > 1) => {
                if name.is_some() {
                    add(name, None, members);
                }
                add(own.is_none().then(|| tag.to_string()), own, members);
            }
            _ => add(name, own, members),
        }
    }
    groups
}
