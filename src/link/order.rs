//! The order of the documents of one series, by what their files state and by what the user has said.

use std::cmp::Ordering;

use oxsdatatypes::DateTime;

use super::Member;
use super::evidence::Evidence;
use super::pairs::MOST_CANDIDATES;
use crate::base::{at_most, distinct, joined};
use crate::enrich::edition::{Edition, Numbering, moment};
use crate::terminology::CodeSystems;

/// Each two documents of a series are compared, so a longer series is left without an order.
const LONGEST: usize = 1000;

const BY_USER: Evidence = Evidence::sure("stated by the user");
const BY_OTHERS: Evidence = Evidence::sure("the order of the other versions");
const UNSETTLED: Evidence = Evidence::weak("the same study");

/// Where a document stands in its series.
#[derive(Clone, Default)]
pub(super) struct Standing {
    /// The documents that may come just before, by their places among the members.
    pub(super) before: Vec<(usize, Evidence)>,
    /// How many documents surely come before.
    pub(super) earlier: usize,
    pub(super) is_superseded: bool,
    /// Why the order is not known.
    pub(super) unsettled: Option<String>,
}

impl Standing {
    /// The version just before, if that is sure.
    pub(super) fn revised(&self) -> Option<usize> {
        let sure = self.before.iter().find(|(_, evidence)| evidence.is_sure);
        sure.map(|(place, _)| *place)
    }
}

/// What a document states, ready to be compared.
struct Facts<'a> {
    edition: &'a Edition,
    version: Option<Numbering>,
    amendment: Option<Numbering>,
    document_version: Option<Numbering>,
    date: Option<DateTime>,
    /// Each registry, with the study's number there.
    registered: Vec<(&'static str, &'a str)>,
}

enum Verdict {
    /// With the fact that says so.
    Later(&'static str),
    Earlier,
    /// With the reason.
    Unsettled(&'static str),
}

fn compare<T: PartialOrd>(ours: &Option<T>, theirs: &Option<T>) -> Option<Ordering> {
    ours.as_ref()?
        .partial_cmp(theirs.as_ref()?)
        .filter(|order| order.is_ne())
}

impl<'a> Facts<'a> {
    fn of(member: &'a Member) -> Self {
        let (edition, registries) = (&member.outline.edition, CodeSystems::built_in());
        let registered = |number: &'a String| {
            Some((registries.record(number)?.0.name.as_str(), number.as_str()))
        };
        Self {
            edition,
            version: edition.version.as_deref().and_then(Numbering::of),
            amendment: edition
                .amendment
                .as_deref()
                .and_then(Numbering::of_amendment),
            document_version: edition.document_version.as_deref().and_then(Numbering::of),
            date: edition.date.as_deref().and_then(moment),
            registered: member
                .outline
                .protocol_names
                .iter()
                .filter_map(registered)
                .collect(),
        }
    }

    fn follows_file(&self, other: &Self) -> bool {
        let Edition {
            file_oid,
            prior_file_oid,
            ..
        } = self.edition;
        prior_file_oid.is_some()
            && *prior_file_oid == other.edition.file_oid
            && prior_file_oid != file_oid
    }

    fn is_registered_apart(&self, other: &Self) -> bool {
        let has_registry = |(registry, _): &(&str, &str)| {
            other
                .registered
                .iter()
                .any(|(theirs, _)| theirs == registry)
        };
        self.registered.iter().any(has_registry)
            && !self
                .registered
                .iter()
                .any(|number| other.registered.contains(number))
    }

    fn against(&self, other: &Self) -> Verdict {
        if self.is_registered_apart(other) {
            return Verdict::Unsettled("they have different numbers in a registry");
        }
        let by_file = self.follows_file(other).cmp(&other.follows_file(self));
        let facts = [
            ("prior file", Some(by_file)),
            ("later version", compare(&self.version, &other.version)),
            (
                "later amendment",
                compare(&self.amendment, &other.amendment),
            ),
            (
                "later version of the document",
                compare(&self.document_version, &other.document_version),
            ),
            ("later date", compare(&self.date, &other.date)),
        ];
        let saying = |order| facts.iter().find(|(_, said)| *said == Some(order));
        match (saying(Ordering::Greater), saying(Ordering::Less)) {
            (Some((fact, _)), None) => Verdict::Later(fact),
            (None, Some(_)) => Verdict::Earlier,
            (Some(_), Some(_)) => {
                Verdict::Unsettled("their versions, amendments and dates disagree")
            }
            // A file need not list its amendments, so their absence decides only within one version.
            (None, None) => match (
                self.version == other.version,
                &self.amendment,
                &other.amendment,
            ) {
                (true, Some(_), None) if other.edition.amendment.is_none() => {
                    Verdict::Later("later amendment")
                }
                (true, None, Some(_)) if self.edition.amendment.is_none() => Verdict::Earlier,
                _ => Verdict::Unsettled("no version, amendment or date tells them apart"),
            },
        }
    }
}

/// For each two documents, whether the first comes after the second.
struct Follows(Vec<Vec<bool>>);

impl Follows {
    /// With all that follows from the pairs that `is_later` takes. Documents in a circle have no order.
    fn closed(count: usize, is_later: impl Fn(usize, usize) -> bool) -> Self {
        let row = |later| Vec::from_iter((0..count).map(|earlier| is_later(later, earlier)));
        let mut rows = Vec::from_iter((0..count).map(row));
        for middle in 0..count {
            let before_middle = rows[middle].clone();
            for row in rows.iter_mut().filter(|row| row[middle]) {
                row.iter_mut()
                    .zip(&before_middle)
                    .for_each(|(is_after, more)| *is_after |= more);
            }
        }
        Self(rows)
    }

