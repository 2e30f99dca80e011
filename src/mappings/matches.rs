//! What a term that was found is.

use indexmap::IndexMap;
use serde::Serialize;

use super::term_index::{Term, TermIndex};
use super::{Mapping, Relation, Route, distinct};
use crate::base::last_part;
use crate::rdf::vocabulary::expand;
use crate::rdf::{NCIT, unescape};
use crate::terminology::cosmos::specializations;
use crate::terminology::glossary::{Entry, Kind, glossary};
use crate::terminology::{Family, Specialization, Variable, guide, ncit};

/// The source of the mappings that CDISC's biomedical concepts give.
pub(crate) const COSMOS: &str = "cosmos";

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
    /// A suggestion: one of its names has all the words of the text, or the text all those of the name.
    Part,
    /// Any other suggestion, such as a name that would fit but for a slip.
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
    /// The releases of CDISC's terminology in which it stands, and what became of it if it is retired.
    pub releases: Vec<String>,
    /// Where FHIR has it, by a mapping or a route, or `none`.
    pub fhir: Vec<String>,
    /// Where OMOP has it, likewise.
    pub omop: Vec<String>,
    /// The UCUM expression of a unit, or those of a concept's units.
    pub ucum: Vec<String>,
    /// Each of its LOINC codes with the specimen, the method and the unit that the code is for.
    pub loinc_candidates: Vec<String>,
    /// The ids of OMOP's concepts for it, each with its name if a set gives the name.
    pub omop_concepts: Vec<String>,
    /// Its place among the matches of the text, from 1.
    pub rank: usize,
    /// The terms whose mappings count as those of this term: a variable in each of its datasets.
    #[serde(skip)]
    pub(crate) subjects: Vec<String>,
    /// Its routes through the variables that record it, until the lookup takes them.
    #[serde(skip)]
    pub(super) routes: Vec<Route>,
    /// Whether the lookup has its mappings. It lacks those of the other matches of a single search.
    #[serde(skip)]
    pub(super) is_resolved: bool,
    /// Whether tables show its mappings.
    #[serde(skip)]
    pub(crate) is_chosen: bool,
    /// What a study's summary has if the study uses it.
    #[serde(skip)]
    pub(crate) usage_term: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Found<'a> {
    /// The IRI of a term of a model or a set.
    Mapped(&'a str),
    /// A place in the glossary.
    Listed(usize),
    /// A variable in one dataset of a guide.
    Variable(&'static Variable),
    /// The variables, at least one, that have this suffix after their domain.
    Generic(&'static str),
}

impl Found<'_> {
    pub(super) fn entry(self) -> Option<&'static Entry> {
        match self {
            Self::Listed(place) => Some(glossary().at(place).1),
            _ => None,
        }
    }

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
    let prefix = if code.starts_with('C') {
        "ncit"
    } else {
        "cosmos"
    };
    format!("{prefix}:{code}")
}

/// Each text that is not empty, once.
fn texts<'a>(all: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    distinct(
        all.into_iter()
            .filter(|text| !text.is_empty())
            .map(str::to_owned),
    )
}

/// Each text once, the most frequent first.
fn by_frequency<'a>(all: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let mut counts = IndexMap::<_, usize>::new();
    for text in all {
        *counts.entry(text).or_default() += 1;
    }
    counts.sort_by(|_, a, _, b| b.cmp(a));
    texts(counts.into_keys())
}

