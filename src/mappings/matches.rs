//! What a term that was found is.

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;

use super::term_index::{Term, TermIndex};
use super::{Derivation, Mapping, Relation};
use crate::rdf::iri::unescape;
use crate::rdf::vocabulary::{NCIT, expand};
use crate::standards::terminology::cosmos::{Specialization, specializations};
use crate::standards::terminology::glossary::{Entry, Kind, glossary};
use crate::standards::terminology::ncit;

/// The source of the mappings that CDISC's biomedical concepts give.
pub(super) const COSMOS: &str = "cosmos";

/// How well a term fits what was typed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum MatchQuality {
    /// It has the text as a name or a code, letter case and punctuation aside.
    Exact,
    /// In a list: so have its [rivals](TermMatch::rivals).
    Ambiguous,
    /// One of its names has all the words.
    Part,
    /// It would fit but for a slip.
    Near,
    /// In a list: nothing was found.
    #[default]
    None,
}

/// A term that a search found.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct TermMatch {
    /// What was looked up.
    pub typed: String,
    /// How well the term fits the text that was typed.
    #[serde(rename = "match")]
    pub quality: MatchQuality,
    /// The term, as a CURIE.
    pub term: String,
    /// What people call the term.
    pub name: String,
    /// What the term is, such as `biomedical concept`.
    pub kind: String,
    /// Its NCIt code.
    pub code: Option<String>,
    /// Its other names.
    pub synonyms: Vec<String>,
    /// The code lists that hold the term. For a variable, the lists that its values come from.
    pub lists: Vec<String>,
    /// A code list's terms.
    pub terms: Vec<String>,
    /// How SDTM records it, as in `VSTESTCD = SYSBP in VS`.
    pub sdtm: Vec<String>,
    /// The SDTM variables that record the concept.
    pub variables: Vec<String>,
    /// The units that CDISC gives for it.
    pub units: Vec<String>,
    /// The LOINC codes that CDISC gives for it.
    pub loinc: Vec<String>,
    /// The stored studies that use it, if a store was asked and can tell.
    pub studies: Option<Vec<String>>,
    /// In a list: other terms that fit as well.
    pub rivals: Vec<String>,
    /// Whether tables show its mappings.
    #[serde(skip)]
    pub(crate) is_chosen: bool,
    /// What a study's summary has if the study uses it.
    #[serde(skip)]
    pub(crate) usage_term: Option<String>,
}

impl TermMatch {
    pub(super) fn none(typed: &str) -> Self {
        Self {
            typed: typed.to_owned(),
            ..Self::default()
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Found<'a> {
    /// The IRI of a term of a model or a set.
    Mapped(&'a str),
    /// A place in the glossary.
    Listed(usize),
}

fn distinct<T: AsRef<str>>(texts: impl IntoIterator<Item = T>) -> Vec<String> {
    let texts = texts.into_iter().map(|text| text.as_ref().to_owned());
    IndexSet::<_>::from_iter(texts.filter(|text| !text.is_empty()))
        .into_iter()
        .collect()
}

/// The codes of the concepts' properties that a variable records, the most usual first.
fn properties(name: &str, entry: &Entry) -> Vec<&'static str> {
    let mut counts = IndexMap::<_, usize>::new();
    let uses = entry
        .specializations()
        .iter()
        .flat_map(|specialization| specialization.variables());
    for variable in uses.filter(|variable| variable.name == name && !variable.property.is_empty()) {
        *counts.entry(variable.property).or_default() += 1;
    }
    counts.sort_by(|_, a, _, b| b.cmp(a));
    counts.into_keys().collect()
}

fn recording(specialization: &Specialization) -> String {
    match specialization.topic() {
        Some(topic) => format!(
            "{} = {} in {}",
            topic.name, topic.values, specialization.domain
        ),
        None => format!("in {}", specialization.domain),
    }
}

fn name_of(code: &str) -> Option<&'static str> {
    glossary()
        .get(code)
        .and_then(|entry| entry.names.first().copied())
        .or_else(|| ncit::name(code))
}

fn of_variable(name: &'static str, entry: &Entry) -> TermMatch {
    let uses = entry
        .specializations()
        .iter()
        .flat_map(|specialization| specialization.variables());
    let lists = distinct(
        uses.filter(|variable| variable.name == name)
            .map(|variable| variable.list),
    );
    let domains = distinct(
        entry
            .specializations()
            .iter()
            .map(|specialization| specialization.domain),
    );
    let property = properties(name, entry)
        .first()
        .and_then(|code| name_of(code));
    TermMatch {
        name: property.unwrap_or(name).to_owned(),
        lists: lists
            .iter()
            .map(|code| format!("{} ({code})", name_of(code).unwrap_or_default()))
            .collect(),
        sdtm: vec![format!("{name} in {}", domains.join(", "))],
        usage_term: Some(name.to_owned()),
        ..TermMatch::default()
    }
}

fn of_concept(code: &'static str, entry: &Entry) -> TermMatch {
    let recorded = || specializations().of_concept(code);
    let variables = || recorded().flat_map(Specialization::variables);
    let units = variables().filter(|variable| {
        ["RESU", "DOSU"]
            .iter()
            .any(|end| variable.name.ends_with(end))
    });
    TermMatch {
        name: entry.names.first().copied().unwrap_or(code).to_owned(),
        code: code.starts_with('C').then(|| code.to_owned()),
        synonyms: distinct(entry.names.iter().skip(1)),
        lists: glossary().lists_with(entry),
        terms: if entry.kind <= Kind::List {
            glossary().terms_of(code)
        } else {
            Vec::new()
        },
        sdtm: distinct(recorded().map(recording)),
        variables: distinct(variables().map(|variable| variable.name)),
        units: distinct(units.flat_map(|variable| variable.values.split(';'))),
        loinc: distinct(entry.loinc()),
        usage_term: Some([NCIT, code].concat()),
        ..TermMatch::default()
    }
}

impl TermIndex {
    pub(super) fn curie_of(&self, found: Found<'_>) -> String {
        match found {
            Found::Mapped(iri) => self.curie(iri),
            Found::Listed(place) => match glossary().at(place) {
                (name, entry) if let [first, ..] = entry.specializations() => {
                    format!("sdtm:{}/{name}", first.domain)
                }
                (code, _) => format!("ncit:{code}"),
            },
        }
    }

