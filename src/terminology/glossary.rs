//! Every term, code list, biomedical concept and variable that is built in, by any of its names.

mod lists;

use std::sync::{LazyLock, OnceLock, mpsc};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use self::NameKind::{Code, Former, Preferred, Synonym, Usual, Wording};
use super::cosmos::specializations;
use super::published::{BOUND, SETS, Set};
use super::{CodeList, Family, Term, Variable, cells, guide, ncit, test_codes, unpacked};
use crate::base::words::SplitNames;

pub(crate) struct Glossary {
    /// By NCIt code or, for a variable, by its name.
    entries: IndexMap<&'static str, Entry, FxBuildHasher>,
    lists: Vec<List>,
    /// The names of the guides' datasets. Each has the bit of its place in [`Datasets`].
    datasets: IndexSet<&'static str, FxBuildHasher>,
    /// Each name, with its owner. An NCIt code is none.
    pub(crate) names: Vec<(&'static str, Owner)>,
    /// The same as words.
    pub(crate) split_names: SplitNames,
}

/// A set of datasets. The guides have about a hundred.
pub(crate) type Datasets = u128;

/// An entry's place, and what the name is to the entry.
pub(crate) type Owner = (u32, NameKind);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum NameKind {
    /// A name that programs use, such as a submission value.
    Code,
    Preferred,
    Synonym,
    /// The name of a special case, such as a LOINC code's short name.
    Narrower,
    /// A name in an earlier release only.
    Former,
    /// The words of a question or a prompt of CDASH, in no order.
    Wording,
    /// What forms often call it, though no standard does.
    Usual,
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
    /// No list that is in use has it any more.
    is_retired: bool,
    /// A list of test codes has or had it.
    pub(crate) is_test: bool,
    /// The datasets that have it as a variable or a value, or that record it.
    pub(crate) datasets: Datasets,
    /// The preferred one first.
    pub(crate) names: Vec<&'static str>,
    /// Each list that has or had the concept, with the concept's term there in each span, the latest first.
    memberships: Vec<(usize, &'static [Term])>,
    /// For a code list: the list in each set.
    lists: Vec<usize>,
    /// For a variable's name: the variable in each dataset that has it, the likeliest to be meant first.
    pub(crate) variables: Vec<&'static Variable>,
}

struct List {
    list: &'static CodeList,
    set: &'static str,
    /// It has the tests of one questionnaire or scale.
    is_of_instrument: bool,
    /// The SDTM variables that take their values from the list.
    users: Vec<&'static Variable>,
    /// The entry and the submission value of each term of its last release.
    terms: Vec<(usize, &'static str)>,
}

impl List {
    /// Its submission value, such as `VSRESU`.
    fn value(&self) -> &'static str {
        self.list.headings[0].value
    }

    fn name(&self) -> &'static str {
        self.list.newest().name()
    }
}

pub(crate) fn glossary() -> &'static Glossary {
    static READ: OnceLock<Glossary> = OnceLock::new();
    READ.get_or_init(|| {
        let mut glossary = Glossary {
            entries: IndexMap::with_capacity_and_hasher(ENTRIES, FxBuildHasher),
            lists: Vec::new(),
            datasets: IndexSet::default(),
            names: Vec::with_capacity(4 * ENTRIES),
            split_names: SplitNames::with_capacity(0),
        };
        let mut split_names = SplitNames::with_capacity(3 * ENTRIES);
        // Another thread parses the tables ahead of this one, and then splits the names behind it.
        std::thread::scope(|scope| {
            let ((sender, batches), mut sent) = (mpsc::channel::<Vec<_>>(), 0);
            scope.spawn(|| {
                let lists = SETS.iter().flat_map(Set::lists).count();
                _ = (
                    lists,
                    guide::variables().count(),
                    test_codes::all().count(),
                    WORDING.len(),
                );
                batches
                    .into_iter()
                    .flatten()
                    .for_each(|(name, _)| split_names.add(name));
            });
            let mut send = |glossary: &Glossary| {
                _ = sender.send(glossary.names[sent..].to_vec());
                sent = glossary.names.len();
            };
            glossary.add_concepts(unpacked(include_bytes!(
                "../../terminology/concepts.tsv.gz"
            )));
            glossary.add_lists(&mut send);
            glossary.add_variables();
            send(&glossary);
            glossary.add_further_names();
            send(&glossary);
        });
        Glossary {
            split_names,
            ..glossary
        }
    })
}

static WORDING: LazyLock<&str> =
    LazyLock::new(|| unpacked(include_bytes!("../../terminology/wording.tsv.gz")));
