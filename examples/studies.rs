//! Loads a folder of studies, asks a named query, validates, and exports Turtle.
//!
//! `cargo run --example studies > studies.ttl`

use trialgraph::{AnswerFormat, Exporter, Format, Query, Result, Studies, Validator};

fn main() -> Result<()> {
    let studies = Studies::open(["examples"])?;

    let query = Query::named("variables")?.with_parameter("dataset", "VS")?;
    let answer = studies.query(&query)?;
    answer.write(AnswerFormat::Table(None), std::io::stderr())?;

    let report = studies.validate(&Validator::new())?;
    eprintln!("{}", report.counts());

    studies.export(&Exporter::new(Format::Turtle), std::io::stdout())?;
    for diagnostic in studies.take_diagnostics() {
        eprintln!("{}", diagnostic.lines().join("\n"));
    }
    Ok(())
}
