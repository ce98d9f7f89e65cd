//! Zeroed storage whose rows never straddle a cache line.

use super::tasks::fill;
use bytemuck::Pod;
use std::hint::black_box;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

const CACHE_LINE: usize = 64;
const PAGE: usize = 4096;
const WORD: usize = size_of::<u64>();

/// Larger than the scratch space of any one task.
const SHARED_WORDS: usize = 1 << 15;

/// A slice of `T` that starts on a cache line.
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
        let mut words = vec![0u64; used + CACHE_LINE / WORD];
        if words.len() > SHARED_WORDS {
            // A fresh page that is read before it is written faults twice, and stalls
            // every thread the second time. So all threads write to them now.
            fill(&mut words, 1, |_, part| part.iter_mut().step_by(PAGE / WORD).for_each(|word| *word = black_box(0)));
        }
        let first = words.as_ptr().addr().wrapping_neg() % CACHE_LINE / WORD;
        Self { words, first, end: first + used, item: PhantomData }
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
