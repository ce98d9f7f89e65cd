//! The files that the crate makes, decoded and checked as a viewer would see them.

mod charts;
mod fields;
mod fixtures;
mod motion;
mod pdf;
mod pdf_reader;
mod report;
