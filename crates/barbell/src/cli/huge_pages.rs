//! Asks Linux for 2 MB pages under large allocations.
//!
//! A large solve touches each of its arrays only a few dozen times, so faulting them in
//! 4 kB at a time is a good part of its cost.

use std::alloc::{GlobalAlloc, Layout, System};

const HUGE_PAGE: usize = 2 << 20;
const PAGE: usize = 4096;

struct HugePages;

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

fn advised(pointer: *mut u8, size: usize) -> *mut u8 {
    if size >= HUGE_PAGE && !pointer.is_null() {
        let lead = pointer.addr() % PAGE;
        // SAFETY: the pages overlap a live allocation, and this advice changes neither
        // their contents nor their access rights. If it is refused, nothing changes.
        unsafe { libc::madvise(pointer.wrapping_sub(lead).cast(), size + lead, libc::MADV_HUGEPAGE) };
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
