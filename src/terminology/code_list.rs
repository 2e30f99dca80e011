//! A code list with its history, and the list as one release has it.

use std::borrow::Cow;

use super::cells;
use crate::base::words::words;
use crate::base::{only, quoted, similar};

/// The releases of a list that has only one, whose name is the list's `source`.
pub(super) const ONE_RELEASE: &[&str] = &[""];

#[derive(Debug)]
pub(crate) struct CodeList {
    pub(crate) code: Cow<'static, str>,
    /// What a message calls the list's set or file.
    pub(crate) source: Cow<'static, str>,
    /// The dates of its set's releases, the oldest first. The list need not be in all of them.
    pub(crate) releases: &'static [&'static str],
    /// The latest first.
    pub(super) headings: Vec<Heading>,
    /// A term has an entry for each span in which it stood unchanged, the latest first.
    pub(crate) terms: Vec<Term>,
}

/// The first and the last release in which something stood.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Span {
    pub(crate) first: &'static str,
    pub(crate) last: &'static str,
}

#[derive(Debug, Default)]
pub(super) struct Heading {
    pub(super) span: Span,
    pub(super) extensible: bool,
    /// The list's submission value, such as `VSRESU`.
    pub(super) value: &'static str,
    pub(super) name: Cow<'static, str>,
}

#[derive(Debug, Default)]
pub(crate) struct Term {
    pub(crate) code: Cow<'static, str>,
    pub(crate) span: Span,
    /// The only model that has the term, unless all models have the term.
    pub(super) model: &'static str,
    /// The submission value, then the other names, between tabs.
    pub(super) names: Cow<'static, str>,
}

/// A list as one release has it.
#[derive(Clone, Copy)]
pub(crate) struct ListRelease<'a> {
    pub(crate) list: &'a CodeList,
    pub(crate) date: &'static str,
    heading: &'a Heading,
}

impl Span {
    pub(crate) fn contains(self, date: &str) -> bool {
        self.first <= date && date <= self.last
    }

    pub(crate) fn any_contains(spans: &[Self], date: &str) -> bool {
        spans.iter().any(|span| span.contains(date))
    }
}

impl Term {
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.names.split('\t')
    }

    /// Its submission value.
    pub(crate) fn value(&self) -> &str {
        let end = self.names.bytes().position(|byte| byte == b'\t');
        &self.names[..end.unwrap_or(self.names.len())]
    }

    pub(crate) fn is_for(&self, model: &str) -> bool {
        self.model.is_empty() || self.model == model
    }
}

impl CodeList {
    /// Reads a list's lines of a built-in table.
    pub(super) fn parse(
        code: &'static str,
        source: &'static str,
        releases: &'static [&'static str],
        lines: &'static str,
    ) -> Self {
        let mut list = Self {
            code: code.into(),
            source: source.into(),
            releases,
            headings: Vec::new(),
            terms: Vec::with_capacity(memchr::memchr_iter(b'\n', lines.as_bytes()).count()),
        };
        for [_, code, first, mut last, fifth, names] in lines.lines().map(cells) {
            if last.is_empty() {
                last = releases.last().unwrap_or(&"");
            }
            let span = Span { first, last };
            if code.is_empty() {
                let [value, name] = cells(names);
                list.headings.push(Heading {
                    span,
                    extensible: fifth == "true",
                    value,
                    name: name.into(),
                });
            } else {
                list.terms.push(Term {
                    code: code.into(),
                    span,
                    model: fifth,
                    names: names.into(),
                });
            }
        }
        list
    }

    /// When the list itself stood.
    pub(crate) fn spans(&self) -> impl Iterator<Item = Span> + Clone {
        self.headings.iter().map(|heading| heading.span)
    }

    /// Whether the list is in the last release up to a date.
    pub(crate) fn stands_on(&self, date: &str) -> bool {
        let release = self.releases.iter().rfind(|release| **release <= date);
        release.is_some_and(|release| self.at(release).is_some())
    }

    pub(crate) fn is_retired(&self) -> bool {
        Some(&self.newest().date) != self.releases.last()
    }

    pub(crate) fn at(&self, date: &'static str) -> Option<ListRelease<'_>> {
        let mut headings = self.headings.iter();
        Some(ListRelease {
            list: self,
            date,
            heading: headings.find(|heading| heading.span.contains(date))?,
        })
    }

    /// The list in each release that has it, the oldest first.
    pub(crate) fn history(&self) -> impl DoubleEndedIterator<Item = ListRelease<'_>> {
        self.releases.iter().filter_map(|date| self.at(date))
    }

    /// The list in the last release that has it.
    pub(crate) fn newest(&self) -> ListRelease<'_> {
        ListRelease {
            list: self,
            date: self.headings[0].span.last,
            heading: &self.headings[0],
        }
    }

    /// The list in the last release up to a date that has it, or else in its first release.
    pub(crate) fn on(&self, date: &str) -> ListRelease<'_> {
        let earlier = self.history().rfind(|release| release.date <= date);
        earlier.or(self.history().next()).unwrap_or(self.newest())
    }

    /// When a term or the list came or went, for a release that lacks it.
    pub(crate) fn came_or_went(&self, spans: &[Span], date: &str) -> Option<String> {
        if Span::any_contains(spans, date) {
            return None;
        }
        let lasts = spans.iter().map(|span| span.last);
        if let Some(last) = lasts.filter(|last| *last < date).max() {
            let next = self.releases.iter().find(|release| **release > last)?;
            return Some(format!("went in {next}, after its last release, {last}"));
        }
        let first = spans.iter().map(|span| span.first).min()?;
        Some(format!("came in {first}"))
    }
}