/// The codes of the concepts' properties that some variables record, the most usual first.
fn properties(variables: &[&Variable]) -> Vec<String> {
    let mut codes = Vec::new();
    for variable in variables
        .iter()
        .filter(|variable| variable.family == Family::Sdtm)
    {
        let in_domain = specializations().in_domain(variable.dataset);
        let uses = in_domain.flat_map(Specialization::variables);
        codes.extend(
            uses.filter(|used| used.name == variable.name)
                .map(|used| used.property),
        );
    }
    by_frequency(codes)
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
    let mut statements = IndexMap::<_, Vec<_>>::new();
    // For a variable in one dataset, there is room for what each version says.
    let versions = match variables {
        [only] => only.family.versions_of(only.dataset, only.name).collect(),
        _ => variables.to_vec(),
    };
    for variable in versions {
        let Variable {
            guide,
            kind,
            role,
            core,
            ..
        } = variable;
        let is_only_specialized =
            variable.is_only_specialized() || variable.family == Family::Cdash && core.is_empty();
        let statement = if is_only_specialized {
            "CDISC's specializations".to_owned()
        } else {
            format!("{guide}: {}", texts([*kind, role, core]).join(", "))
        };
        statements
            .entry(statement)
            .or_default()
            .push(variable.dataset);
    }
    let (names, first) = (
        texts(variables.iter().map(|variable| variable.name)),
        variables[0],
    );
    let labels = variables.iter().map(|variable| variable.label);
    let labels = if names.len() > 1 {
        by_frequency(labels)
    } else {
        texts(labels)
    };
    let mut labels = labels.into_iter();
    let of_guide = || {
        variables
            .iter()
            .filter(|variable| variable.family == first.family)
    };
    let datasets = texts(of_guide().map(|variable| variable.dataset)).join(", ");
    let mut found = TermMatch {
        name: labels.next().unwrap_or_else(|| first.name.to_owned()),
        kind: first.family.kind_of_variable().to_owned(),
        synonyms: labels.collect(),
        ..TermMatch::default()
    };
    for code in distinct(of_guide().flat_map(|variable| variable.lists())) {
        let mut line = format!("{} ({code})", name_of(code).unwrap_or_default());
        let users = of_guide().filter(|variable| variable.lists().any(|own| own == code));
        let users = texts(users.map(|variable| variable.dataset)).join(", ");
        // IEORRES has a list, and that says nothing of the other --ORRES variables.
        if users != datasets {
            line += &format!(" in {users}");
        }
        found.lists.push(line);
    }
    for (statement, datasets) in statements {
        found
            .guide
            .push(format!("{statement} in {}", datasets.join(", ")));
    }
    if names.len() > 1 {
        return TermMatch {
            variables: names,
            ..found
        };
    }
    if first.family == Family::Sdtm {
        found.sdtm.push(format!("{} in {datasets}", first.name));
    }
    // A study has TRT01P, and never the pattern itself.
    if !first.name.contains(char::is_lowercase) {
        found.usage_term = Some(first.name.to_owned());
    }
    found
}

pub(super) fn of_concept(code: &'static str, entry: &Entry) -> TermMatch {
    let recorded = || specializations().of_concept(code);
    let variables = || recorded().flat_map(Specialization::variables);

    TermMatch {
        name: entry.names.first().copied().unwrap_or(code).to_owned(),
        kind: entry.kind.in_words().to_owned(),
        code: code.starts_with('C').then(|| code.to_owned()),
        synonyms: texts(entry.names.iter().skip(1).copied()),
        lists: glossary().lists_with(entry),
        releases: glossary().releases_of(entry),
        terms: if entry.kind <= Kind::List {
            glossary().terms_of(code)
        } else {
            Vec::new()
        },
        sdtm: distinct(recorded().map(recording)),
        variables: texts(variables().map(|variable| variable.name)),
        units: texts(specializations().units(code)),
        usage_term: code.starts_with('C').then(|| [NCIT, code].concat()),
        ..TermMatch::default()
    }
}

