//! Which documents are about one trial, and which of those are versions of each other.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::Hash;

use indexmap::IndexMap;
use oxrdf::vocab::rdf;
use oxrdf::{Literal, LiteralRef, TripleRef};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::order::{Standing, standings};
use super::pairs::Paired;
use super::study_names::{StudyNames, is_stated};
use super::{Links, Member};
use crate::base::{alternatives, only};
use crate::enrich::edition::{Edition, Numbering};
use crate::rdf::{GraphBuilder, iri, named_ref, prov, skos, split_name, tg};
use crate::study::Stated;

#[derive(Clone, Default)]
pub(super) struct Trial {
    pub(super) iri: String,
    identifier: String,
}

/// Each list has an item for each member.
pub(super) struct Versions<'a> {
    members: &'a [&'a Member],
    by_name: FxHashMap<&'a str, usize>,
    pub(super) trials: Vec<Trial>,
    pub(super) standings: Vec<Standing>,
    /// The place of the first member of the series.
    pub(super) series: Vec<usize>,
    /// For a definition: a protocol that the user paired another version of the definition with.
    pub(super) inherited: Vec<Option<usize>>,
    /// For a definition: the source that the user paired it, or another version of it, with.
    pub(super) sources: Vec<Option<usize>>,
    /// The members of each series, under the place of the first.
    in_series: Vec<Vec<usize>>,
}

/// What a document itself calls its trial.
pub(crate) fn identifier(member: &Member) -> &str {
    let outline = &member.outline;
    let names = outline
        .edition
        .identifier
        .iter()
        .chain(&outline.protocol_names)
        .chain(&outline.identifiers);
    names.into_iter().find(is_stated).unwrap_or(&member.name)
}

fn trial_of(member: &Member, identifier: &str) -> Trial {
    let document = &member.outline.document;
    let base = iri::base_of(document, &member.name).unwrap_or(split_name(document).0);
    Trial {
        iri: iri::trial(base, identifier),
        identifier: identifier.to_owned(),
    }
}

