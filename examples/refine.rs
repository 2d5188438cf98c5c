//! The library in three steps: load, ask, read the answer. Run it with `cargo run --example refine`.

use maymust::Spec;

fn main() -> maymust::Result<()> {
    let any = Spec::load("examples/traffic/any.mts")?;
    for file in ["examples/traffic/european.mts", "examples/traffic/erratic.mts"] {
        let light = Spec::load(file)?;
        match maymust::refine(&light, &any)?.explanation() {
            None => println!("{file} is a sensible traffic light"),
            Some(explanation) => print!("{file} is not:\n{explanation}"),
        }
    }
    Ok(())
}
