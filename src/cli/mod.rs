//! Parses the command line, runs one command, and turns its outcome into an exit status.

mod args;
mod console;
mod convert;
mod diff;
mod flags;
mod map;
mod models;
mod output;
mod query;
mod remedies;
mod servers;
mod store;
mod validate;

use std::ffi::OsString;

use args::{Cli, Command};
use clap::{CommandFactory, Parser};

use crate::studies::Output;
use crate::{Error, ErrorKind, Result, Store};

/// How a command ended.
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
    let mut flags = arguments.iter().take_while(|word| *word != "--");
    let is_store =
        |word: &OsString| word == "--store" || word.to_string_lossy().starts_with("--store=");
    match (flags.position(is_store), &cli.command) {
        // Without the flag, a lookup needs no store.
        (Some(_), Command::Map(_)) => Store::open(&cli.store).map(drop),
        (Some(2..), command) if !command.reads_store() => Err(Error::usage(
            "--store has no effect here, since no stored study is read",
        )),
        _ => Ok(()),
    }
}

fn run(Cli { store, command }: Cli) -> Result<Status> {
    // The main thread joins the pool. Otherwise that thread would idle, and reusing its memory
    // saves page faults.
    if !matches!(command, Command::Serve(_)) {
        let _ = rayon::ThreadPoolBuilder::new()
            .use_current_thread()
            .build_global();
    }
    match command {
        Command::Convert(args) => return convert::convert(args, &store),
        Command::Export(args) => return convert::export(args, &store),
        Command::Validate(args) => return validate::run(args, &store),
        Command::Diff(args) => return diff::run(args, &store),
        Command::Load(args) => return store::load(args, &store),
        Command::Verify { repair } => {
            if repair {
                Store::repair(&store)?.iter().for_each(console::say);
            }
            return store::verify(&store);
        }
        Command::List(args) => store::list(args, &store)?,
        Command::Remove { names } => store::remove(&names, &store)?,
        Command::Query(args) => query::run(args, &store)?,
        Command::Describe(args) => query::describe(args, &store)?,
        Command::Serve(args) => servers::serve(args, &store)?,
        Command::Push(args) => servers::push(args, &store)?,
        Command::Map(args) => map::run(args, &store)?,
        Command::Shapes(args) => models::shapes(args, &store)?,
        Command::Ontology(args) => models::ontology(args, &store)?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "trialgraph", &mut script);
            Output::default().write_bytes(script)?;
        }
        Command::Manpages { folder } => std::fs::create_dir_all(&folder)
            .and_then(|()| clap_mangen::generate_to(Cli::command(), &folder))
            .map_err(Error::io(&folder))?,
    }
    Ok(Status::Done)
}
