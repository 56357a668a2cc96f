//! `neurogeom completions`

use anyhow::Result;
use clap::CommandFactory;

/// Print the script that completes commands and options in a shell
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Example:\n  neurogeom completions bash > ~/.local/share/bash-completion/completions/neurogeom"
)]
pub(crate) struct Args {
    shell: clap_complete::Shell,
}

impl Args {
    pub(super) fn run(&self) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut crate::Cli::command(), "neurogeom", &mut script);
        crate::output::print(String::from_utf8(script)?.trim_end())
    }
}
