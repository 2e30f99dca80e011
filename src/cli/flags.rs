//! The flags that several commands share, and the studies that those flags choose.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::console;
use crate::studies::options::{self, Choices};
use crate::{Converter, Endpoint, Error, Mappings, Pair, Profile, Result, Store, Studies};

/// The parser of a flag that takes one of the choices. `help` has a text for some of their names.
pub(super) fn one_of<T: Copy + Send + Sync + 'static>(
    choices: Choices<T>,
    help: &[(&str, &'static str)],
) -> impl TypedValueParser<Value = T> + use<T> {
    let mut values = Vec::new();
    for (name, (_, names)) in choices.names().into_iter().zip(&choices.rows) {
        let mut value = PossibleValue::new(name).aliases(names.split(' ').skip(1));
        if let Some((_, text)) = help.iter().find(|(own, _)| *own == name) {
            value = value.help(text);
        }
        values.push(value);
    }
    PossibleValuesParser::new(values).try_map(move |name| choices.parse(&name))
}

pub(super) fn profile() -> impl TypedValueParser<Value = Profile> {
    let lean = "Without bookkeeping; it cannot go back to JSON or XML";
    one_of(
        options::profiles(),
        &[("full", "Everything"), ("lean", lean)],
    )
}

/// Refuses the first of these flags that was given. `reason` says why it would have no effect.
pub(super) fn refuse_given(flags: &[(&str, bool)], reason: &str) -> Result<()> {
    match flags.iter().find(|(_, is_given)| *is_given) {
        Some((flag, _)) => Err(Error::usage(format!("{flag} has no effect {reason}"))),
        None => Ok(()),
    }
}

/// Which model files are read with.
#[derive(clap::Args, Default)]
#[command(next_help_heading = "Reading files")]
pub(super) struct Parsing {
    /// Read the file as one object of this class, or a list of them
    #[arg(long)]
    class: Option<String>,
    /// A LinkML schema to read with, or a built-in model's name
    #[arg(long, value_name = "FILE")]
    pub(super) model: Option<String>,
}

/// How files are read, and what their studies are called.
#[derive(clap::Args, Default)]
#[command(next_help_heading = "Reading files")]
pub(super) struct Reading {
    #[command(flatten)]
    pub(super) parsing: Parsing,
    /// The study's name [default: from its identifier, version and model]
    #[arg(long)]
    pub(super) name: Option<String>,
    /// What graph IRIs start with [default: the store's base for `load`, else https://example.org/study/]
    #[arg(long, value_name = "IRI")]
    pub(super) base: Option<String>,
}

/// The ids of the flags of [`Reading`].
pub(super) const READING: [&str; 4] = ["class", "model", "name", "base"];

impl Reading {
    pub(super) fn model(&self) -> Option<&String> {
        self.parsing.model.as_ref()
    }

    pub(super) fn converter(&self) -> Result<Converter> {
        let (model, class) = (self.model().map(Path::new), self.parsing.class.as_deref());
        let mut converter = options::converter(model, class, self.name.as_deref(), console::show)?;
        if let Some(base) = &self.base {
            converter = converter.with_base(base);
        }
        Ok(converter)
    }

    pub(super) fn refuse_without_files(&self) -> Result<()> {
        let flags = [
            ("--class", self.parsing.class.is_some()),
            ("--model", self.model().is_some()),
            ("--name", self.name.is_some()),
            ("--base", self.base.is_some()),
        ];
        refuse_given(
            &flags,
            "without a file to read; a stored study stays as it was loaded",
        )
    }

    pub(super) fn files(&self, paths: &[PathBuf]) -> Result<Studies> {
        Ok(Studies::open_with(paths, self.converter()?)?.with_listener(console::listen))
    }

    /// The files if there are any, else the stored studies that have these names.
    pub(super) fn files_or_stored(
        &self,
        paths: &[PathBuf],
        store: &Path,
        names: &[String],
    ) -> Result<Studies> {
        if paths.is_empty() {
            self.refuse_without_files()?;
            return stored(store, names);
        }
        if !names.is_empty() {
            return Err(Error::usage(
                "--study chooses among stored studies, so it cannot go with files",
            ));
        }
        self.files(paths)
    }
}

pub(super) fn stored(store: &Path, names: &[String]) -> Result<Studies> {
    Ok(Studies::selected(&Store::open(store)?, names)?.with_listener(console::listen))
}

#[derive(clap::Args)]
pub(super) struct Privacy {
    /// Keep staff's contact details, Developer Notes and hidden columns
    #[arg(long)]
    keep_private: bool,
}

impl Privacy {
    pub(super) fn given_to(&self, studies: Studies) -> Studies {
        if self.keep_private {
            studies.with_private()
        } else {
            studies
        }
    }

    pub(super) fn given_to_store(&self, store: Store) -> Store {
        if self.keep_private {
            store.with_private()
        } else {
            store
        }
    }
}

#[derive(clap::Args, Default)]
pub(super) struct Latest {
    /// Leave out each study that has a later version
    #[arg(long)]
    pub(super) latest: bool,
}

impl Latest {
    pub(super) fn given_to(&self, studies: Studies) -> Result<Studies> {
        if self.latest {
            studies.only_latest()
        } else {
            Ok(studies)
        }
    }
}

#[derive(clap::Args)]
pub(super) struct Sets {
    /// Add the mappings of this SSSOM TSV file, or a table of code systems; may be repeated
    #[arg(long, value_name = "FILE")]
    pub(super) mapping_set: Vec<PathBuf>,
}

impl Sets {
    pub(super) fn added_to(&self, mappings: Mappings) -> Result<Mappings> {
        options::with_sets(mappings, &self.mapping_set, console::show)
    }

    pub(super) fn given_to(&self, studies: Studies) -> Result<Studies> {
        if self.mapping_set.is_empty() {
            return Ok(studies);
        }
        let mappings = self.added_to(studies.mappings()?)?;
        Ok(studies.with_mappings(mappings))
    }
}

#[derive(clap::Args, Default)]
pub(super) struct Pairs {
    /// Link a protocol and a data definition whose names differ, or two definitions as SOURCE=DERIVED; may be repeated
    #[arg(long, value_name = "PROTOCOL=DEFINITION")]
    pub(super) pair: Vec<Pair>,
}

impl Pairs {
    pub(super) fn given_to(&self, mut studies: Studies) -> Studies {
        for pair in &self.pair {
            studies = studies.with_pair(pair.clone());
        }
        studies
    }
}

/// The endpoint, with any credentials in the environment.
pub(super) fn endpoint(url: &str) -> Result<Endpoint> {
    let mut endpoint = Endpoint::new(url)?;
    let [token, user, password] = ["TRIALGRAPH_TOKEN", "TRIALGRAPH_USER", "TRIALGRAPH_PASSWORD"]
        .map(|name| std::env::var(name).unwrap_or_default());
    if !token.is_empty() {
        endpoint = endpoint.with_token(&token);
    } else if !user.is_empty() {
        endpoint = endpoint.with_password(&user, &password);
    }
    Ok(endpoint)
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    if let Ok(number) = text.strip_suffix('s').unwrap_or(text).parse()
        && number > 0.0
        && let Ok(duration) = Duration::try_from_secs_f64(number)
    {
        return Ok(duration);
    }
    Err("it must be a number of seconds above 0")
}
