//! Parses the command line, runs one command, and turns its outcome into an exit status.

mod args;
mod console;
mod convert;
mod describe;
mod diff;
mod formats;
pub mod inputs;
mod map;
mod models;
pub mod output;
mod push;
mod query;
mod remedies;
mod serve;
mod store;
mod validate;

use std::ffi::OsString;

use args::{Cli, Command};
use clap::{CommandFactory, Parser};

use crate::{ErrorKind, Result};

/// How a command ended, best first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done = 0,
    Findings = 1,
    Failed = 2,
}

impl Status {
    fn of_findings(count: usize) -> Self {
        if count == 0 {
            Self::Done
        } else {
            Self::Findings
        }
    }
}

/// Gives the exit status. The Python package has this command too, and passes its own arguments.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments = Vec::from_iter(arguments);
    let cli = Cli::parse_from(&arguments);
    let status = match refuse_unused_store(&cli, &arguments).and_then(|()| run(cli)) {
        Ok(status) => status,
        Err(error) if error.kind() == ErrorKind::OutputClosed => Status::Done,
        Err(error) => {
            console::error(&error);
            Status::Failed
        }
    };
    status as u8
}

/// Before the command's name, `--store` sets the store for any command, as the environment does. After the
/// name, the flag asks this command to use the store.
fn refuse_unused_store(cli: &Cli, arguments: &[OsString]) -> Result<()> {
    let is_flag =
        |word: &OsString| word == "--store" || word.to_string_lossy().starts_with("--store=");
    let Some(place) = arguments
        .iter()
        .take_while(|word| *word != "--")
        .position(is_flag)
    else {
        return Ok(());
    };
    if let Command::Map(_) = cli.command {
        // Without the flag, a lookup needs no store.
        return crate::Store::open(&cli.store).map(drop);
    }
    inputs::refuse_given(
        &[("--store", place > 1 && !cli.command.reads_store())],
        "here, since no stored study is read",
    )
}

fn run(Cli { store, command }: Cli) -> Result<Status> {
    // The main thread joins the pool. Otherwise that thread would idle, and reusing its memory
    // saves page faults.
    if !matches!(command, Command::Serve(_)) {
        let _ = rayon::ThreadPoolBuilder::new()
            .use_current_thread()
            .build_global();
    }
    if let Some((output, inputs)) = command.output_and_inputs() {
        output.refuse_to_overwrite(&inputs, &store)?;
    }
    match command {
        Command::Convert(args) => convert::convert(&args, &store),
        Command::Validate(args) => validate::run(&args, &store),
        Command::Load(args) => store::load(&args, &store),
        Command::List(args) => store::list(&args, &store),
        Command::Remove { names } => store::remove(&names, &store),
        Command::Export(args) => convert::export(&args, &store),
        Command::Query(args) => query::run(&args, &store),
        Command::Describe(args) => describe::run(&args, &store),
        Command::Diff(args) => diff::run(&args, &store),
        Command::Serve(args) => serve::run(&args, &store),
        Command::Push(args) => push::run(&args, &store),
        Command::Verify { repair } => store::verify(&store, repair),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "trialgraph", &mut script);
            output::Output::default().write_text(&String::from_utf8_lossy(&script))
        }
        Command::Manpages { folder } => {
            let written = std::fs::create_dir_all(&folder)
                .and_then(|()| clap_mangen::generate_to(Cli::command(), &folder));
            written
                .map(|()| Status::Done)
                .map_err(|error| crate::Error::from(error).in_file(folder.display()))
        }
        Command::Map(args) => map::run(&args, &store),
        Command::Shapes {
            model,
            checks,
            format,
        } => model.shapes(&checks, format),
        Command::Ontology {
            model,
            sets,
            format,
        } => model.ontology(&sets, format),
    }
}
