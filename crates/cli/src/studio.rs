//! The `studio` command: starting the server, and opening its page.

use crate::console;
use anyhow::{Context, Result};
use barbell_studio::Server;

#[derive(clap::Args)]
pub struct Flags {
    /// The port on 127.0.0.1 [default: any that is free]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Do not open the page in a browser
    #[arg(long)]
    no_open: bool,
}

/// Serves until the process is stopped.
pub fn serve(flags: &Flags) -> Result<bool> {
    let port = flags.port.unwrap_or(0);
    let server =
        Server::bind(port).with_context(|| format!("cannot listen on port {port}; choose another --port, or none"))?;
    let address = server.address();
    // A host such as Python would otherwise keep the signal for itself.
    ctrlc::set_handler(|| std::process::exit(0)).ok();
    console::result(&format!("{address}\n"))?;
    console::note("the studio runs until Ctrl-C");
    if !flags.no_open && open::that_detached(&address).is_err() {
        console::note("no browser could be started; open that address in one");
    }
    server.serve()?;
    Ok(true)
}
