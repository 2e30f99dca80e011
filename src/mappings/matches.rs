//! What a term that was found is.

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;

use super::term_index::{Term, TermIndex};
use super::{Derivation, Mapping, Relation};
use crate::rdf::iri::unescape;
use crate::rdf::vocabulary::{NCIT, TG, expand};
use crate::terminology::cosmos::{Specialization, specializations};
use crate::terminology::glossary::{Entry, Kind, glossary};
use crate::terminology::guide::{Guide, Variable};
use crate::terminology::{guide, ncit};

/// The source of the mappings that CDISC's biomedical concepts give.
pub(crate) const COSMOS: &str = "cosmos";
/// A table shows this many values of a fact. JSON and CSV have them all.
const MOST_VALUES: usize = 12;

pub(crate) fn few(values: &[String]) -> Vec<String> {
    let more =
        (values.len() > MOST_VALUES).then(|| format!("and {} more", values.len() - MOST_VALUES));
    values
        .iter()
        .take(MOST_VALUES)
        .cloned()
        .chain(more)
        .collect()
}

/// How well a term fits what was typed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum MatchQuality {
    /// The term has the text as a name or a code, with the same signs, and has no rival. Letter case
    /// counts only in a unit's symbol.
    Exact,
    /// The term's [rivals](TermMatch::rivals) have the text as a name or a code too.
    Ambiguous,
    /// One of its names has all the words.
    Part,
    /// It would fit but for a slip.
    Near,
    /// In a list: nothing was found.
    #[default]
    None,
}

impl MatchQuality {
    pub(crate) fn in_words(self) -> String {
        format!("{self:?}").to_lowercase()
    }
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
    /// For the best match: other terms that fit as well.
    pub rivals: Vec<String>,
    /// For a variable: what the guides say of it, as in `SDTMIG 3.4: Char, Topic, Req in AE`.
    pub guide: Vec<String>,
    /// The terms whose mappings count as those of this term: a variable in each of its datasets.
    #[serde(skip)]
    pub(crate) subjects: Vec<String>,
    /// Whether tables show its mappings.
    #[serde(skip)]
    pub(crate) is_chosen: bool,
    /// What a study's summary has if the study uses it.
    #[serde(skip)]
    pub(crate) usage_term: Option<String>,
}

