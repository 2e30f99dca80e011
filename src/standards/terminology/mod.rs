//! Code lists: those that USDM binds, and those of a release that a user gives.

mod evs;
pub(crate) mod ncit;

use std::sync::{Arc, OnceLock};

use oxigraph::model::NamedNodeRef;
use rustc_hash::FxHashMap;

const BINDINGS: &str = include_str!("../../../terminology/bindings.tsv");
const LISTS: &str = include_str!("../../../terminology/codelists.tsv");

#[derive(Debug, Default)]
pub(crate) struct CodeList {
    pub(crate) code: String,
    pub(crate) name: String,
    pub(crate) extensible: bool,
    pub(crate) release: String,
    pub(crate) terms: Vec<Term>,
}

#[derive(Debug, Default)]
pub(crate) struct Term {
    pub(crate) code: String,
    /// The submission value, then the other names.
    pub(crate) names: Vec<String>,
    /// The one model that has the term, if not all do.
    model: &'static str,
}

/// How a standard writes coded values.
pub(crate) struct Codes {
    /// The path from a coded thing to its code, and the property with its name.
    pub(crate) code: &'static [NamedNodeRef<'static>],
    pub(crate) name: NamedNodeRef<'static>,
    /// How many of a term's names are right here.
    pub(crate) right_names: usize,
    /// The slots through which an alias, a quantity or a range holds its codes.
    pub(crate) holders: &'static [&'static str],
    pub(crate) own_lists: Option<OwnLists>,
}

/// Where a study has code lists of its own, each of which says by its code which published list it
/// is drawn from.
pub(crate) struct OwnLists {
    pub(crate) class: &'static str,
    pub(crate) attribute: &'static str,
    pub(crate) terms: NamedNodeRef<'static>,
    pub(crate) coding: NamedNodeRef<'static>,
}

/// An attribute that takes its codes from a list.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Binding {
    pub(crate) class: &'static str,
    pub(crate) attribute: &'static str,
    pub(crate) list: &'static str,
    /// CDISC's id for the rule, or ours where CDISC has no rule.
    pub(crate) rule: &'static str,
}

pub(crate) const RULE: &str = "terminology";

/// The lists that a user gave. They stand before the built-in ones.
#[derive(Debug, Clone, Default)]
pub(crate) struct Terminology {
    pub(crate) given: FxHashMap<String, Arc<CodeList>>,
}

fn rows(table: &'static str) -> impl Iterator<Item = Vec<&'static str>> {
    table
        .lines()
        .filter(|line| !line.starts_with('#'))
        .map(|line| line.split('\t').collect())
}

pub(crate) fn bindings(model: &str) -> Vec<Binding> {
    let binding = |row: Vec<&'static str>| match row[..] {
        [of, class, attribute, list, rule] if of == model => Some(Binding {
            class,
            attribute,
            list,
            rule: if rule.is_empty() { RULE } else { rule },
        }),
        _ => None,
    };
    rows(BINDINGS).filter_map(binding).collect()
}

fn built_in() -> &'static [CodeList] {
    static READ: OnceLock<Vec<CodeList>> = OnceLock::new();
    READ.get_or_init(|| {
        let mut lists: Vec<CodeList> = Vec::new();
        for row in rows(LISTS) {
            match (&row[..], lists.last_mut()) {
                (["", code, model, names @ ..], Some(list)) => {
                    list.terms.push(Term {
                        code: (*code).to_owned(),
                        names: names.iter().map(|name| (*name).to_owned()).collect(),
                        model,
                    });
                }
                ([code, name, extensible, release], _) => {
                    let [code, name, release] =
                        [code, name, release].map(|text| (*text).to_owned());
                    lists.push(CodeList {
                        code,
                        name,
                        extensible: *extensible == "true",
                        release,
                        terms: Vec::new(),
                    });
                }
                _ => {}
            }
        }
        lists
    })
}

impl Terminology {
    pub(crate) fn list(&self, code: &str) -> Option<&CodeList> {
        self.given
            .get(code)
            .map(Arc::as_ref)
            .or_else(|| built_in().iter().find(|list| list.code == code))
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
