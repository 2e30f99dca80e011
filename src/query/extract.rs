//! The small part of a study that `where-used` can see. A store keeps this extract, so that the
//! query need not open the study. Oxigraph gives the same answer from the extracts as from the
//! graphs.

use std::sync::Arc;

use oxigraph::model::vocab::xsd;
use oxigraph::model::{BlankNodeRef, LiteralRef, NamedNodeRef, TermRef};
use serde::{Deserialize, Serialize};

use super::quads::Quads;
use super::{Answer, Query, evaluate};
use crate::base::error::Result;
use crate::mappings::MappedGraph;
use crate::rdf::graph::{Graph, GraphBuilder, TermId, term_text};
use crate::rdf::iri::split_name;
use crate::rdf::vocabulary::tg;

/// What a property is to the query, by the end of its IRI.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
enum Role {
    /// Its value is a code.
    Code,
    /// Its subject has its object's code.
    Holder,
    /// The triple says what its subject is.
    Description,
    /// The triple is of interest only where it leads to something with a code.
    Other,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Term<'a> {
    /// What follows the IRI of the study's graph.
    Own(&'a str),
    Iri(&'a str),
    Blank(&'a str),
    Text(&'a str),
    Translated(&'a str, &'a str),
    Typed(&'a str, &'a str),
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Extract<'a> {
    graph: &'a str,
    #[serde(borrow)]
    terms: Vec<Term<'a>>,
    triples: Vec<(Role, [u32; 3])>,
}

fn role(property: &str) -> Role {
    match split_name(property).1 {
        "code" | "codedValue" => Role::Code,
        "standardCode" | "standardCodeAliases" | "coding" => Role::Holder,
        "type" if property == oxigraph::model::vocab::rdf::TYPE.as_str() => Role::Description,
        "name" | "decode" | "isPartOf" => Role::Description,
        _ => Role::Other,
    }
}

/// The triples that lead to a node with one of the codes, and those that describe either end.
/// `document` is described too.
fn around(
    triples: &[(Role, [u32; 3])],
    term_count: usize,
    is_wanted: impl Fn(u32) -> bool,
    document: Option<u32>,
) -> Vec<(Role, [u32; 3])> {
    let mut is_coded = vec![false; term_count];
    for step in [Role::Code, Role::Holder] {
        for &(_, [subject, _, object]) in triples.iter().filter(|(role, _)| *role == step) {
            let is_reached = if step == Role::Code {
                is_wanted(object)
            } else {
                is_coded[object as usize]
            };
            is_coded[subject as usize] |= is_reached;
        }
    }
    let mut is_described = is_coded.clone();
    for &(role, [subject, _, object]) in triples {
        is_described[subject as usize] |= is_coded[object as usize];
        // An alias is shown with the decode of its standard code.
        is_described[object as usize] |= role == Role::Holder && is_coded[subject as usize];
    }
    let is_kept = |(role, [subject, _, object]): &&(Role, [u32; 3])| {
        is_coded[*object as usize]
            || *role != Role::Other && is_described[*subject as usize]
            || Some(*subject) == document
    };
    triples.iter().filter(is_kept).copied().collect()
}

impl<'a> Extract<'a> {
    pub(crate) fn of(graph: &'a str, mapped: &'a MappedGraph<'_>) -> Self {
        let mut roles = vec![None; mapped.term_count()];
        let mut role_of = |property: TermId| {
            let iri = || term_text(mapped.term(property));
            *roles[property.index()]
                .get_or_insert_with(|| (iri() != tg::VALUE.as_str()).then(|| role(iri())))
        };
        let all = mapped
            .about(mapped.subjects())
            .filter_map(|ids| Some((role_of(ids[1])?, ids.map(|id| id.index() as u32))));
        let all = Vec::from_iter(all);
        let document = mapped
            .subjects()
            .iter()
            .find(|id| term_text(mapped.term(**id)) == graph);
        let mut triples = around(
            &all,
            mapped.term_count(),
            |_| true,
            document.map(|id| id.index() as u32),
        );
        let (mut terms, mut own_ids) = (vec![Term::Own("")], vec![None; mapped.term_count()]);
        document
            .into_iter()
            .for_each(|id| own_ids[id.index()] = Some(0));
        for id in triples.iter_mut().flat_map(|(_, ids)| ids) {
            *id = *own_ids[*id as usize].get_or_insert_with(|| {
                terms.push(Term::new(mapped.term(TermId::at(*id as usize)), graph));
                terms.len() as u32 - 1
            });
        }
        Self {
            graph,
            terms,
            triples,
        }
    }

    pub(crate) fn parse(bytes: &'a [u8]) -> Option<Self> {
        let extract: Self = postcard::from_bytes(bytes).ok()?;
        let mut ids = extract.triples.iter().flat_map(|(_, ids)| ids);
        (!extract.terms.is_empty() && ids.all(|id| (*id as usize) < extract.terms.len()))
            .then_some(extract)
    }

    /// What the query can see when it looks for this code. A concept's IRI ends with the concept's
    /// code.
    pub(crate) fn for_code(&self, code: &str) -> Graph {
        let is_wanted =
            |id: u32| matches!(self.terms[id as usize], Term::Text(text) if code.ends_with(text));
        let mut graph = GraphBuilder::default();
        for (_, ids) in around(&self.triples, self.terms.len(), is_wanted, Some(0)) {
            let [subject, property, object] =
                ids.map(|id| self.terms[id as usize].add_to(&mut graph, self.graph));
            graph.link(subject, property, object, Default::default());
        }
        graph.finish()
    }
}

impl<'a> Term<'a> {
    fn new(term: TermRef<'a>, graph: &str) -> Self {
        match term {
            TermRef::NamedNode(node) => node
                .as_str()
                .strip_prefix(graph)
                .map_or(Self::Iri(node.as_str()), Self::Own),
            TermRef::BlankNode(node) => Self::Blank(node.as_str()),
            TermRef::Literal(literal) => match (literal.language(), literal.datatype()) {
                (Some(language), _) => Self::Translated(literal.value(), language),
                (None, xsd::STRING) => Self::Text(literal.value()),
                (None, datatype) => Self::Typed(literal.value(), datatype.as_str()),
            },
        }
    }

    fn add_to(self, builder: &mut GraphBuilder, graph: &str) -> TermId {
        let node = NamedNodeRef::new_unchecked;
        match self {
            Self::Own(rest) => builder.term(NamedNodeRef::new_unchecked(&[graph, rest].concat())),
            Self::Iri(iri) => builder.term(node(iri)),
            Self::Blank(id) => builder.term(BlankNodeRef::new_unchecked(id)),
            Self::Text(text) => builder.term(LiteralRef::new_simple_literal(text)),
            Self::Translated(text, tag) => {
                builder.term(LiteralRef::new_language_tagged_literal_unchecked(text, tag))
            }
            Self::Typed(text, datatype) => {
                builder.term(LiteralRef::new_typed_literal(text, node(datatype)))
            }
        }
    }
}

/// Answers `where-used` from each study's graph IRI and what its extract has for the code.
pub(crate) fn answer(query: &Query, parts: &[(String, Graph)]) -> Result<Answer> {
    let mut quads = Quads::default();
    for (name, graph) in parts {
        quads.replace_with(NamedNodeRef::new_unchecked(name), graph);
    }
    evaluate::in_quads(Arc::new(quads), query)
}
