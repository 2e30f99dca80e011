//! The glossary's code lists: their members, and the releases in which a term stands.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::{Entry, Glossary, List};
use crate::base::{distinct, joined};
use crate::terminology::Span;
use crate::terminology::published::BOUND;

impl List {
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

impl Glossary {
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
