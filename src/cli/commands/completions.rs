//! The `completions` command.

use clap::CommandFactory;
use clap_complete::Shell;
use maymust::Result;
use maymust_base::output;

use crate::cli::{CommandLine, Context, Exit};

/// Print a script that completes maymust's commands in a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  maymust completions bash > maymust.bash")]
pub struct Arguments {
    /// The shell
    shell: Shell,
}

impl Arguments {
    pub fn run(self, _: &Context) -> Result<Exit> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut CommandLine::command(), "maymust", &mut script);
        output::write_file("-".as_ref(), |out| out.write_all(&script))?;
        Ok(Exit::Yes)
    }
}