    pub(super) fn iri_of(&self, found: Found<'_>) -> String {
        match found {
            Found::Mapped(iri) => iri.to_owned(),
            Found::Listed(_) => expand(&self.curie_of(found), &[]).unwrap_or_default(),
        }
    }

    pub(super) fn class_title(&self, iri: &str) -> Option<&str> {
        let mut schemas = self.models.iter().map(|model| &model.0);
        schemas.find_map(|schema| schema[schema.class_with_iri(iri)?].title.as_deref())
    }

    /// What a model or a set calls a term.
    pub(super) fn label(&self, iri: &str) -> Option<String> {
        let title = match self.terms.get(iri) {
            Some(Term::Class) => self.class_title(iri),
            Some(&Term::Attribute(model, class, slot)) => {
                self.models[model].0[class].slots[slot].title.as_deref()
            }
            _ => None,
        };
        let mut labels = self.network.links(iri).map(|link| match link.inverted {
            true => link.row.object_label.as_str(),
            false => link.row.subject_label.as_str(),
        });
        title
            .or_else(|| labels.find(|label| !label.is_empty()))
            .map(str::to_owned)
    }

    fn of_mapped(&self, iri: &str) -> TermMatch {
        let ((prefix, local), term) = (self.split(iri), self.terms.get(iri).copied());
        let last = unescape(local.rsplit('/').next().unwrap_or(local)).into_owned();
        let paths = self
            .paths(iri)
            .into_iter()
            .filter(|path| path.relation == Relation::Exact);
        let code = paths
            .filter(|path| path.links.len() == 1)
            .map(|path| path.to)
            .chain([iri])
            .find_map(|iri| iri.strip_prefix(NCIT));
        let (kind, usage_term) = match term {
            Some(Term::Class) => ("class", Some(iri.to_owned())),
            Some(Term::Attribute(..)) => ("attribute", Some(iri.to_owned())),
            Some(Term::Value) => ("enumeration value", None),
            _ if prefix == "ncit" => ("concept", Some(iri.to_owned())),
            _ if prefix == "sdtm" && local.starts_with("TSPARMCD/") => {
                ("trial summary parameter", None)
            }
            _ if prefix == "sdtm" => ("variable", Some(last.clone())),
            _ => ("term", None),
        };
        TermMatch {
            name: self.label(iri).unwrap_or(last),
            kind: match self.absence(iri) {
                Some(absence) => absence,
                None => format!("{} {kind}", prefix.to_uppercase()),
            },
            code: code.map(str::to_owned),
            usage_term,
            ..TermMatch::default()
        }
    }

    pub(super) fn describe(
        &self,
        found: Found<'_>,
        typed: &str,
        quality: MatchQuality,
    ) -> TermMatch {
        let described = match found {
            Found::Mapped(iri) => self.of_mapped(iri),
            Found::Listed(place) => {
                let (key, entry) = glossary().at(place);
                let described = match entry.kind {
                    Kind::Variable => of_variable(key, entry),
                    _ => of_concept(key, entry),
                };
                TermMatch {
                    kind: entry.kind.in_words().to_owned(),
                    ..described
                }
            }
        };
        TermMatch {
            typed: typed.to_owned(),
            quality,
            term: self.curie_of(found),
            ..described
        }
    }

    /// A concept's LOINC codes and SDTM topics, and the properties that a variable records.
    pub(super) fn mappings_in_glossary(&self, found: Found<'_>) -> Vec<Mapping> {
        let Found::Listed(place) = found else {
            return Vec::new();
        };
        let ((key, entry), subject) = (glossary().at(place), self.curie_of(found));
        let loinc = entry.loinc().map(|code| (format!("loinc:{code}"), None));
        let topics = specializations().of_concept(key).map(|specialization| {
            let variable = specialization
                .topic()
                .map(|topic| format!("/{}", topic.name))
                .unwrap_or_default();
            (
                format!("sdtm:{}{variable}", specialization.domain),
                Some(recording(specialization)),
            )
        });
        let recorded = properties(key, entry).into_iter();
        let recorded =
            recorded.map(|code| (format!("ncit:{code}"), name_of(code).map(str::to_owned)));
        let mapping = |(object, object_label): (String, Option<String>)| Mapping {
            sentence: format!("{object} {} {subject}", Relation::Related.in_words()),
            path: vec![subject.clone(), object.clone()],
            subject: subject.clone(),
            relation: Relation::Related,
            object,
            object_label,
            derivation: Derivation::Asserted,
            sources: vec![COSMOS.to_owned()],
            inherited_from: None,
            near_miss: None,
            comment: None,
            model_labelled: false,
            missing: None,
        };
        IndexSet::<_>::from_iter(loinc.chain(topics).chain(recorded))
            .into_iter()
            .map(mapping)
            .collect()
    }
}
