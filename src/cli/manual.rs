//! The `completions` and `man` subcommands.

use std::path::Path;

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;
use maymust::Result;
use maymust_base::output;

use super::{Arguments, Exit};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print a script that completes maymust's commands in a shell
    #[command(after_help = "Example:\n  maymust completions bash > ~/.local/share/bash-completion/completions/maymust")]
    Completions {
        /// The shell
        shell: Shell,
    },
    /// Print the manual page
    #[command(after_help = "Example:\n  maymust man | man -l -")]
    Man,
}

impl Command {
    pub fn run(self) -> Result<Exit> {
        let mut text = Vec::new();
        output::write_file(Path::new("-"), |out| {
            match self {
                Self::Completions { shell } => {
                    clap_complete::generate(shell, &mut Arguments::command(), "maymust", &mut text)
                }
                Self::Man => man_page(&mut text)?,
            }
            out.write_all(&text)
        })?;
        Ok(Exit::Yes)
    }
}

/// One page, with a section for each command.
fn man_page(out: &mut Vec<u8>) -> std::io::Result<()> {
    let program = Arguments::command();
    let page = Man::new(program.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    page.render_extra_section(out)?;
    for command in program.get_subcommands().filter(|command| !command.is_hide_set()) {
        let name = format!("maymust {}", command.get_name());
        let help = command.clone().bin_name(&name).term_width(76).render_long_help().to_string();
        out.extend(
            clap_mangen::roff::Roff::new()
                .control("SH", [&*name.to_uppercase()])
                .control("nf", [])
                .text([clap_mangen::roff::roman(help)])
                .control("fi", [])
                .to_roff()
                .bytes(),
        );
    }
    Ok(())
}
