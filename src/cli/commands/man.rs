//! The `man` command.

use clap::CommandFactory;
use clap_mangen::Man;
use maymust::Result;
use maymust_base::output;

use crate::cli::{CommandLine, Context, Exit};

/// Print the manual page
#[derive(clap::Args)]
#[command(after_help = "Example:\n  maymust man > maymust.1")]
pub struct Arguments;

impl Arguments {
    pub fn run(self, _: &Context) -> Result<Exit> {
        output::write_file("-".as_ref(), |out| {
            let mut page = Vec::new();
            man_page(&mut page)?;
            out.write_all(&page)
        })?;
        Ok(Exit::Yes)
    }
}

/// One page, with a section for each command.
fn man_page(out: &mut Vec<u8>) -> std::io::Result<()> {
    let program = CommandLine::command();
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
