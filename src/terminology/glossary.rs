//! Every term, code list, biomedical concept and variable that is built in, by any of its names.

use std::sync::OnceLock;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use self::NameKind::{Code, Preferred, Synonym};
use super::guide::{Guide, Variable};
use super::{LISTS, cells, guide, ncit, published, sections, unpacked};
use crate::base::{WordIndex, joined};

pub(crate) struct Glossary {
    /// By NCIt code or, for a variable, by its name.
    entries: IndexMap<&'static str, Entry, FxBuildHasher>,
    lists: Vec<List>,
    /// Each name, with its owner.
    names: Vec<(&'static str, Owner)>,
    /// The same in parts, which are indexed side by side.
    indexes: OnceLock<Vec<WordIndex<Owner>>>,
}

/// An entry's place, and what the name is to the entry.
pub(crate) type Owner = (u32, NameKind);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum NameKind {
    /// A name that programs use, such as a submission value.
    Code,
    Preferred,
    Synonym,
}

/// What an entry is, the likeliest to be meant first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub(crate) enum Kind {
    Concept,
    Variable,
    List,
    Term,
    #[default]
    Property,
}

#[derive(Default)]
pub(crate) struct Entry {
    pub(crate) kind: Kind,
    /// The preferred one first.
    pub(crate) names: Vec<&'static str>,
    /// Each list that has the concept, with the concept's submission value in that list.
    memberships: Vec<(usize, &'static str)>,

    /// For a variable's name: the variable in each dataset that has it, the likeliest to be meant first.
    pub(crate) variables: Vec<&'static Variable>,
}

struct List {
    code: &'static str,
    /// Its submission value, such as `VSRESU`.
    value: &'static str,
    name: &'static str,
    set: &'static str,
    /// How many SDTM variables take their values from the list.
    uses: usize,
    /// The entry and the submission value of each of its terms.
    terms: Vec<(usize, &'static str)>,
}

pub(crate) fn glossary() -> &'static Glossary {
    static READ: OnceLock<Glossary> = OnceLock::new();
    READ.get_or_init(|| {
        let mut glossary = Glossary {
            entries: IndexMap::with_capacity_and_hasher(ENTRIES, FxBuildHasher),
            lists: Vec::new(),
            names: Vec::with_capacity(4 * ENTRIES),
            indexes: OnceLock::new(),
        };
        glossary.add_concepts(unpacked(include_bytes!(
            "../../terminology/concepts.tsv.gz"
        )));
        for (set, text) in published::texts() {
            glossary.add_lists(set, text);
        }
        glossary.add_lists(USDM, LISTS);
        glossary.add_variables();
        glossary
    })
}

/// About how many entries there are.
const ENTRIES: usize = 28_600;
/// Its table has other columns than those of the published sets.
const USDM: &str = "USDM";

impl Glossary {
    fn entry(&mut self, key: &'static str, kind: Kind) -> usize {
        let slot = self.entries.entry(key);
        let place = slot.index();
        if let indexmap::map::Entry::Vacant(_) = slot {
            self.names.push((key, (place as u32, Code)));
        }
        let entry = slot.or_default();
        entry.kind = entry.kind.min(kind);
        place
    }

    /// A name that is no [`NameKind::Code`] is the preferred name if it comes first, or is a variable's label.
    fn add_name(&mut self, place: usize, name: &'static str, mut kind: NameKind) {
        let (entry, name) = (&mut self.entries[place], name.trim());
        let is_new = !entry.names.contains(&name);
        let is_new_value =
            kind == Code && entry.memberships.iter().all(|(_, value)| *value != name);
        if name.is_empty() || !is_new && !is_new_value {
            return;
        }
        if entry.names.is_empty() || entry.kind == Kind::Variable {
            kind = kind.min(Preferred);
        }
        if is_new {
            entry.names.push(name);
        }
        self.names.push((name, (place as u32, kind)));
    }

    fn add_concepts(&mut self, text: &'static str) {
        for line in text.lines().filter(|line| !line.starts_with('#')) {
            let (code, name, synonyms, kind) = match cells(line) {
                ["", code, name, _] => (code, name, "", Kind::Property),
                [code, name, _, synonyms] => (code, name, synonyms, Kind::Concept),
            };
            let place = self.entry(code, kind);
            for name in [name].into_iter().chain(synonyms.split(';')) {
                self.add_name(place, name, Synonym);
            }
            if kind == Kind::Concept {
                for loinc in ncit::loinc(code) {
                    self.names.push((loinc, (place as u32, Code)));
                }
            }
        }
    }

    fn add_lists(&mut self, set: &'static str, text: &'static str) {
        for (heading, lines) in sections(text) {
            let [code, value, name] = match cells::<4>(heading) {
                [code, name, ..] if set == USDM => [code, "", name],
                [code, value, name, _] => [code, value, name],
            };
            let place = self.entry(code, Kind::List);
            self.add_name(place, name, Synonym);
            self.add_name(place, value, Code);
            let mut terms = Vec::new();
            for [_, code, third, rest] in lines.lines().map(cells) {
                let (value, others) = match set {
                    USDM => rest.split_once('\t').unwrap_or((rest, "")),
                    _ => (third, rest),
                };
                let term = self.entry(code, Kind::Term);
                for name in others.split('\t') {
                    self.add_name(term, name, if name == value { Code } else { Synonym });
                }
                if others.split('\t').all(|name| name != value) {
                    self.add_name(term, value, Code);
                }
                self.entries[term]
                    .memberships
                    .push((self.lists.len(), value));
                terms.push((term, value));
            }
            self.lists.push(List {
                code,
                value,
                name,
                set,
                uses: 0,
                terms,
            });
        }
    }

