//! The program, run as a user runs it.

mod coefficients;
mod command_line;
mod complex;
mod configs;
mod domains;
mod faults;
mod figures;
mod files;
mod gaps;
mod hard_pencils;
mod harness;
mod high_order;
mod known_faults;
mod lessons;
mod library;
mod main_job;
mod output_folder;
mod paper;
mod public_data;
mod references;
mod refusals;
mod release;
mod windows;
