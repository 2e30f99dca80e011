//! Publishing a store's graphs through the Graph Store protocol.

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::{GraphNameRef, NamedNodeRef, Quad, Triple, TripleRef};
use rustc_hash::FxHashSet;
use spareval::ExpressionTerm;
use ureq::http::Method;

use super::client::Exchange;
use super::{Endpoint, TURTLE};
use crate::export::Profiled;
use crate::link::{self, Member, Pairing};
use crate::rdf::vocabulary::tg;
use crate::rdf::write::Serializer;
use crate::{Format, MappingMode, Result, Store, StoredStudy};

impl Endpoint {
    /// Replaces the graph of each named study, or of all, then the links among the store's studies
    /// that the server has, and then the vocabulary. `done` is told each graph's IRI.
    pub fn push(&self, store: &Store, names: &[String], mut done: impl FnMut(&str)) -> Result<()> {
        self.publish(store, names, |graph, triples| {
            self.put(graph, triples).map(|()| done(graph.as_str()))
        })
    }

    /// The same, but it first asks for each graph, and leaves one alone that has just the right
    /// triples. `done` is also told whether the graph was sent.
    pub fn push_changes(
        &self,
        store: &Store,
        names: &[String],
        mut done: impl FnMut(&str, bool),
    ) -> Result<()> {
        self.publish(store, names, |graph, triples| {
            let theirs = self.client.send_once(&Exchange::get(graph.as_str()))?;
            let is_sent = theirs.is_none_or(|theirs| !have_same_triples(triples, &theirs.body));
            is_sent.then(|| self.put(graph, triples)).transpose()?;
            done(graph.as_str(), is_sent);
            Ok(())
        })
    }

    fn publish(
        &self,
        store: &Store,
        names: &[String],
        mut send: impl FnMut(NamedNodeRef<'_>, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let (studies, all, mappings) = (store.select(names)?, store.list()?, store.mappings()?);
        let vocabulary = crate::query::vocabulary(&mappings, &store.models(&all)?)?;
        let (mut members, mut labels) = (Vec::new(), FxHashSet::default());
        let mut publish = |studies: &[StoredStudy], is_there: bool| {
            let prepared = store.read_each(studies, |study| {
                let profiled = Profiled::new(&study, MappingMode::Links, &mappings, self.profile)?;
                let triples = (!is_there).then(|| lines(profiled.triples())).transpose()?;
                Ok((
                    study.iri.clone(),
                    triples,
                    Member::of(&study),
                    profiled.concept_labels(),
                ))
            });
            for study in prepared {
                let (graph, triples, member, concepts) = study?;
                if let Some(triples) = triples {
                    send(graph.as_ref(), &triples)?;
                }
                members.extend(member);
                labels.extend(concepts);
            }
            Ok::<_, crate::Error>(())
        };
        publish(&studies, false)?;
        // A link must not tell of a study that was never pushed.
        let pushed: FxHashSet<_> = studies.iter().map(|study| &study.name).collect();
        let others = all
            .iter()
            .filter(|study| !pushed.contains(&study.name) && self.has(&study.graph));
        publish(&others.cloned().collect::<Vec<_>>(), true)?;

        let links = link::links(&members, Pairing::Named(&[]))?;
        // An empty graph takes the place of links that no longer hold.
        if links.len() > 0 || self.has(tg::LINKS.as_str()) {
            send(tg::LINKS, &lines(links.triples())?)?;
        }
        let mut labels: Vec<_> = labels.iter().map(Triple::as_ref).collect();
        labels.sort_by_cached_key(ToString::to_string);
        send(tg::VOCABULARY, &lines(vocabulary.triples().chain(labels))?)
    }

    fn has(&self, graph: &str) -> bool {
        let head = Exchange {
            method: Method::HEAD,
            ..Exchange::get(graph)
        };
        self.client
            .send(&head)
            .is_ok_and(|reply| !reply.is_web_page)
    }

    fn put(&self, graph: NamedNodeRef<'_>, triples: &[u8]) -> Result<()> {
        // N-Triples is Turtle, which every Graph Store must take.
        let put = Exchange {
            method: Method::PUT,
            content: Some((TURTLE, triples)),
            accept: "*/*",
            ..Exchange::get(graph.as_str())
        };
        if !self.client.send(&put)?.is_web_page || triples.is_empty() {
            return Ok(());
        }
        // A login page answers so too. Only the graph itself shows that it was stored.
        let has_triples = |body: &[u8]| {
            matches!(
                RdfParser::from_format(RdfFormat::Turtle)
                    .for_slice(body)
                    .next(),
                Some(Ok(_))
            )
        };
        match self.client.send(&Exchange::get(graph.as_str())) {
            Ok(reply) if !reply.is_web_page && has_triples(&reply.body) => Ok(()),
            _ => Err(self
                .client
                .web_page_error("it answered with a web page, and does not have the graph")),
        }
    }
}

impl Exchange<'_> {
    fn get(graph: &str) -> Self {
        let graph: String = form_urlencoded::byte_serialize(graph.as_bytes()).collect();
        Self {
            method: Method::GET,
            parameter: Some(format!("graph={graph}")),
            content: None,
            accept: TURTLE,
            timeout: None,
        }
    }
}

fn lines<'a>(triples: impl Iterator<Item = TripleRef<'a>>) -> Result<Vec<u8>> {
    let mut serializer = Serializer::new(Format::NTriples, &[], None, Vec::new())?;
    serializer.write_in(GraphNameRef::DefaultGraph, triples)?;
    serializer.finish()
}

/// A server may have written a number or a date in another form.
fn have_same_triples(ours: &[u8], theirs: &[u8]) -> bool {
    let read = |turtle| {
        let canonical = |quad: Quad| {
            Triple::new(
                quad.subject,
                quad.predicate,
                ExpressionTerm::from(quad.object),
            )
        };
        let quads = RdfParser::from_format(RdfFormat::Turtle)
            .lenient()
            .for_slice(turtle);
        quads
            .map(|quad| quad.ok().map(canonical))
            .collect::<Option<FxHashSet<_>>>()
    };
    let (ours, theirs) = rayon::join(|| read(ours), || read(theirs));
    ours.is_some() && ours == theirs
}
