//! The commands, their help, and parsing the command line into a job.

use super::settings::{self, Command, Job, Settings};
use super::{loose_words, studio};
use anyhow::Result;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};
use std::ffi::OsString;
use std::path::PathBuf;

/// Each example, with the command whose help shows it. The program's own help shows them all.
const EXAMPLES: [(&str, &str); 12] = [
    ("studio", "barbell studio                                 drag the shape, and watch its modes, in a browser"),
    ("compare", "barbell --dumbbells 4 --m 2                    race the four methods and draw the modes"),
    ("solve", "barbell solve --dumbbells 4 --unknowns 1e6     the same modes, by the fastest route"),
    ("solve", "barbell solve --outline drum.csv --digits 8    your own shape, to eight digits"),
    ("solve", "barbell solve --outline box.csv --potential \"50*(x^2-1)^2\" --digits 6"),
    ("solve", "barbell solve --mesh plate.msh --boundary neumann --boundary rim=dirichlet"),
    ("solve", "barbell solve --matrix K.mtx --mass M.mtx --export npy"),
    ("compare", "barbell --method depth1 --beta 0.1,0.5 --signs random,aligned --trials 20"),
    ("sweep", "barbell sweep --vary neck-width=0.3,0.4,0.6"),
    ("sweep", "barbell sweep --outline drum.csv --vary unknowns=2500,10000,40000"),
    ("damping", "barbell damping --beta 0.1,0.5"),
    ("run", "barbell run output/barbell-4/run.toml          repeat a run exactly"),
];

const EXIT_CODES: &str =
    "Exit codes: 0 done; 1 not converged or not verified (results are still written); 2 bad flags or input.";

/// Finds the lowest vibration modes of a 2D shape or a sparse pencil, and shows how the
/// eigensolver gets there. Without a command it runs `compare`.
#[derive(Parser)]
#[command(name = "barbell", version, args_conflicts_with_subcommands = true, max_term_width = 100)]
#[command(long_version = format!("{}\n\nThe pictures' font is DejaVu Sans.\n{}", env!("CARGO_PKG_VERSION"), barbell_pipeline::plot::FONT_NOTICE).leak() as &str)]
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
    /// Open a live page: drag the shape, watch its modes, and race the methods
    Studio(studio::Flags),
    /// Run a TOML config whose keys are the flags' names; flags override it
    Run {
        /// The config. Paths in it are relative to it
        #[arg(value_name = "FILE.toml")]
        config: PathBuf,
        #[command(flatten)]
        settings: Settings,
    },
}

pub enum Task {
    Job(Box<Job>),
    Studio(studio::Flags),
}

/// What the command line asks for. Help and bad flags end the program here.
pub fn parse(words: Vec<OsString>) -> Result<Task> {
    let parser = Arguments::command().mut_subcommands(|parser| {
        let name = parser.get_name().to_owned();
        with_own_help(parser, Command::from_str(&name, false).ok(), |of| of == name)
    });
    let parser = settings::taking_negative_numbers(with_own_help(parser, Some(Command::Compare), |_| true));
    let words = loose_words::put_in_place(words, &parser)?;
    let arguments = Arguments::from_arg_matches(&parser.get_matches_from(words)).unwrap_or_else(|error| error.exit());
    let job = match arguments.action {
        Some(Action::Studio(flags)) => return Ok(Task::Studio(flags)),
        None => Job::new(Command::Compare, arguments.settings),
        Some(Action::Compare(settings)) => Job::new(Command::Compare, settings),
        Some(Action::Solve(settings)) => Job::new(Command::Solve, settings),
        Some(Action::Sweep(settings)) => Job::new(Command::Sweep, settings),
        Some(Action::Damping(settings)) => Job::new(Command::Damping, settings),
        Some(Action::Run { config, settings }) => settings::config::load(&config, &settings)?,
    };
    Ok(Task::Job(Box::new(job)))
}

/// Lists only the flags that `command` takes. The others are still parsed, to be refused with a reason.
fn with_own_help(parser: clap::Command, command: Option<Command>, shows: impl Fn(&str) -> bool) -> clap::Command {
    let examples = EXAMPLES.iter().filter(|(of, _)| shows(of)).map(|(_, example)| format!("  {example}\n"));
    let parser = parser.after_help(format!("Examples:\n{}\n{EXIT_CODES}", examples.collect::<String>()));
    parser.mut_args(|flag| match (command, flag.get_long()) {
        (Some(command), Some(name)) if !command.takes(name) => flag.hide(true),
        (Some(Command::Damping), Some("beta")) => {
            flag.help("The weights to draw a curve for [default: 0.1,0.25,0.5,0.75,0.9]").help_heading("Plot")
        }
        (Some(Command::Solve), _) if flag.get_help_heading() == Some(settings::METHOD) => {
            flag.help_heading("Method (chosen to suit the problem, unless given)")
        }
        _ => flag,
    })
}