impl<'a> Versions<'a> {
    /// Only the protocols have their places so far, since a definition's trial is that of its protocol.
    pub(super) fn of_protocols(members: &'a [&'a Member]) -> Self {
        let count = members.len();
        let mut versions = Self {
            members,
            by_name: members
                .iter()
                .map(|member| member.name.as_str())
                .zip(0..)
                .collect(),
            trials: vec![Trial::default(); count],
            standings: vec![Standing::default(); count],
            series: (0..count).collect(),
            in_series: vec![Vec::new(); count],
            inherited: vec![None; count],
            sources: vec![None; count],
        };
        let protocols =
            Vec::from_iter((0..count).filter(|place| members[*place].outline.is_protocol));
        let keys = Vec::from_iter(
            members
                .iter()
                .map(|member| identifier(member).to_lowercase()),
        );
        let (mut joined, mut firsts) = (UnionFind::new(count), FxHashMap::default());
        for &place in &protocols {
            joined.union(place, *firsts.entry(&keys[place]).or_insert(place));
            joined.union(place, versions.revised_by_user(place).unwrap_or(place));
        }
        // One version may go by what another has only as a further identifier, such as a registry's number.
        let mut claims = FxHashMap::<_, BTreeSet<_>>::default();
        for &place in &protocols {
            for further in &members[place].outline.protocol_names {
                if let Some(&other) = firsts.get(&further.to_lowercase())
                    && keys[other] != keys[place]
                {
                    claims
                        .entry(other)
                        .or_default()
                        .insert(firsts[&keys[place]]);
                }
            }
        }
        for (place, claimants) in claims {
            let has_only_that = members[place].outline.protocol_names.len() <= 1;
            if let Some(claimant) = only(claimants)
                && has_only_that
            {
                joined.union(place, claimant);
            }
        }
        for series in versions.order(&protocols, joined) {
            // A trial keeps the identifier of its first version, so that a new version leaves its IRI as it is.
            let first = series
                .iter()
                .min_by_key(|place| versions.standings[**place].earlier);
            let first = members[first.copied().unwrap_or_default()];
            for place in series {
                versions.trials[place] = trial_of(first, identifier(first));
            }
        }
        versions
    }

    fn definitions(&self) -> Vec<usize> {
        Vec::from_iter(
            (0..self.members.len()).filter(|place| !self.members[*place].outline.is_protocol),
        )
    }

    /// Joins the definitions of one kind that have the same key and a dataset in common, or that the user joined.
    /// Two that have no dataset in common are parts of a study, and not versions.
    fn joined_definitions<Key: Hash + Eq + Clone>(
        &self,
        key: impl Fn(usize) -> Key,
    ) -> UnionFind<usize> {
        let (mut joined, mut firsts, no_dataset) = (
            UnionFind::new(self.members.len()),
            FxHashMap::default(),
            [String::new()],
        );
        for place in self.definitions() {
            let (Edition { kind, datasets, .. }, key) =
                (&self.members[place].outline.edition, key(place));
            let datasets = if datasets.is_empty() {
                &no_dataset[..]
            } else {
                datasets
            };
            for dataset in datasets {
                joined.union(
                    place,
                    *firsts.entry((key.clone(), kind, dataset)).or_insert(place),
                );
            }
            joined.union(place, self.revised_by_user(place).unwrap_or(place));
        }
        joined
    }

    fn revised_by_user(&self, place: usize) -> Option<usize> {
        self.named(self.members[place].stated.revises.as_ref()?)
    }

    /// A pair holds for each version of a definition, unless the user paired its versions with different studies.
    pub(super) fn inherit_pairs(&mut self, names: &[StudyNames<'_>]) {
        let members = self.members;
        let is_paired =
            |member: &&Member| member.stated.implements.is_some() || member.stated.source.is_some();
        if !members.iter().any(is_paired) {
            return;
        }
        let groups = self.joined_definitions(|place| {
            let own = identifier(members[place]);
            (own.to_lowercase(), names[place].codes_apart_from(own))
        });
        let groups = groups.into_labeling();
        let stated = |place: usize| {
            let Stated {
                implements, source, ..
            } = &members[place].stated;
            [implements, source].map(|name| self.named(name.as_ref()?))
        };
        // For each group, its protocols by their series, and its sources by their groups.
        let mut paired = FxHashMap::<_, [BTreeMap<_, _>; 2]>::default();
        for place in self.definitions() {
            let ([protocol, source], [protocols, sources]) =
                (stated(place), paired.entry(groups[place]).or_default());
            protocols.extend(protocol.map(|protocol| (self.series[protocol], protocol)));
            sources.extend(source.map(|source| (groups[source], source)));
        }
        let mut found = Vec::new();
        for place in self.definitions() {
            let sole = |all: &BTreeMap<_, usize>| only(all.values().copied());
            let [protocol, source] = paired[&groups[place]].each_ref().map(sole);
            found.push((
                place,
                protocol,
                stated(place)[1].or(source.filter(|source| *source != place)),
            ));
        }
        for (place, protocol, source) in found {
            (self.inherited[place], self.sources[place]) = (protocol, source);
        }
    }

    pub(super) fn add_definitions(&mut self, names: &[StudyNames<'_>], pairs: &[Paired]) {
        let (members, definitions) = (self.members, self.definitions());
        let mut protocols = FxHashMap::<_, BTreeSet<_>>::default();
        for pair in pairs.iter().filter(|pair| pair.is_of_trial) {
            protocols
                .entry(pair.definition)
                .or_default()
                .insert(self.series[pair.protocol]);
        }
        let ambiguous = FxHashMap::from_iter(protocols.extract_if(|_, series| series.len() > 1));
        let of_protocols = BTreeSet::from_iter(
            self.trials
                .iter()
                .map(|trial| trial.identifier.to_lowercase()),
        );
        let mut own_trials = FxHashMap::default();
        for &place in &definitions {
            // A definition without a protocol has the trial of the definition that the user joined it with.
            let joined = |place: &usize| {
                if protocols.contains_key(place) {
                    return None;
                }
                self.sources[*place].or(self.revised_by_user(*place))
            };
            let chain = std::iter::successors(Some(place), joined).take(members.len());
            let origin = chain.last().unwrap_or(place);
            self.trials[place] = match protocols.get(&origin).and_then(BTreeSet::first) {
                Some(&protocol) => self.trials[protocol].clone(),
                None => {
                    // It is not about the trial of a protocol that it does not implement.
                    let member = members[origin];
                    let own = [identifier(member)].into_iter().chain(
                        member
                            .outline
                            .identifiers
                            .iter()
                            .filter(is_stated)
                            .map(String::as_str),
                    );
                    let own = own
                        .into_iter()
                        .find(|name| !of_protocols.contains(&name.to_lowercase()))
                        .unwrap_or(&member.name);
                    own_trials
                        .entry(own.to_lowercase())
                        .or_insert_with(|| trial_of(member, own))
                        .clone()
                }
            };
        }
        let joined = self.joined_definitions(|place| {
            let mut codes = names[place].codes_apart_from(&self.trials[place].identifier);
            codes.retain(|_| !protocols.contains_key(&place));
            (self.trials[place].iri.clone(), codes)
        });
        self.order(&definitions, joined);
        for (place, series) in ambiguous {
            let trials = alternatives(
                series
                    .into_iter()
                    .map(|protocol| &self.trials[protocol].identifier),
            );
            let doubt = format!(
                "the protocol of {} is not known: it fits {trials}, which may be versions of one trial",
                members[place].name
            );
            self.standings[place].unsettled.get_or_insert(doubt);
        }
    }

    /// Puts each series among some members in order, and gives those series.
    fn order(&mut self, places: &[usize], mut joined: UnionFind<usize>) -> Vec<Vec<usize>> {
        let mut all = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
        for &place in places {
            all.entry(joined.find_mut(place)).or_default().push(place);
        }
        for series in all.values() {
            for (&place, standing) in series.iter().zip(standings(self.members, series)) {
                (self.standings[place], self.series[place]) = (standing, series[0]);
            }
            self.in_series[series[0]].clone_from(series);
        }
        all.into_values().collect()
    }

    pub(super) fn named(&self, name: &str) -> Option<usize> {
        self.by_name.get(name).copied()
    }

    /// All the versions of a document, itself included.
    pub(super) fn of(&self, place: usize) -> &[usize] {
        &self.in_series[self.series[place]]
    }

    pub(super) fn is_latest(&self, place: usize) -> bool {
        !self.standings[place].is_superseded
    }

    /// The versions of a document that no other supersedes.
    pub(super) fn latest_of(&self, place: usize) -> Vec<usize> {
        if self.is_latest(place) {
            return vec![place];
        }
        self.of(place)
            .iter()
            .copied()
            .filter(|other| self.is_latest(*other))
            .collect()
    }

    /// The last of a protocol's versions that have a number, such as `v2` or `Amendment 3`.
    pub(super) fn with_number(&self, protocol: usize, number: &str) -> Vec<usize> {
        let wanted = Numbering::of(number);
        let is_amendment = wanted.as_ref().is_some_and(Numbering::is_of_amendment);
        let amendment = Numbering::of_amendment(number);
        let has_number = |place: &usize| {
            let edition = &self.members[*place].outline.edition;
            edition.version.as_deref().is_some_and(|version| {
                version == number || wanted.is_some() && Numbering::of(version) == wanted
            }) || is_amendment
                && edition
                    .amendment
                    .as_deref()
                    .and_then(Numbering::of_amendment)
                    == amendment
        };
        let mut found = Vec::from_iter(self.of(protocol).iter().copied().filter(has_number));
        let most = found
            .iter()
            .map(|place| self.standings[*place].earlier)
            .max();
        found.retain(|place| Some(self.standings[*place].earlier) == most);
        found
    }

    pub(super) fn add_links(&self, links: &mut Links<'a>) {
        for (member, standing) in self.members.iter().zip(&self.standings) {
            for (earlier, evidence) in &standing.before {
                let earlier = self.members[*earlier];
                if !member.is_left_out && !earlier.is_left_out {
                    links.add(
                        &member.outline.document,
                        prov::WAS_REVISION_OF,
                        &earlier.outline.document,
                        evidence.clone(),
                    );
                }
            }
        }
    }

    /// Says of each document which version of which trial it is.
    pub(super) fn describe(&self, graph: &mut GraphBuilder) {
        for ((member, trial), standing) in
            self.members.iter().zip(&self.trials).zip(&self.standings)
        {
            if member.is_left_out {
                continue;
            }
            let (document, edition) =
                (named_ref(&member.outline.document), &member.outline.edition);
            let study = named_ref(&trial.iri);
            graph.insert(TripleRef::new(document, tg::STUDY, study));
            graph.insert(TripleRef::new(study, rdf::TYPE, tg::STUDY_CLASS));
            graph.insert(TripleRef::new(
                study,
                skos::NOTATION,
                LiteralRef::from(trial.identifier.as_str()),
            ));
            graph.insert(TripleRef::new(
                document,
                tg::VERSION_ORDER,
                &Literal::from(standing.earlier as i64 + 1),
            ));
            if !standing.is_superseded {
                graph.insert(TripleRef::new(document, tg::LATEST, &Literal::from(true)));
            }
            let texts = [
                (tg::SERIES, Some(&edition.kind)),
                (tg::VERSION_NUMBER, edition.version.as_ref()),
                (tg::LAST_AMENDMENT, edition.amendment.as_ref()),
                (tg::VERSION_DATE, edition.date.as_ref()),
                (tg::UNSETTLED, standing.unsettled.as_ref()),
            ];
            for (property, text) in texts {
                if let Some(text) = text {
                    graph.insert(TripleRef::new(
                        document,
                        property,
                        LiteralRef::from(text.as_str()),
                    ));
                }
            }
        }
    }
}
