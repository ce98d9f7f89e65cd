//! Stable sorts by a numeric key, which is computed once for each item.
//!
//! Each distinct call of the standard library's sorts takes long to compile, so these share one.
//! To sort by two keys, sort by the less important one first.

/// Sorts by ascending key. Equal items keep their order.
pub(crate) fn by_key<T: Clone>(items: &mut Vec<T>, key: impl Fn(&T) -> u64) {
    if items.len() > 1 {
        *items = gather(items, &ascending_order(items.len(), &|index| key(&items[index])));
    }
}

/// Sorts in the order of [`f64::total_cmp`]. Equal items keep their order.
pub(crate) fn by_float<T: Clone>(items: &mut Vec<T>, key: impl Fn(&T) -> f64) {
    by_key(items, |item| {
        // Positive floats are ordered as their bits are, and negative ones the other way.
        let bits = key(item).to_bits();
        if bits >> 63 == 0 { bits | 1 << 63 } else { !bits }
    });
}

/// The key that orders pairs by their first number, and then by their second.
pub(crate) fn pair_key([first, second]: [u32; 2]) -> u64 {
    u64::from(first) << 32 | u64::from(second)
}

/// The indices below `count`, from that with the least key to that with the greatest.
fn ascending_order(count: usize, key: &dyn Fn(usize) -> u64) -> Vec<usize> {
    let mut keyed: Vec<u128> = (0..count).map(|index| u128::from(key(index)) << 64 | index as u128).collect();
    keyed.sort_unstable();
    keyed.iter().map(|&entry| entry as u64 as usize).collect()
}

fn gather<T: Clone>(items: &[T], order: &[usize]) -> Vec<T> {
    order.iter().map(|&index| items[index].clone()).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn floats_are_ordered_as_by_the_standard_stable_sort() {
        let values = [1.5, -0.0, f64::NAN, 0.0, -2.0, f64::INFINITY, -1e-310, -f64::NAN, f64::NEG_INFINITY];
        let mut ours: Vec<usize> = (0..100).collect();
        let mut standard = ours.clone();
        crate::sort::by_float(&mut ours, |index| values[index % values.len()]);
        standard.sort_by(|a, b| values[a % values.len()].total_cmp(&values[b % values.len()]));
        assert_eq!(ours, standard);
    }
}
