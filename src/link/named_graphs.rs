//! Studies as named graphs: one for each study, `tg:links` and `tg:vocabulary`. An export, a query, a push and
//! Oxigraph's stores all take their graphs from here, so that they cannot disagree.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use oxrdf::{NamedNodeRef, Triple, TripleRef};
use rustc_hash::FxHashSet;

use super::order::Standing;
use super::{LinkPart, Member, Pair, Portfolio, links, pairs, revisions};
use crate::base::{Result, locked};
use crate::enrich::vocabulary::vocabulary;
use crate::enrich::{InUse, MappedGraph, MappingMode, is_lean};
use crate::mappings::Mappings;
use crate::model::Model;
use crate::rdf::{Graph, GraphBuilder, TermId, tg};
use crate::study::Study;

/// Any core can make a study's own graph, which is not kept here. Only the study's [`Share`] is.
#[derive(Default)]
pub(crate) struct NamedGraphs {
    pub(crate) mappings: Mappings,
    mode: MappingMode,
    profile: Profile,
    shared: Mutex<Shared>,
}

/// What one study adds to the links and to the vocabulary.
pub(crate) struct Share {
    pub(crate) model: Model,
    /// `None` if the study is not to be linked.
    pub(crate) member: Option<Member>,
    pub(crate) in_use: InUse,
}

/// A study's place among its versions.
pub(crate) struct Version {
    pub(crate) member: Member,
    /// The name of the version just before.
    pub(crate) revises: Option<String>,
    pub(crate) is_superseded: bool,
    pub(crate) unsettled: Option<String>,
}

impl Share {
    pub(crate) fn of(study: &Study, mapped: &MappedGraph<'_>) -> Self {
        Self {
            model: study.model.clone(),
            member: None,
            in_use: InUse::of(mapped, |_| true),
        }
    }
}

#[derive(Default)]
struct Shared {
    /// By graph.
    members: BTreeMap<String, Arc<Member>>,
    pairs: Vec<Pair>,
    models: Vec<Model>,
    in_use: InUse,
    /// The mappings and the labels of the classes and attributes in use.
    exported: FxHashSet<Triple>,
}

impl NamedGraphs {
    pub(crate) fn new(mappings: Mappings) -> Self {
        Self {
            mappings,
            ..Self::default()
        }
    }

    pub(crate) fn with_form(self, mode: MappingMode, profile: Profile) -> Self {
        Self {
            mode,
            profile,
            ..self
        }
    }

    pub(crate) fn pair(&self, pairs: &[Pair]) {
        locked(&self.shared).pairs.extend_from_slice(pairs);
    }

    pub(crate) fn has_pairs(&self) -> bool {
        !locked(&self.shared).pairs.is_empty()
    }