    fn has(&self, later: usize, earlier: usize) -> bool {
        self.0[later][earlier] && !self.0[earlier][later]
    }
}

/// The standing of each document of a series. `series` has their places among the members.
pub(super) fn standings(members: &[&Member], series: &[usize]) -> Vec<Standing> {
    let count = series.len();
    if count == 1 || count > LONGEST {
        let unsettled = (count > 1)
            .then(|| format!("a series of more than {LONGEST} documents is not put in order"));
        return vec![
            Standing {
                unsettled,
                ..Standing::default()
            };
            count
        ];
    }
    let member = |index: usize| members[series[index]];
    let facts = Vec::from_iter((0..count).map(|index| Facts::of(member(index))));
    let revises = |later: usize, earlier: usize| {
        member(later).stated.revises.as_ref() == Some(&member(earlier).name)
    };
    let by_user = Follows::closed(count, revises);
    let by_all = Follows::closed(count, |later, earlier| {
        let is_stated = || matches!(facts[later].against(&facts[earlier]), Verdict::Later(_));
        by_user.has(later, earlier) || !by_user.has(earlier, later) && is_stated()
    });
    let follows = |later, earlier| by_user.has(later, earlier) || by_all.has(later, earlier);

    let mut standings = Vec::new();
    for index in 0..count {
        let earlier = Vec::from_iter((0..count).filter(|other| follows(index, *other)));
        let mut standing = Standing {
            earlier: earlier.len(),
            is_superseded: (0..count).any(|other| follows(other, index)),
            ..Standing::default()
        };
        let mut nearest = Vec::new();
        for &candidate in &earlier {
            if nearest.len() <= MOST_CANDIDATES
                && !nearest.iter().any(|near| follows(*near, candidate))
            {
                nearest.retain(|near| !follows(candidate, *near));
                nearest.push(candidate);
            }
        }
        if let Some(&stated) = earlier.iter().find(|other| revises(index, **other)) {
            standing.before.push((series[stated], BY_USER));
        } else {
            for &other in &nearest {
                let mut evidence = match facts[index].against(&facts[other]) {
                    Verdict::Later(fact) => Evidence::sure(fact),
                    _ => BY_OTHERS,
                };
                if nearest.len() > 1 {
                    evidence = evidence.but("the earlier versions are in no known order");
                }
                standing.before.push((series[other], evidence));
            }
        }
        let is_rival =
            |other: &usize| *other != index && !follows(index, *other) && !follows(*other, index);
        let rivals = Vec::from_iter((0..count).filter(is_rival));
        let reason = |other: usize| match facts[index].against(&facts[other]) {
            Verdict::Unsettled(reason) => reason,
            _ => "the other versions give the opposite order",
        };
        for &other in rivals
            .iter()
            .filter(|other| **other < index)
            .take(MOST_CANDIDATES)
        {
            standing
                .before
                .push((series[other], UNSETTLED.but(reason(other))));
        }
        if !rivals.is_empty() {
            let mut names = Vec::from_iter(
                rivals
                    .iter()
                    .chain([&index])
                    .map(|other| member(*other).name.as_str()),
            );
            names.sort_unstable();
            let reasons = joined(distinct(rivals.into_iter().map(reason)), ", or ");
            standing.unsettled = Some(format!(
                "the order of {} is not known: {reasons}",
                at_most(4, names).join(" and ")
            ));
        }
        standings.push(standing);
    }
    standings
}
