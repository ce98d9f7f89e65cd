//! The `barbell` program.

use barbell::HugePages;

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

fn main() -> std::process::ExitCode {
    HugePages::keep_freed_memory();
    barbell_cli::main(std::env::args_os().collect()).into()
}
