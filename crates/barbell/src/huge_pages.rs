//! An allocator that asks Linux for 2 MB pages under large allocations.
//!
//! A large solve touches each of its arrays only a few dozen times, so faulting them in
//! 4 kB at a time is a good part of its cost.

use std::alloc::{GlobalAlloc, Layout, System};

/// The system's allocator, with that advice. A program chooses it with `#[global_allocator]`.
pub struct HugePages;

impl HugePages {
    /// Has glibc serve all but the largest arrays from heaps that it keeps, so that a freed
    /// array's pages are used again and neighbouring arrays share a huge page.
    ///
    /// It changes the whole process, so only a program's `main` should call it.
    pub fn keep_freed_memory() {
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        for (parameter, megabytes) in
            [(libc::M_MMAP_THRESHOLD, 16), (libc::M_TOP_PAD, 16), (libc::M_TRIM_THRESHOLD, 64)]
        {
            // SAFETY: it only sets thresholds, under the allocator's own lock.
            unsafe { libc::mallopt(parameter, megabytes << 20) };
        }
    }
}

#[cfg(not(target_os = "linux"))]
fn advised(pointer: *mut u8, _size: usize) -> *mut u8 {
    pointer
}

#[cfg(target_os = "linux")]
fn advised(pointer: *mut u8, size: usize) -> *mut u8 {
    const HUGE_PAGE: usize = 2 << 20;
    /// Smaller allocations are too many to make a system call for each.
    const LARGE: usize = 128 << 10;

    if size >= LARGE && !pointer.is_null() {
        // The range takes in the next huge page too, before the heap grows into it.
        let lead = pointer.addr() % HUGE_PAGE;
        let length = (lead + size).next_multiple_of(HUGE_PAGE) + HUGE_PAGE;
        // SAFETY: this advice changes neither the contents nor the access rights of any
        // page, and passes over those that are not mapped.
        unsafe { libc::madvise(pointer.wrapping_sub(lead).cast(), length, libc::MADV_HUGEPAGE) };
    }
    pointer
}

// SAFETY: every request goes to the system allocator unchanged.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises carry over.
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises carry over.
        advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promises carry over.
        advised(unsafe { System.realloc(pointer, layout, size) }, size)
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises carry over.
        unsafe { System.dealloc(pointer, layout) }
    }
}