    pub(crate) fn of_study<'a>(&self, study: &'a Study) -> Result<StudyGraph<'a>> {
        StudyGraph::new(study, self.mode, &self.mappings, self.profile)
    }

    pub(crate) fn add(&self, share: Share) {
        let mut shared = locked(&self.shared);
        shared.in_use.merge(share.in_use);
        if !shared
            .models
            .iter()
            .any(|known| Arc::ptr_eq(&known.0, &share.model.0))
        {
            shared.models.push(share.model);
        }
        drop(shared);
        self.link(share.member);
    }

    /// Has a study take part in the links, in place of any earlier study with that graph.
    pub(crate) fn link(&self, member: Option<Member>) {
        if let Some(member) = member {
            locked(&self.shared)
                .members
                .insert(member.outline.document.clone(), Arc::new(member));
        }
    }

    pub(crate) fn unlink(&self, graph: &str) {
        locked(&self.shared).members.remove(graph);
    }

    pub(crate) fn models(&self) -> Vec<Model> {
        locked(&self.shared).models.clone()
    }

    fn with_portfolio<T>(&self, work: impl FnOnce(&Portfolio<'_>) -> T) -> Result<T> {
        let (members, pairs) = {
            let shared = locked(&self.shared);
            (
                Vec::from_iter(shared.members.values().cloned()),
                shared.pairs.clone(),
            )
        };
        let mut members = Vec::from_iter(members.iter().map(|member| Cow::Borrowed(&**member)));
        pairs::state(&pairs, &mut members)?;
        Ok(work(&Portfolio::new(&Vec::from_iter(
            members.iter().map(|member| &**member),
        ))))
    }

    pub(crate) fn links(&self, part: LinkPart) -> Result<Graph> {
        match part {
            LinkPart::Outlines => self.with_portfolio(|portfolio| links(portfolio, &[])),
            LinkPart::Revisions => self.with_portfolio(revisions::graph)?,
        }
    }

    pub(crate) fn all_links(&self) -> Result<Graph> {
        self.with_portfolio(|portfolio| {
            let (links, revisions) = (links(portfolio, &[]), revisions::graph(portfolio)?);
            if revisions.len() == 0 {
                return Ok(links);
            }
            Ok(links.triples().chain(revisions.triples()).collect())
        })?
    }

    /// The links if each protocol is paired with each definition.
    pub(crate) fn links_of_all_pairs(&self) -> Result<Graph> {
        self.with_portfolio(|portfolio| {
            links(
                portfolio,
                &pairs::all_others(portfolio.members, &portfolio.pairs),
            )
        })
    }

    /// Each study with its place among its versions.
    pub(crate) fn history(&self) -> Result<Vec<Version>> {
        self.with_portfolio(
            |Portfolio {
                 members, versions, ..
             }| {
                let version = |(member, standing): (&&Member, &Standing)| Version {
                    member: Member::clone(member),
                    revises: standing
                        .revised()
                        .map(|earlier| members[earlier].name.clone()),
                    is_superseded: standing.is_superseded,
                    unsettled: standing.unsettled.clone(),
                };
                members
                    .iter()
                    .zip(&versions.standings)
                    .map(version)
                    .collect()
            },
        )
    }

    /// The mappings, our own terms, the models' ontologies, and the facts of what the studies use.
    pub(crate) fn vocabulary(&self) -> Result<Graph> {
        self.vocabulary_with(|_| true)
    }

    /// The vocabulary's triples with certain properties. The other triples are not worked out.
    pub(crate) fn vocabulary_with(
        &self,
        is_wanted: impl Fn(NamedNodeRef<'_>) -> bool,
    ) -> Result<Graph> {
        let shared = locked(&self.shared);
        vocabulary(&self.mappings, &shared.models, &shared.in_use, is_wanted)
    }

    pub(crate) fn add_exported(&self, study: &MappedGraph<'_>) {
        let exported = &mut locked(&self.shared).exported;
        for triple in &study.vocabulary {
            // Most studies use the same terms, so few triples need a copy.
            if !exported.contains(triple) {
                exported.insert(triple.clone());
            }
        }
    }

    /// The part of the vocabulary that is about the things in use.
    pub(crate) fn vocabulary_in_use(&self) -> Result<Graph> {
        let (shared, mut graph) = (locked(&self.shared), GraphBuilder::default());
        shared
            .exported
            .iter()
            .for_each(|triple| graph.insert(triple.as_ref()));
        shared
            .in_use
            .describe(&self.mappings, |_| true, &mut |triple| graph.insert(triple))?;
        Ok(graph.finish())
    }
}

// Which of a study's triples are content, which are bookkeeping, and which a lean export leaves out.

/// How much of a study an output holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Profile {
    /// Everything, so that it can go back to JSON.
    #[default]
    Full,
    /// Without the order of lists, and the way back to JSON or XML. It is for
    /// loading into a knowledge graph.
    Lean,
}

const BOOKKEEPING: [NamedNodeRef<'_>; 5] =
    [tg::ENTRY, tg::BARE, tg::CLASS_STATED, tg::KEYED, tg::LAYOUT];

/// A study's own named graph: its triples in a profile, with what the mappings add.
pub(crate) struct StudyGraph<'a> {
    pub(crate) mapped: MappedGraph<'a>,
    pub(crate) profile: Profile,
    bookkeeping: Vec<TermId>,
    /// By term: whether it is a list's entry.
    is_entry: Vec<bool>,
}

impl<'a> StudyGraph<'a> {
    pub(super) fn new(
        study: &'a Study,
        mode: MappingMode,
        mappings: &Mappings,
        profile: Profile,
    ) -> Result<Self> {
        let graph = &study.graph;
        let mut mapped = MappedGraph::new(graph, &study.model, mode, mappings)
            .map_err(|error| error.in_file(&study.file))?;
        if profile == Profile::Lean && !is_lean(graph) {
            mapped.mark_document(tg::PROFILE, "lean");
        }
        let mut is_entry = vec![false; mapped.term_count()];
        for statement in graph.with_predicate(tg::ENTRY) {
            is_entry[statement.object.index()] = true;
        }
        Ok(Self {
            mapped,
            profile,
            bookkeeping: BOOKKEEPING
                .iter()
                .filter_map(|property| graph.id(*property))
                .collect(),
            is_entry,
        })
    }

    pub(crate) fn is_bookkeeping(&self, [subject, property, _]: [TermId; 3]) -> bool {
        self.is_entry[subject.index()] || self.bookkeeping.contains(&property)
    }

    /// The triples about these subjects.
    pub(crate) fn about(&self, subjects: &[TermId]) -> impl Iterator<Item = [TermId; 3]> {
        self.mapped
            .about(subjects)
            .filter(|triple| self.profile == Profile::Full || !self.is_bookkeeping(*triple))
    }

    /// The content about these subjects, without going through the entries.
    pub(crate) fn content(&self, subjects: &[TermId]) -> impl Iterator<Item = [TermId; 3]> {
        let objects = subjects
            .chunks(1)
            .filter(|subject| !self.is_entry[subject[0].index()]);
        objects
            .flat_map(|subject| self.about(subject))
            .filter(|triple| !self.is_bookkeeping(*triple))
    }

    pub(crate) fn triples(&self) -> impl Iterator<Item = TripleRef<'_>> {
        self.about(self.mapped.subjects())
            .filter_map(|ids| self.mapped.triple(ids))
    }
}
