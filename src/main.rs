//! The `maymust` command.

mod cli;

fn main() {
    maymust_base::cleanup::exit(cli::run() as i32)
}
