//! What is known of a text besides its words: the form or the dataset that it is from, and its kind of term.

use std::sync::LazyLock;

use compact_str::CompactString;
use rustc_hash::FxHashMap;

use super::matches::Found;
use super::term_index::{Term, TermIndex};
use crate::base::distinct;
use crate::base::words::{stem, words};
use crate::terminology::Family;
use crate::terminology::followed::{BASIC_STRUCTURE, OCCURRENCES};
use crate::terminology::glossary::{Datasets, Kind, glossary};

/// The words that a word may stand for, and the names of a domain's forms.
static EVERYDAY: LazyLock<FxHashMap<&str, &str>> = LazyLock::new(|| {
    let lines = include_str!("../../vocabularies/everyday.tsv").lines();
    lines.filter_map(|line| line.split_once('\t')).collect()
});

/// Each name of a dataset or of its forms, as stems.
static FORMS: LazyLock<Vec<(Vec<CompactString>, &str)>> = LazyLock::new(|| {
    let mut forms = Vec::new();
    for dataset in Family::Sdtm.guides().flat_map(|guide| guide.datasets()) {
        let everyday = EVERYDAY
            .get(dataset.name)
            .unwrap_or(&"")
            .split_terminator(';');
        for name in everyday
            .chain([dataset.label])
            .filter(|name| !name.is_empty())
        {
            forms.push((Vec::from_iter(words(name).map(stem)), dataset.name));
        }
    }
    distinct(forms)
});

/// The stems of an SDTM dataset's label.
pub(super) fn label_of(dataset: &str) -> &'static [CompactString] {
    static LABELS: LazyLock<FxHashMap<&str, Vec<CompactString>>> = LazyLock::new(|| {
        let datasets = Family::Sdtm
            .guides()
            .rev()
            .flat_map(|guide| guide.datasets());
        datasets
            .map(|dataset| (dataset.name, words(dataset.label).map(stem).collect()))
            .collect()
    });
    LABELS.get(dataset).map_or(&[], Vec::as_slice)
}

/// The words that a word may stand for, as `meds` stands for `medication`.
pub(super) fn equivalents(word: &str) -> &'static str {
    EVERYDAY.get(stem(word).as_str()).unwrap_or(&"")
}

/// The form or the dataset that a text is from.
#[derive(Default)]
pub(super) struct Context {
    /// The guides' datasets that it names.
    pub(super) datasets: Vec<&'static str>,
    set: Datasets,
    /// Its words, and those of the datasets' names.
    pub(super) words: Vec<CompactString>,
}

impl Context {
    /// A dataset's name in capitals decides, and else the longest name of a form that the text has.
    pub(super) fn new(text: &str) -> Self {
        let mut stems = Vec::from_iter(words(text).map(stem));
        let (mut datasets, mut longest) = (Vec::new(), 1);
        for word in words(text) {
            if stems.len() == 1 || !word.contains(char::is_lowercase) {
                datasets.extend(datasets_named(&word.to_uppercase()));
            }
        }
        if stems.is_empty() {
            return Self::default();
        }
        if datasets.is_empty() {
            for (name, dataset) in FORMS.iter() {
                if name.len() >= longest && stems.windows(name.len()).any(|run| run == name) {
                    if name.len() > longest {
                        datasets.clear();
                    }
                    longest = name.len();
                    datasets.push(*dataset);
                }
            }
        }
        stems.extend(datasets.iter().flat_map(|name| label_of(name)).cloned());
        Self {
            set: datasets
                .iter()
                .fold(0, |set, name| set | glossary().dataset(name)),
            datasets: distinct(datasets),
            words: stems,
        }
    }

    /// Whether one of the datasets has a variable, or records a concept or a value.
    pub(super) fn has(&self, found: Found<'_>) -> bool {
        match found {
            Found::Listed(place) => {
                self.set != 0 && glossary().at(place).1.datasets & self.set != 0
            }
            Found::Variable(variable) => self.datasets.contains(&variable.dataset),
            Found::Mapped(_) | Found::Generic(_) => false,
        }
    }
}

/// An analysis dataset such as ADLB has ADaM's variables, and those of its domain.
fn datasets_named(name: &str) -> Vec<&'static str> {
    let known = |name: &str| {
        Family::ALL
            .into_iter()
            .find_map(|family| family.dataset(name))
    };
    let mut datasets = Vec::from_iter(known(name).map(|dataset| dataset.name));
    if let Some(domain) = name
        .strip_prefix("AD")
        .and_then(|rest| known(rest.get(..2)?))
    {
        datasets.extend([domain.name, BASIC_STRUCTURE, OCCURRENCES]);
    }
    datasets
}

/// A kind of term that a search may keep to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TermKind {
    /// A variable of SDTM, SEND or ADaM, or a field of CDASH.
    Variable,
    /// A value of a variable such as LBTESTCD.
    Test,
    /// A biomedical concept or a test.
    Concept,
    /// Any value of a code list.
    Term,
    /// A unit of measure.
    Unit,
    /// A code list.
    CodeList,
    /// A class of a model, a resource of FHIR, or a table of OMOP.
    Class,
    /// An attribute of a class.
    Attribute,
}

impl TermKind {
    pub(super) fn has(self, found: Found<'_>, terms: &TermIndex) -> bool {
        match (found, found.entry()) {
            (_, Some(entry)) => match self {
                Self::Variable => !entry.variables.is_empty(),
                Self::Test => entry.is_test,
                Self::Concept => entry.kind == Kind::Concept || entry.is_test,
                Self::Term => entry.is_term(),
                Self::Unit => glossary().is_unit(entry),
                Self::CodeList => entry.is_list(),
                Self::Class | Self::Attribute => false,
            },
            (Found::Mapped(iri), _) => match (terms.terms.get(iri), terms.split(iri)) {
                (Some(Term::Value), _) | (_, ("ncit", _)) => self == Self::Term,
                (_, (prefix, _)) if Family::with_prefix(prefix).is_some() => self == Self::Variable,
                (_, (_, local)) if local.contains('/') => self == Self::Attribute,
                _ => self == Self::Class,
            },
            _ => self == Self::Variable,
        }
    }
}