    fn add_variables(&mut self) {
        let mut uses = FxHashMap::<_, usize>::default();
        for variable in guide::variables() {
            let place = self.entry(variable.name, Kind::Variable);
            let variables = &mut self.entries[place].variables;
            // DM is where a subject's variables come from, and SV where a visit's do.
            let is_home = variable.guide == Guide::Sdtm
                && ["DM", "SV"].contains(&variable.dataset)
                && variables.first().is_none_or(|first| first.dataset != "DM");
            variables.insert(if is_home { 0 } else { variables.len() }, variable);
            // A prompt, such as `Date`, makes sense only on its form.
            if variable.guide != Guide::Cdash {
                self.add_name(place, variable.label, Synonym);
            }
            if variable.guide == Guide::Sdtm {
                for list in variable.lists() {
                    *uses.entry(list).or_default() += 1;
                }
            }
        }
        for list in &mut self.lists {
            list.uses = uses.get(list.code).copied().unwrap_or_default();
        }
    }

    /// How likely a value of a study's data is to be this entry, in no particular unit: a term of a
    /// short list that many variables take is likelier than a term of a long or a rare list.
    pub(crate) fn commonness(&self, entry: &Entry) -> usize {
        let lists = entry.memberships.iter().map(|(list, _)| &self.lists[*list]);
        lists
            .map(|list| 10_000 * list.uses / list.terms.len())
            .max()
            .unwrap_or_default()
    }

    pub(crate) fn is_unit(&self, entry: &Entry) -> bool {
        entry.memberships.iter().any(|(list, _)| {
            self.lists[*list].name.contains("Unit") && self.lists[*list].value.contains('U')
        })
    }

    /// The entries in the code lists with this code, submission value or name, each with its
    /// submission value. A variable's name stands for the variable's lists.
    pub(crate) fn members(&self, list: &str) -> Vec<(usize, &'static str)> {
        let is_wanted = |name: &str| !name.is_empty() && name.eq_ignore_ascii_case(list);
        let is_named = |known: &&List| {
            [known.code, known.value, known.name]
                .into_iter()
                .any(is_wanted)
        };
        let mut lists = Vec::from_iter(self.lists.iter().filter(is_named));
        if lists.is_empty()
            && let Some(entry) = self.get(list)
        {
            let codes =
                Vec::from_iter(entry.variables.iter().flat_map(|variable| variable.lists()));
            lists.extend(
                self.lists
                    .iter()
                    .filter(|known| codes.contains(&known.code)),
            );
        }
        lists.iter().flat_map(|list| &list.terms).copied().collect()
    }

    /// The submission values of the code lists.
    pub(crate) fn list_names(&self) -> impl Iterator<Item = &'static str> {
        self.lists.iter().map(|list| list.value)
    }

    pub(crate) fn indexes(&self) -> &[WordIndex<Owner>] {
        self.indexes.get_or_init(|| {
            let (first, second) = self.names.split_at(self.names.len() / 2);
            let mut other = None;
            // Not on rayon's threads, which may be waiting for just this.
            let glossary = std::thread::scope(|scope| {
                scope.spawn(|| other = Some(WordIndex::new(second.iter().copied())));
                WordIndex::new(first.iter().copied())
            });
            [glossary].into_iter().chain(other).collect()
        })
    }

    /// An entry's code or name, and the entry.
    pub(crate) fn at(&self, place: usize) -> (&'static str, &Entry) {
        (self.entries.keys()[place], &self.entries[place])
    }

    pub(crate) fn place(&self, key: &str) -> Option<usize> {
        self.entries.get_index_of(key)
    }

    pub(crate) fn get(&self, key: &str) -> Option<&Entry> {
        self.entries.get(key)
    }

    /// The lists that have an entry, as in `Sex (C66731) of SDTM, SEND: F`.
    pub(crate) fn lists_with(&self, entry: &Entry) -> Vec<String> {
        let mut sets = IndexMap::new();
        for (list, value) in &entry.memberships {
            let list = &self.lists[*list];
            let (_, of_value) = sets
                .entry((list.code, value))
                .or_insert((list.name, IndexSet::new()));
            of_value.insert(list.set);
        }
        let mut lines = Vec::new();
        for ((code, value), (name, sets)) in sets {
            lines.push(format!(
                "{value} in {name} ({code}; {})",
                joined(sets, ", ")
            ));
        }
        lines
    }

    /// The submission values of the first set's list with this code, each with its code.
    pub(crate) fn terms_of(&self, code: &str) -> Vec<String> {
        let Some(list) = self.lists.iter().find(|list| list.code == code) else {
            return Vec::new();
        };
        let line = |(term, value): &(usize, &str)| format!("{value} ({})", self.at(*term).0);
        list.terms.iter().map(line).collect()
    }
}

impl Entry {
    pub(crate) fn is_retired(&self) -> bool {
        self.names
            .first()
            .is_some_and(|name| name.ends_with("[RETIRED]"))
    }
}

impl Kind {
    pub(crate) fn in_words(self) -> &'static str {
        match self {
            Self::Concept => "biomedical concept",
            Self::Variable => "variable",
            Self::List => "code list",
            Self::Term => "controlled term",
            Self::Property => "property of biomedical concepts",
        }
    }
}
