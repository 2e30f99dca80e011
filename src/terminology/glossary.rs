//! Every term, code list, biomedical concept and variable that is built in, by any of its names.

use std::sync::{LazyLock, OnceLock, mpsc};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use self::NameKind::{Code, Former, Preferred, Synonym, Wording};
use super::cosmos::specializations;
use super::published::{BOUND, SETS, Set};
use super::{CodeList, Family, Span, Term, Variable, cells, guide, ncit, test_codes, unpacked};
use crate::base::words::SplitNames;
use crate::base::{distinct, joined};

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

    /// The releases of some spans, as in `SDTM 2012-12-21 to 2026-03-27`.
    fn releases_in_words(&self, spans: &[Span]) -> String {
        let (releases, mut runs) = (self.list.releases, Vec::new());
        let stands = |date: &&str| Span::any_contains(spans, date);
        for run in releases.chunk_by(|a, b| stands(a) == stands(b)) {
            match run {
                [first, ..] if !stands(first) => {}
                [first, .., last] => runs.push(format!("{first} to {last}")),
                _ => runs.push(run.concat()),
            }
        }
        let source = if runs == [""] { &self.list.source } else { "" };
        format!("{} {source}{}", self.set, runs.join(" and "))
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
            let is_home = variable.family == Family::Sdtm
                && ["DM", "SV"].contains(&variable.dataset)
                && variables.first().is_none_or(|first| first.dataset != "DM");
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

    /// NCIt's synonyms of tests, and the wording of CDASH's fields.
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

    /// The entries in the code lists with this code, submission value or name, each with its
    /// submission value. A variable's name stands for the variable's lists.
    pub(crate) fn members(&self, list: &str) -> Vec<(usize, &'static str)> {
        let is_wanted = |name: &str| !name.is_empty() && name.eq_ignore_ascii_case(list);
        let is_named = |known: &&List| {
            [&*known.list.code, known.value(), known.name()]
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
                    .filter(|known| codes.contains(&&*known.list.code)),
            );
        }
        let mut members = Vec::from_iter(lists.iter().flat_map(|list| &list.terms).copied());
        // A retired term is a member too, unless another has taken its value or its code.
        let (mut entries, values): (FxHashSet<_>, FxHashSet<_>) = members.iter().copied().unzip();
        for term in lists.iter().flat_map(|list| &list.list.terms) {
            if !values.contains(term.value())
                && let Some(place) = self.place(&term.code)
                && entries.insert(place)
            {
                members.push((place, term.value()));
            }
        }
        members
    }

    /// The submission values of the code lists.
    pub(crate) fn list_names(&self) -> impl Iterator<Item = &'static str> {
        self.lists.iter().map(List::value)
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

    /// The lists that have an entry, as in `Sex (C66731) of SDTM, SEND: F`.
    pub(crate) fn lists_with(&self, entry: &Entry) -> Vec<String> {
        let mut sets = IndexMap::new();
        for (list, term) in self.standing(entry) {
            let (_, of_value) = sets
                .entry((&list.list.code, term.value()))
                .or_insert((list.name(), IndexSet::new()));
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

    /// In which releases a list stands, or a term in each of its lists, and what became of a retired term.
    pub(crate) fn releases_of(&self, entry: &Entry) -> Vec<String> {
        let mut lines = IndexMap::<_, Vec<_>>::new();
        for list in entry.lists.iter().map(|list| &self.lists[*list]) {
            let retired = if list.list.is_retired() {
                ", retired"
            } else {
                ""
            };
            let releases = list.releases_in_words(&Vec::from_iter(list.list.spans())) + retired;
            lines
                .entry("the list".to_owned())
                .or_default()
                .push(releases);
        }
        for (place, own) in entry.memberships.iter().copied() {
            let (list, latest, value) = (&self.lists[place], &own[0], own[0].value());
            let same = entry
                .memberships
                .iter()
                .filter(|(other, spans)| *other == place && spans[0].value() == value);
            let spans = Vec::from_iter(same.flat_map(|(_, spans)| *spans).map(|term| term.span));
            let (newest, mut releases) = (list.list.newest(), list.releases_in_words(&spans));
            // USDM's table repeats some of SDTM's lists.
            if list.set == BOUND.name && list.list.source.is_empty() {
                continue;
            }
            if !newest.has(latest) {
                let successor = newest.successor(latest);
                releases += &format!(
                    ", retired: {}",
                    successor
                        .as_deref()
                        .unwrap_or("the list has no term in its place")
                );
            } else if list.list.is_retired() {
                releases += ", retired with the list";
            }
            lines
                .entry(format!("{value} in {}", list.name()))
                .or_default()
                .push(releases);
        }
        let line = |(what, releases): (String, Vec<String>)| {
            format!("{what}: {}", distinct(releases).join("; "))
        };
        lines.into_iter().map(line).collect()
    }

    /// The submission values of the first set's list with this code, each with its code.
    pub(crate) fn terms_of(&self, code: &str) -> Vec<String> {
        let Some(list) = self.lists.iter().find(|list| list.list.code == code) else {
            return Vec::new();
        };
        let line = |(term, value): &(usize, &str)| format!("{value} ({})", self.at(*term).0);
        list.terms.iter().map(line).collect()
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
