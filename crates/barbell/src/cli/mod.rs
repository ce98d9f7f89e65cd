//! The command line: from flags and a config to one job, and its exit code.

mod bounds;
mod console;
mod damping;
#[cfg(target_os = "linux")]
mod huge_pages;
mod output;
mod problem;
mod race;
mod settings;
mod single;
mod sweep;

use anyhow::{Context, Result};
use clap::{CommandFactory, Parser, Subcommand};
use settings::{Command, Job, Settings};
use std::path::PathBuf;
use std::process::ExitCode;

const EXAMPLES: &str = "\
Examples:
  barbell --dumbbells 4 --m 2                    race the four methods and draw the modes
  barbell solve --dumbbells 4 --unknowns 1e6     the same modes, by the fastest route
  barbell solve --outline drum.csv --modes 10    your own shape
  barbell solve --mesh plate.msh --boundary neumann --boundary rim=dirichlet
  barbell solve --matrix K.mtx --mass M.mtx --export npy
  barbell --method depth1 --beta 0.1,0.5 --signs random,aligned --trials 20
  barbell sweep --vary neck-width=0.3,0.4,0.6
  barbell run output/barbell-4/run.toml          repeat a run exactly

Exit codes: 0 done; 1 not converged or not verified (results are still written); 2 bad flags or input.";

/// Finds the lowest vibration modes of a 2D shape or a sparse pencil, and shows how the
/// eigensolver gets there. Without a command it runs `compare`.
#[derive(Parser)]
#[command(name = "barbell", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true, max_term_width = 100)]
#[command(long_version = format!("{}\n\nThe pictures' font is DejaVu Sans.\n{}", env!("CARGO_PKG_VERSION"), barbell::plot::FONT_NOTICE).leak() as &str)]
struct Arguments {
    #[command(subcommand)]
    action: Option<Action>,
    #[command(flatten)]
    settings: Settings,
}

#[derive(Subcommand)]
enum Action {
    /// Race the methods from one start, unpreconditioned unless asked, and draw everything
    Compare(Settings),
    /// Find the modes by the fastest route; there is nothing to tune
    Solve(Settings),
    /// Vary one numeric flag (--vary) and plot what it does
    Sweep(Settings),
    /// Plot how much each momentum rule damps an error mode, against β
    Damping(Settings),
    /// Run a TOML config whose keys are the flags' names; flags override it
    Run {
        /// The config. Paths in it are relative to it
        #[arg(value_name = "FILE.toml")]
        config: PathBuf,
        #[command(flatten)]
        settings: Settings,
    },
}

pub fn main() -> ExitCode {
    #[cfg(target_os = "linux")]
    huge_pages::keep_freed_memory();
    let command = Arguments::command().mut_subcommands(|command| command.after_help(EXAMPLES));
    let matches = settings::taking_negative_numbers(command).get_matches();
    let arguments: Arguments = clap::FromArgMatches::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    match execute(arguments) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(error) => {
            console::error(&format!("{error:#}"));
            ExitCode::from(2)
        }
    }
}

/// Whether everything converged and passed its checks.
fn execute(arguments: Arguments) -> Result<bool> {
    let job = match arguments.action {
        None => Job::new(Command::Compare, arguments.settings),
        Some(Action::Compare(settings)) => Job::new(Command::Compare, settings),
        Some(Action::Solve(settings)) => Job::new(Command::Solve, settings),
        Some(Action::Sweep(settings)) => Job::new(Command::Sweep, settings),
        Some(Action::Damping(settings)) => Job::new(Command::Damping, settings),
        Some(Action::Run { config, settings }) => settings::config::load(&config, &settings)?,
    };
    job.check()?;
    console::start(job.settings.quiet);
    match job.command {
        Command::Compare | Command::Solve => on_threads(job.settings.threads, || single::run(&job)),
        Command::Sweep => on_threads(job.settings.threads, || sweep::run(&job)),
        Command::Damping => damping::run(&job),
    }
}

/// Runs `work` on a pool of `threads`, or of one for each core.
fn on_threads<T: Send>(threads: Option<usize>, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).stack_size(16 << 20).build();
    pool.context("cannot start the threads")?.install(work)
}