/// About how many entries there are.
const ENTRIES: usize = 36_000;
/// Each instrument has a list of its own, which no guide names. How the list's name ends tells the domain.
const INSTRUMENTS: [(&str, &str); 3] = [
    ("Questionnaire Test Code", "QS"),
    ("Functional Test Test Code", "FT"),
    ("Clinical Classification Test Code", "RS"),
];

impl Glossary {
    fn entry(&mut self, key: &'static str, kind: Kind) -> usize {
        let slot = self.entries.entry(key);
        let place = slot.index();
        if kind == Kind::Variable && matches!(slot, indexmap::map::Entry::Vacant(_)) {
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
        let is_new_value = || {
            kind == Code
                && entry
                    .memberships
                    .iter()
                    .all(|(_, spans)| spans[0].value() != name)
        };
        if name.is_empty() || !is_new && !is_new_value() {
            return;
        }
        if kind != Former && (entry.names.is_empty() || entry.kind == Kind::Variable) {
            kind = kind.min(Preferred);
        }
        if is_new {
            entry.names.push(name);
        }
        self.names.push((name, (place as u32, kind)));
    }

    fn add_concepts(&mut self, text: &'static str) {
        for line in text.lines().filter(|line| !line.starts_with('#')) {
            let (code, name, own_loinc, synonyms, kind) = match cells(line) {
                ["", code, name, _] => (code, name, "", "", Kind::Property),
                [code, name, loinc, synonyms] => (code, name, loinc, synonyms, Kind::Concept),
            };
            let place = self.entry(code, kind);
            for name in [name].into_iter().chain(synonyms.split(';')) {
                self.add_name(place, name, Synonym);
            }
            if kind == Kind::Concept {
                for loinc in ncit::loinc_with(code, own_loinc) {
                    self.names.push((loinc, (place as u32, Code)));
                }
            }
        }
    }

    /// What is in use comes first, so that its names go before former ones.
    fn add_lists(&mut self, after_each: &mut dyn FnMut(&Self)) {
        let (mut former, mut retired_lists) = (Vec::new(), Vec::new());
        for set in SETS.iter().chain([&BOUND]) {
            for list in set.lists() {
                let (place, newest, mut terms) = (self.lists.len(), list.newest(), Vec::new());
                let is_of_tests = newest.name().ends_with("Test Code");
                let is_in_use = !list.is_retired() || guide::gives_list(&list.code);
                // Of the spans of one code and value, the latest stands for all.
                for spans in list.terms.chunk_by(|a, b| {
                    a.code == b.code && a.value() == b.value() && a.model == b.model
                }) {
                    let term = &spans[0];
                    let (entry, stands) = (self.entry(&term.code, Kind::Term), newest.has(term));
                    self.entries[entry].is_test |= is_of_tests;
                    if stands {
                        terms.push((entry, term.value()));
                    }
                    if is_in_use && stands {
                        self.add_term(entry, term);
                        self.entries[entry].memberships.push((place, spans));
                    } else {
                        former.push((entry, place, spans));
                    }
                }
                let (set, entry) = (set.name, self.entry(&list.code, Kind::List));
                self.lists.push(List {
                    list,
                    set,
                    is_of_instrument: false,
                    users: Vec::new(),
                    terms,
                });
                self.entries[entry].lists.push(place);
                let names = [self.lists[place].name(), self.lists[place].value()];
                if is_in_use {
                    self.add_name(entry, names[0], Synonym);
                    self.add_name(entry, names[1], Code);
                } else {
                    retired_lists.push((entry, names));
                }
                after_each(self);
            }
        }
        for (entry, [name, value]) in retired_lists {
            self.add_former(entry, value, [name].into_iter());
        }
        for (entry, list, spans) in former {
            self.add_former(entry, spans[0].value(), spans[0].names().skip(1));
            self.entries[entry].memberships.push((list, spans));
        }
    }

    /// A concept that is still in use gets only its former submission value.
    fn add_former(
        &mut self,
        place: usize,
        value: &'static str,
        others: impl Iterator<Item = &'static str>,
    ) {
        let entry = &mut self.entries[place];
        entry.is_retired |= entry.names.is_empty();
        if entry.is_retired {
            for name in others.chain([value]) {
                self.add_name(place, name, Former);
            }
        } else if !entry
            .names
            .iter()
            .any(|name| name.eq_ignore_ascii_case(value))
            && !value.is_empty()
        {
            self.names.push((value, (place as u32, Former)));
        }
    }

    fn add_term(&mut self, entry: usize, term: &'static Term) {
        let (value, mut is_named) = (term.value(), false);
        for name in term.names().skip(1) {
            is_named |= name == value;
            self.add_name(entry, name, if name == value { Code } else { Synonym });
        }
        if !is_named {
            self.add_name(entry, value, Code);
        }
    }

    fn add_variables(&mut self) {
        let mut users = FxHashMap::<_, Vec<_>>::default();
        for variable in guide::variables() {
            let place = self.entry(variable.name, Kind::Variable);
            self.entries[place].datasets |= 1 << self.datasets.insert_full(variable.dataset).0;
            let variables = &mut self.entries[place].variables;
            // DM is where a subject's variables come from, and SV where a visit's do.
            let homes = if variable.family == Family::Cdash {
                ["DM", "VS"]
            } else {
                ["DM", "SV"]
            };
            let is_home = homes.contains(&variable.dataset)
                && variables
                    .first()
                    .is_none_or(|first| first.family == variable.family && first.dataset != "DM");
            variables.insert(if is_home { 0 } else { variables.len() }, variable);
            // A field that only COSMoS names has a prompt, such as `Date`, which makes sense only on its form.
            if variable.family != Family::Cdash || !variable.core.is_empty() {
                self.add_name(place, variable.label, Synonym);
            }
            if variable.family == Family::Sdtm {
                for list in variable.lists() {
                    users.entry(list).or_default().push(variable);
                }
            }
        }
        for list in &mut self.lists {
            list.users = users.get(&*list.list.code).cloned().unwrap_or_default();
            for (ending, domain) in INSTRUMENTS {
                if list.users.is_empty() && list.name().ends_with(ending) {
                    let name = format!("{domain}TESTCD");
                    list.is_of_instrument = true;
                    list.users
                        .extend(Family::Sdtm.versions_of(domain, &name).next());
                }
            }
            let bits = list
                .users
                .iter()
                .filter_map(|user| self.datasets.get_index_of(user.dataset));
            let datasets = bits.fold(0, |all, place| all | 1 << place);
            for (place, _) in &list.terms {
                self.entries[*place].datasets |= datasets;
            }
        }
        for specialization in specializations().all() {
            if let Some(place) = self.place(specialization.concept) {
                self.entries[place].datasets |= self.dataset(specialization.domain);
            }
        }
    }

    /// NCIt's synonyms of tests, the wording of CDASH's fields, and the usual names of both.
    fn add_further_names(&mut self) {
        for [code, _, _, synonyms] in test_codes::all() {
            if !synonyms.is_empty()
                && let Some(place) = self.place(code)
            {
                for name in synonyms.split('\t') {
                    self.add_name(place, name, Synonym);
                }
            }
        }
        for [key, names] in include_str!("../../vocabularies/usual-names.tsv")
            .lines()
            .map(cells)
        {
            let test = key
                .split_once('.')
                .and_then(|(domain, name)| test_codes::code_of(domain, name));
            if let Some(place) = self.place(test.unwrap_or(key)) {
                self.names
                    .extend(names.split("; ").map(|name| (name, (place as u32, Usual))));
            }
        }
        for [field, words] in WORDING.lines().map(cells) {
            if let Some(place) = self.place(field) {
                self.names.push((words, (place as u32, Wording)));
            }
        }
    }

    /// The SDTM variables that may have an entry as their value.
    pub(crate) fn uses_of(&self, entry: &Entry) -> impl Iterator<Item = &'static Variable> {
        self.standing(entry)
            .flat_map(|(list, _)| list.users.iter().copied())
    }

