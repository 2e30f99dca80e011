//! Code lists: the lists that USDM binds, the built-in releases, and the lists that a user gives.

pub(crate) mod cosmos;
mod evs;
pub(crate) mod fhir;
pub(crate) mod glossary;
pub(crate) mod guide;
pub(crate) mod ncit;
pub(crate) mod published;
pub(crate) mod systems;
pub(crate) mod time;

use std::io::Read;
use std::sync::{Arc, LazyLock};

pub(crate) use cosmos::Specialization;
pub(crate) use guide::{Guide, Variable};
use rustc_hash::FxHashMap;
pub(crate) use systems::CodeSystems;
pub(crate) use time::{DAY, Duration, duration_parts};

use crate::base::{quoted, similar};

const BINDINGS: &str = include_str!("../../terminology/bindings.tsv");
const LISTS: &str = include_str!("../../terminology/codelists.tsv");

#[derive(Debug)]
pub(crate) struct CodeList {
    pub(crate) code: String,
    pub(crate) name: String,
    pub(crate) extensible: bool,
    pub(crate) release: String,
    pub(crate) terms: Vec<Term>,
}

#[derive(Debug)]
pub(crate) struct Term {
    pub(crate) code: String,
    /// The submission value, then the other names.
    pub(crate) names: Vec<String>,
    /// The only model that has the term, unless all models have the term.
    model: &'static str,
}

/// An attribute that takes its codes from a list.
#[derive(Clone, Copy)]
pub(crate) struct Binding {
    pub(crate) class: &'static str,
    pub(crate) attribute: &'static str,
    pub(crate) list: &'static str,
    /// CDISC's id for the rule, or trialgraph's id where CDISC has no rule.
    pub(crate) rule: &'static str,
}

pub(crate) const RULE: &str = "terminology";
pub(crate) const EXTENSION: &str = "extension";
pub(crate) const UNKNOWN_LIST: &str = "unknown-list";

/// The lists that a user gave, which take precedence over the built-in lists.
#[derive(Debug, Clone, Default)]
pub(crate) struct Terminology {
    given: FxHashMap<String, Arc<CodeList>>,
}

/// The cells of a line of a built-in table. The last cell has the rest of the line, and missing cells are empty.
fn cells<const N: usize>(line: &str) -> [&str; N] {
    let mut cells = line.splitn(N, '\t');
    std::array::from_fn(|_| cells.next().unwrap_or_default())
}

/// A built-in table's text. Each table is unpacked once, and stays for the life of the process.
fn unpacked(packed: &[u8]) -> &'static str {
    let mut text = String::with_capacity(packed.len() * 8);
    // The tests read every built-in table, so this cannot fail in a release.
    let _ = flate2::read::GzDecoder::new(packed).read_to_string(&mut text);
    text.leak()
}

/// The parts of a built-in table: each a heading, and the indented lines under it.
fn sections(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let lines = memchr::memchr_iter(b'\n', text.as_bytes()).map(|end| end + 1);
    let mut starts = lines
        .filter(|start| !text[*start..].starts_with(['\t', '#']))
        .peekable();
    std::iter::from_fn(move || text[starts.next()?..*starts.peek()?].split_once('\n'))
}

pub(crate) fn bindings(model: &str) -> Vec<Binding> {
    let mut bindings = Vec::new();
    for [of_model, class, attribute, list, rule] in BINDINGS.lines().map(cells) {
        if of_model == model {
            let rule = if rule.is_empty() { RULE } else { rule };
            bindings.push(Binding {
                class,
                attribute,
                list,
                rule,
            });
        }
    }
    bindings
}

/// The lists that USDM binds.
static BOUND: LazyLock<Vec<CodeList>> = LazyLock::new(|| {
    let mut lists = Vec::new();
    for (heading, lines) in sections(LISTS) {
        let [code, name, extensible, release] = cells(heading).map(str::to_owned);
        let term = |[_, code, model, names]: [&'static str; 4]| Term::new(code, model, names);
        lists.push(CodeList {
            code,
            name,
            extensible: extensible == "true",
            release,
            terms: lines.lines().map(cells).map(term).collect(),
        });
    }
    lists
});

impl Terminology {
    pub(crate) fn is_built_in(&self) -> bool {
        self.given.is_empty()
    }

    pub(crate) fn list(&self, code: &str) -> Option<&CodeList> {
        self.given
            .get(code)
            .map(Arc::as_ref)
            .or_else(|| BOUND.iter().find(|list| list.code == code))
    }

    /// The same among all that CDISC publishes. `set` is where to look first, such as `SEND`.
    pub(crate) fn published(&self, code: &str, set: Option<&str>) -> Option<&CodeList> {
        let given = self.given.get(code).map(Arc::as_ref);
        given
            .or_else(|| published::list(code, set))
            .or_else(|| self.list(code))
    }

    pub(crate) fn was_given(&self, list: &CodeList) -> bool {
        self.given.contains_key(&list.code)
    }
}

/// The first date such as `2025-03-28` in a text. A release of the terminology is named by its
/// date.
pub(crate) fn date_in(text: &str) -> Option<&str> {
    const FORM: &[u8] = b"0000-00-00";
    let form = |byte: &u8| if byte.is_ascii_digit() { b'0' } else { *byte };
    let mut windows = text.as_bytes().windows(FORM.len());
    let start = windows.position(|window| window.iter().map(form).eq(FORM.iter().copied()))?;
    text.get(start..start + FORM.len())
}

impl Term {
    /// `names` are between tabs.
    fn new(code: &str, model: &'static str, names: &str) -> Self {
        Self {
            code: code.to_owned(),
            names: names.split('\t').map(str::to_owned).collect(),
            model,
        }
    }

    /// Its submission value.
    pub(crate) fn value(&self) -> &str {
        self.names.first().map_or("", String::as_str)
    }
}

impl CodeList {
    pub(crate) fn terms_for<'a>(
        &'a self,
        model: &'a str,
    ) -> impl Iterator<Item = &'a Term> + Clone {
        self.terms
            .iter()
            .filter(move |term| term.model.is_empty() || term.model == model)
    }

    /// The term that someone may mean by a name, which may be a synonym or have a slip.
    pub(crate) fn hint(&self, written: &str, model: &str) -> Option<String> {
        let mut terms = self.terms_for(model);
        let names = terms.clone().flat_map(|term| &term.names);
        let meant = *similar(written, names.map(String::as_str)).first()?;
        let term = terms.find(|term| term.names.iter().any(|name| name == meant))?;
        Some(format!(
            "did you mean {}, with the code {}?",
            quoted(term.value()),
            term.code
        ))
    }

    /// `the closed list Age Unit (C66781, 2026-03-27)`.
    pub(crate) fn in_words(&self) -> String {
        let name = self.name.trim_end_matches(" Value Set Terminology");
        format!(
            "the {} list {name} ({}, {})",
            if self.extensible { "open" } else { "closed" },
            self.code,
            self.release
        )
    }
}
