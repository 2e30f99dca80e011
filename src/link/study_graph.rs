//! Which of a study's triples are content, which are bookkeeping, and which a lean export leaves out.

use oxigraph::model::{NamedNodeRef, TripleRef};

use crate::base::error::Result;
use crate::enrich::annotations::is_lean;
use crate::enrich::mapped::{MappedGraph, MappingMode};
use crate::mappings::Mappings;
use crate::rdf::graph::TermId;
use crate::rdf::vocabulary::tg;
use crate::study::Study;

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

const BOOKKEEPING: [NamedNodeRef<'static>; 5] =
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