impl TermMatch {
    pub(crate) fn none(typed: &str) -> Self {
        Self {
            typed: typed.to_owned(),
            ..Self::default()
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Found<'a> {
    /// The IRI of a term of a model or a set.
    Mapped(&'a str),
    /// A place in the glossary.
    Listed(usize),
    /// A variable in one dataset of a guide.
    Variable(&'static Variable),
    /// The variables that have this suffix after their domain.
    Generic(&'static str),
}

impl Found<'_> {
    /// The variables that the term stands for, the likeliest to be meant first.
    fn variables(self) -> Vec<&'static Variable> {
        match self {
            Self::Mapped(_) => Vec::new(),
            Self::Listed(place) => glossary().at(place).1.variables.clone(),
            Self::Variable(variable) => vec![variable],
            Self::Generic(suffix) => guide::with_suffix(suffix).collect(),
        }
    }
}

/// COSMoS gives a concept a placeholder, such as `NEW_1`, until NCIt has a code for the concept.
fn concept_curie(code: &str) -> String {
    format!(
        "{}:{code}",
        if code.starts_with('C') {
            "ncit"
        } else {
            "cosmos"
        }
    )
}

fn distinct<T: AsRef<str>>(texts: impl IntoIterator<Item = T>) -> Vec<String> {
    let texts = texts.into_iter().map(|text| text.as_ref().to_owned());
    IndexSet::<_>::from_iter(texts.filter(|text| !text.is_empty()))
        .into_iter()
        .collect()
}

/// The codes of the concepts' properties that some variables record, the most usual first.
fn properties(variables: &[&Variable]) -> Vec<&'static str> {
    let mut counts = IndexMap::<_, usize>::new();
    for variable in variables
        .iter()
        .filter(|variable| variable.guide == Guide::Sdtm)
    {
        let in_domain = specializations()
            .all()
            .iter()
            .filter(|specialization| specialization.domain == variable.dataset);
        let uses = in_domain.flat_map(Specialization::variables);
        for used in uses.filter(|used| used.name == variable.name && !used.property.is_empty()) {
            *counts.entry(used.property).or_default() += 1;
        }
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

fn of_variables(variables: &[&'static Variable]) -> TermMatch {
    let (mut labels, mut statements) = (IndexMap::<_, usize>::new(), IndexMap::<_, Vec<_>>::new());
    for variable in variables {
        *labels.entry(variable.label).or_default() += 1;
        let statement = match (variable.guide, variable.core) {
            (Guide::Cdash, _) => variable.guide.title(),
            (_, "") => "CDISC's specializations".to_owned(),
            _ => format!(
                "{}: {}, {}, {}",
                variable.guide.title(),
                variable.kind,
                variable.role,
                variable.core
            ),
        };
        statements
            .entry(statement)
            .or_default()
            .push(variable.dataset);
    }
    let (names, first) = (
        distinct(variables.iter().map(|variable| variable.name)),
        variables[0],
    );
    if names.len() > 1 {
        labels.sort_by(|_, a, _, b| b.cmp(a));
    }
    let of_kind = || {
        variables
            .iter()
            .filter(|variable| variable.guide == first.guide)
    };
    let mut labels = distinct(labels.into_keys()).into_iter();
    let datasets = distinct(of_kind().map(|variable| variable.dataset)).join(", ");
    let lists = distinct(of_kind().flat_map(|variable| variable.lists()));
    // IEORRES has a list, and that says nothing of the other --ORRES variables.
    let list_line = |code: &String| {
        let users = distinct(
            of_kind()
                .filter(|variable| variable.lists().any(|own| own == code))
                .map(|variable| variable.dataset),
        )
        .join(", ");
        let limit = if users == datasets {
            String::new()
        } else {
            format!(" in {users}")
        };
        format!("{} ({code}){limit}", name_of(code).unwrap_or_default())
    };
    TermMatch {
        name: labels.next().unwrap_or_else(|| first.name.to_owned()),
        kind: first.guide.kind_of_variable().to_owned(),
        synonyms: labels.collect(),
        lists: lists.iter().map(list_line).collect(),
        sdtm: Vec::from_iter(
            (first.guide == Guide::Sdtm && names.len() == 1)
                .then(|| format!("{} in {datasets}", first.name)),
        ),
        guide: statements
            .into_iter()
            .map(|(statement, datasets)| format!("{statement} in {}", datasets.join(", ")))
            .collect(),
        // A study has TRT01P, and never the pattern itself.
        usage_term: (names.len() == 1 && !first.name.contains(char::is_lowercase))
            .then(|| first.name.to_owned()),
        variables: if names.len() > 1 { names } else { Vec::new() },
        ..TermMatch::default()
    }
}

pub(crate) fn of_concept(code: &'static str, entry: &Entry) -> TermMatch {
    let recorded = || specializations().of_concept(code);
    let variables = || recorded().flat_map(Specialization::variables);
    let units = variables().filter(|variable| {
        ["RESU", "DOSU"]
            .iter()
            .any(|end| variable.name.ends_with(end))
    });
    TermMatch {
        name: entry.names.first().copied().unwrap_or(code).to_owned(),
        kind: entry.kind.in_words().to_owned(),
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
        usage_term: code.starts_with('C').then(|| [NCIT, code].concat()),
        ..TermMatch::default()
    }
}

/// The CURIEs of a concept's LOINC codes and of the SDTM variables that name the concept, each with a label.
pub(crate) fn related_to_concept(code: &str, entry: &Entry) -> Vec<(String, Option<String>)> {
    let loinc = entry
        .loinc()
        .iter()
        .map(|code| (format!("loinc:{code}"), None));
    let topics = specializations().of_concept(code).map(|specialization| {
        let variable = specialization
            .topic()
            .map(|topic| format!("/{}", topic.name))
            .unwrap_or_default();
        (
            format!("sdtm:{}{variable}", specialization.domain),
            Some(recording(specialization)),
        )
    });
    loinc.chain(topics).collect()
}

impl TermIndex {
    /// A term that both a set and the glossary have is one term.
    pub(crate) fn found<'a>(&self, iri: &'a str) -> Found<'a> {
        let listed = iri
            .strip_prefix(NCIT)
            .and_then(|code| glossary().place(code))
            .map(Found::Listed);
        listed
            .or_else(|| guide::variable_with_iri(iri).map(Found::Variable))
            .unwrap_or(Found::Mapped(iri))
    }

    pub(crate) fn curie_of(&self, found: Found<'_>) -> String {
        match found {
            Found::Mapped(iri) => self.curie(iri),
            Found::Listed(place) => match glossary().at(place) {
                (_, entry) if let [home, ..] = entry.variables[..] => home.curie(),
                (code, _) => concept_curie(code),
            },
            Found::Variable(variable) => variable.curie(),
            Found::Generic(suffix) => {
                let guide = found
                    .variables()
                    .first()
                    .map_or(Guide::Sdtm, |first| first.guide);
                format!("{}:--{suffix}", guide.prefix())
            }
        }
    }

    /// The term's IRI. A variable's name also stands for the variable in each other dataset of the same
    /// standard, even in a dataset for which only a mapping set names the variable.
    pub(crate) fn iris_of(&self, found: Found<'_>) -> Vec<String> {
        let own = match found {
            Found::Mapped(iri) => return vec![iri.to_owned()],
            _ => expand(&self.curie_of(found), &[]).unwrap_or_default(),
        };
        let variables = found.variables();
        let Some(first) = variables
            .first()
            .filter(|_| !matches!(found, Found::Variable(_)))
        else {
            return vec![own];
        };
        let namespace = format!("{TG}{}:", first.guide.prefix());
        let mapped = self
            .terms
            .range(namespace.clone()..)
            .map(|(iri, _)| iri)
            .take_while(|iri| iri.starts_with(&namespace));
        let is_meant = |iri: &&String| {
            let (dataset, name) = iri[namespace.len()..].split_once('/').unwrap_or_default();
            dataset != "TSPARMCD"
                && match found {
                    Found::Generic(suffix) => name.strip_prefix(dataset) == Some(suffix),
                    _ => name == first.name,
                }
        };
        let others = mapped.filter(is_meant).filter(|iri| **iri != own).cloned();
        [own.clone()].into_iter().chain(others).collect()
    }

    pub(crate) fn class_title(&self, iri: &str) -> Option<&str> {
        let mut schemas = self.models.iter().map(|model| &model.0);
        schemas.find_map(|schema| schema[schema.class_with_iri(iri)?].title.as_deref())
    }

    /// What a model or a set calls a term.
    pub(crate) fn label(&self, iri: &str) -> Option<String> {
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
            _ if prefix == "cdash" => ("field", Some(last.clone())),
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

    pub(crate) fn describe(
        &self,
        found: Found<'_>,
        typed: &str,
        quality: MatchQuality,
    ) -> TermMatch {
        let described = match (found, &found.variables()[..]) {
            (Found::Mapped(iri), _) => self.of_mapped(iri),
            (Found::Listed(place), []) => {
                of_concept(glossary().at(place).0, glossary().at(place).1)
            }
            (_, variables) => of_variables(variables),
        };
        TermMatch {
            typed: typed.to_owned(),
            quality,
            term: self.curie_of(found),
            subjects: self
                .iris_of(found)
                .iter()
                .map(|iri| self.curie(iri))
                .collect(),
            ..described
        }
    }

    /// A concept's LOINC codes and SDTM topics, and the properties that a variable records.
    pub(crate) fn mappings_in_glossary(&self, found: Found<'_>) -> Vec<Mapping> {
        let (subject, recorded) = (
            self.curie_of(found),
            properties(&found.variables()).into_iter(),
        );
        let recorded = recorded.map(|code| (concept_curie(code), name_of(code).map(str::to_owned)));
        let of_concept = match found {
            Found::Listed(place) => {
                related_to_concept(glossary().at(place).0, glossary().at(place).1)
            }
            _ => Vec::new(),
        };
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
        IndexSet::<_>::from_iter(of_concept.into_iter().chain(recorded))
            .into_iter()
            .map(mapping)
            .collect()
    }
}
