//! The program, run as a user runs it.

mod configs;
mod domains;
mod files;
mod harness;
mod lessons;
mod main_job;
mod output_folder;
mod paper;
mod public_data;
mod refusals;
