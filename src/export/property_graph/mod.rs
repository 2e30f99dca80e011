//! Studies as a property graph: a literal becomes a property of its node, and any other triple a
//! relationship.

mod csv_files;

use std::borrow::Cow;

use indexmap::{IndexMap, IndexSet};
use oxigraph::model::vocab::rdf;
use oxigraph::model::{Literal, TermRef, TripleRef};
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::base::error::Result;
use crate::convert::entries;
use crate::link::{Member, NamedGraphs};
use crate::study::Study;

#[derive(Default)]
struct Vertex {
    classes: Vec<usize>,
    values: Vec<(usize, Literal)>,
}

#[derive(Default)]
pub(crate) struct PropertyGraph {
    nodes: IndexMap<String, Vertex, FxBuildHasher>,
    /// For each start, property and end, the first place of the end in the start's list.
    relationships: IndexMap<[usize; 3], Option<usize>, FxBuildHasher>,
    /// The IRIs of the classes and properties. Nodes and relationships have indexes into this set.
    terms: IndexSet<String, FxBuildHasher>,
    /// The properties that the studies' models define.
    slots: FxHashSet<String>,
}

impl PropertyGraph {
    pub(crate) fn add(&mut self, study: &Study, graphs: &NamedGraphs) -> Result<()> {
        let profiled = graphs.of_study(study)?;
        let labels = profiled.mapped.concept_labels();
        for triple in profiled.triples().chain(labels.iter().map(Into::into)) {
            self.insert(triple);
        }
        self.add_positions(study);
        let slots = study.model.0.classes.iter().flat_map(|class| &class.slots);
        self.slots
            .extend(slots.map(|slot| slot.iri.as_str().to_owned()));
        graphs.link(Member::of(study));
        Ok(())
    }

    /// Adds the links between the studies, and gives each file's name and bytes.
    pub(crate) fn finish(mut self, graphs: &NamedGraphs) -> Result<Vec<(String, Vec<u8>)>> {
        let links = graphs.links()?;
        links.triples().for_each(|triple| self.insert(triple));
        csv_files::files(&self)
    }

    fn node(&mut self, term: TermRef<'_>) -> usize {
        let id = node_id(term);
        self.nodes
            .get_index_of(&*id)
            .unwrap_or_else(|| self.nodes.insert_full(id.into_owned(), Vertex::default()).0)
    }

    fn term(&mut self, iri: &str) -> usize {
        self.terms
            .get_index_of(iri)
            .unwrap_or_else(|| self.terms.insert_full(iri.to_owned()).0)
    }

    fn insert(&mut self, triple: TripleRef<'_>) {
        let (subject, property) = (
            self.node(triple.subject.into()),
            self.term(triple.predicate.as_str()),
        );
        match triple.object {
            TermRef::NamedNode(class) if triple.predicate == rdf::TYPE => {
                let class = self.term(class.as_str());
                self.nodes[subject].classes.push(class);
            }
            TermRef::Literal(literal) => self.nodes[subject]
                .values
                .push((property, literal.into_owned())),
            object => {
                let object = self.node(object);
                self.relationships
                    .entry([subject, property, object])
                    .or_default();
            }
        }
    }

    fn add_positions(&mut self, study: &Study) {
        let graph = &study.graph;
        for &owner in graph.subjects() {
            for entry in entries(graph, owner) {
                let node = |id| self.nodes.get_index_of(&*node_id(graph.term(id)));
                let key = || {
                    Some([
                        node(owner)?,
                        self.terms.get_index_of(graph.text(entry.property))?,
                        node(entry.value)?,
                    ])
                };
                if let Some(position) = key().and_then(|key| self.relationships.get_mut(&key)) {
                    *position = position.or(entry.position);
                }
            }
        }
    }
}

fn node_id(term: TermRef<'_>) -> Cow<'_, str> {
    match term {
        TermRef::NamedNode(iri) => iri.as_str().into(),
        other => other.to_string().into(),
    }
}