/// The CURIEs of a concept's LOINC codes and of the SDTM variables that name the concept, each with a label.
pub(crate) fn related_to_concept(code: &str) -> Vec<(String, Option<String>)> {
    let loinc = ncit::loinc(code)
        .into_iter()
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
    pub(super) fn found<'a>(&self, iri: &'a str) -> Found<'a> {
        let listed = iri
            .strip_prefix(NCIT)
            .and_then(|code| glossary().place(code))
            .map(Found::Listed);
        listed
            .or_else(|| guide::variable_with_iri(iri).map(Found::Variable))
            .unwrap_or(Found::Mapped(iri))
    }

    pub(super) fn curie_of(&self, found: Found<'_>) -> String {
        match found {
            Found::Mapped(iri) => self.curie(iri),
            Found::Listed(place) => match glossary().at(place) {
                (_, entry) if let [home, ..] = entry.variables[..] => home.curie(),
                (code, _) => concept_curie(code),
            },
            Found::Variable(variable) => variable.curie(),
            Found::Generic(suffix) => {
                format!("{}:--{suffix}", found.variables()[0].family.prefix())
            }
        }
    }

    /// The term's IRI. A variable's name also stands for the variable in each other dataset of the same
    /// standard, even in a dataset for which only a mapping set names the variable.
    pub(super) fn iris_of(&self, found: Found<'_>) -> Vec<String> {
        if let Found::Mapped(iri) = found {
            return vec![iri.to_owned()];
        }
        let mut iris = vec![expand(&self.curie_of(found), &[]).unwrap_or_default()];
        let variables = found.variables();
        if !matches!(found, Found::Variable(_)) {
            for name in distinct(variables.iter().map(|variable| variable.name)) {
                iris.extend_from_slice(self.variables_named(variables[0].family, name));
            }
        }
        distinct(iris)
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
        let mut labels = self.network.links(iri).map(|link| link.from_label);
        title
            .or_else(|| labels.find(|label| !label.is_empty()))
            .map(str::to_owned)
    }

    fn of_mapped(&self, iri: &str) -> TermMatch {
        let ((prefix, local), term) = (self.split(iri), self.terms.get(iri).copied());
        let last = unescape(last_part(local, "/")).into_owned();
        let paths = self
            .paths(iri)
            .into_iter()
            .filter(|path| path.relation == Relation::Exact && path.links.len() == 1);
        let code = paths
            .map(|path| path.to)
            .chain([iri])
            .find_map(|iri| iri.strip_prefix(NCIT));
        let (kind, usage_term) = match (term, prefix) {
            (Some(Term::Class), _) => ("class", Some(iri)),
            (Some(Term::Attribute(..)), _) => ("attribute", Some(iri)),
            (Some(Term::Value), _) => ("enumeration value", None),
            (_, "ncit") => ("concept", Some(iri)),
            (_, "sdtm") if local.starts_with("TSPARMCD/") => ("trial summary parameter", None),
            (_, "sdtm") => ("variable", Some(&*last)),
            (_, "cdash") => ("field", Some(&*last)),
            _ => ("term", None),
        };
        TermMatch {
            usage_term: usage_term.map(str::to_owned),
            name: self.label(iri).unwrap_or(last),
            kind: self
                .absence(iri)
                .unwrap_or_else(|| format!("{} {kind}", prefix.to_uppercase())),
            code: code.map(str::to_owned),
            ..TermMatch::default()
        }
    }

    pub(super) fn describe(
        &self,
        found: Found<'_>,
        typed: &str,
        quality: MatchQuality,
    ) -> TermMatch {
        let described = match (found, &found.variables()[..]) {
            (Found::Mapped(iri), _) => self.of_mapped(iri),
            (Found::Listed(place), []) => {
                let (code, entry) = glossary().at(place);
                of_concept(code, entry)
            }
            (Found::Variable(variable), variables) => {
                let described = of_variables(variables);
                let in_dataset = |name| format!("{}.{name}", variable.dataset);
                TermMatch {
                    usage_term: described.usage_term.clone().map(in_dataset),
                    ..described
                }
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
    pub(super) fn mappings_in_glossary(&self, found: Found<'_>) -> Vec<Mapping> {
        let mut related = Vec::new();
        if let Found::Listed(place) = found {
            let (code, _) = glossary().at(place);
            related = related_to_concept(code);
        }
        for code in properties(&found.variables()) {
            related.push((concept_curie(&code), name_of(&code).map(str::to_owned)));
        }
        let mapping = |(object, object_label)| Mapping {
            object_label,
            ..Mapping::new(&self.curie_of(found), Relation::Related, object, COSMOS)
        };
        distinct(related).into_iter().map(mapping).collect()
    }
}
