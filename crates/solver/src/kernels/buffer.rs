//! Zeroed storage whose rows never straddle a cache line.

use bytemuck::Pod;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

const CACHE_LINE: usize = 64;
const WORD: usize = size_of::<u64>();

/// A slice of `T` that starts on a cache line.
///
/// It is cut from a zeroed `Vec`, whose pages the system maps on first use. The threads
/// of the first kernel to write it therefore share the cost of the page faults.
#[derive(Default)]
pub(crate) struct Buffer<T> {
    words: Vec<u64>,
    first: usize,
    end: usize,
    item: PhantomData<T>,
}

impl<T: Pod> Buffer<T> {
    pub(crate) fn zeroed(len: usize) -> Self {
        const { assert!(size_of::<T>().is_multiple_of(WORD)) };
        let used = len * size_of::<T>() / WORD;
        let words = vec![0u64; used + CACHE_LINE / WORD];
        let first = words.as_ptr().addr().wrapping_neg() % CACHE_LINE / WORD;
        Self {
            words,
            first,
            end: first + used,
            item: PhantomData,
        }
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.words[self.first..self.end])
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.words[self.first..self.end])
    }
}