    /// The lists whose last release has an entry, each with the entry's term.
    fn standing(&self, entry: &Entry) -> impl Iterator<Item = (&List, &'static Term)> {
        let all = entry
            .memberships
            .iter()
            .map(|(list, spans)| (&self.lists[*list], &spans[0]));
        all.filter(|(list, term)| list.list.newest().has(term))
    }

    /// How likely a value of a study's data is to be this entry, in no particular unit: a term of a
    /// short list that many variables take is likelier than a term of a long or a rare list.
    pub(crate) fn commonness(&self, entry: &Entry) -> usize {
        self.standing(entry)
            .filter(|(list, _)| !list.is_of_instrument)
            .map(|(list, _)| 10_000 * list.users.len() / list.terms.len())
            .max()
            .unwrap_or_default()
    }

    pub(crate) fn dataset(&self, name: &str) -> Datasets {
        self.datasets
            .get_index_of(name)
            .map_or(0, |place| 1 << place)
    }

    pub(crate) fn is_unit(&self, entry: &Entry) -> bool {
        entry.memberships.iter().any(|(list, _)| {
            self.lists[*list].name().contains("Unit") && self.lists[*list].value().contains('U')
        })
    }

    pub(crate) fn len(&self) -> usize {
        self.entries.len()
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
}

impl Entry {
    /// Whether a code list has or had it.
    pub(crate) fn is_term(&self) -> bool {
        !self.memberships.is_empty()
    }

    pub(crate) fn is_list(&self) -> bool {
        !self.lists.is_empty()
    }

    pub(crate) fn is_retired(&self) -> bool {
        self.is_retired
            || self
                .names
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