impl<'a> ListRelease<'a> {
    pub(crate) fn is_extensible(self) -> bool {
        self.heading.extensible
    }

    pub(crate) fn name(self) -> &'a str {
        &self.heading.name
    }

    pub(crate) fn has(self, term: &Term) -> bool {
        term.span.contains(self.date)
    }

    pub(crate) fn terms(self) -> impl Iterator<Item = &'a Term> + Clone {
        self.list.terms.iter().filter(move |term| self.has(term))
    }

    /// The term that someone may mean by a name, which may be a synonym or have a slip.
    pub(crate) fn hint(self, written: &str, model: &str) -> Option<String> {
        let mut terms = self.terms().filter(|term| term.is_for(model));
        let meant = *similar(written, terms.clone().flat_map(Term::names)).first()?;
        let term = terms.find(|term| term.names().any(|name| name == meant))?;
        Some(format!(
            "did you mean {}, with the code {}?",
            quoted(term.value()),
            term.code
        ))
    }

    /// What stands here in place of a term of an earlier release.
    pub(crate) fn successor(self, retired: &Term) -> Option<String> {
        if let Some(term) = self.terms().find(|term| term.code == retired.code) {
            return Some(format!("its code is now that of {}", term.value()));
        }
        if let Some(term) = self.terms().find(|term| term.value() == retired.value()) {
            return Some(format!("that value now has the code {}", term.code));
        }
        let is_value = |name: &str| name.eq_ignore_ascii_case(retired.value());
        if let Some(term) = self.terms().find(|term| term.names().any(is_value)) {
            return Some(format!(
                "it is now a name of {} ({})",
                term.value(),
                term.code
            ));
        }
        // NCI's releases name no successor, but one of nearly the same name often comes as a term goes.
        let next = self
            .list
            .history()
            .find(|release| release.date > retired.span.last)?;
        let before = self.list.at(retired.span.last)?;
        let preferred =
            |term: &'a Term| Vec::from_iter(words(term.names().nth(1).unwrap_or_default()));
        let own = Vec::from_iter(words(retired.names().nth(1)?));
        let is_alike = |term: &&'a Term| {
            let theirs = preferred(term);
            term.span.first == next.date
                && own.len().abs_diff(theirs.len()) <= 1
                && (theirs.iter().all(|word| own.contains(word))
                    || own.iter().all(|word| theirs.contains(word)))
                && before.terms().all(|old| old.code != term.code)
        };
        let term = only(next.terms().filter(is_alike))?;
        Some(format!(
            "{} ({}), of nearly the same name, came as it went",
            term.value(),
            term.code
        ))
    }

    /// `SDTM 2026-03-27`.
    pub(crate) fn release_in_words(self) -> String {
        format!("{} {}", self.list.source, self.date)
            .trim()
            .to_owned()
    }

    /// `the closed list Age Unit (C66781, SDTM 2026-03-27)`.
    pub(crate) fn in_words(self) -> String {
        format!(
            "the {} list {} ({}, {})",
            if self.is_extensible() {
                "open"
            } else {
                "closed"
            },
            self.name().trim_end_matches(" Value Set Terminology"),
            self.list.code,
            self.release_in_words()
        )
    }
}
