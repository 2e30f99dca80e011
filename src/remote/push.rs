//! Publishing a store's graphs through the Graph Store protocol.

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::{GraphNameRef, NamedNodeRef, Quad, Triple, TripleRef};
use rustc_hash::FxHashSet;
use spareval::ExpressionTerm;
use ureq::http::{Method, StatusCode};

use super::client::Exchange;
use super::{Endpoint, TURTLE};
use crate::base::error::Result;
use crate::export::Profiled;
use crate::link::{self, Member, Pairing};
use crate::mappings::MappingMode;
use crate::rdf::format::Format;
use crate::rdf::vocabulary::tg;
use crate::rdf::write::Serializer;
use crate::store::{Store, StoredStudy};

impl Endpoint {
    /// Replaces the graph of each named study, or of all, then the links among the store's studies
    /// that the server has, and then the vocabulary. `done` is told each graph's IRI.
    ///
    /// # Errors
    /// If a study cannot be read, or the server cannot be reached or refuses a graph.
    pub fn push(&self, store: &Store, names: &[String], mut done: impl FnMut(&str)) -> Result<()> {
        self.publish(store, names, |graph, triples| {
            self.put(graph, triples).map(|()| done(graph.as_str()))
        })
    }

    /// As [`Endpoint::push`], but first asks the server for each graph, and does not send a graph
    /// that already has just the right triples. `done` is also told whether the graph was sent.
    ///
    /// # Errors
    /// As [`Endpoint::push`].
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
                    profiled.mapped.vocabulary_in_use(&mappings)?,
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
            Ok::<_, crate::base::error::Error>(())
        };
        publish(&studies, false)?;
        // A link must not tell of a study that was never pushed.
        let pushed: FxHashSet<_> = studies.iter().map(|study| &study.name).collect();
        let mut others = Vec::new();
        for study in all.iter().filter(|study| !pushed.contains(&study.name)) {
            others.extend(self.has(&study.graph)?.then(|| study.clone()));
        }
        publish(&others, true)?;

        let links = link::links(&members, Pairing::Named(&[]))?;
        // An empty graph takes the place of links that no longer hold.
        if links.len() > 0 || self.has(tg::LINKS.as_str())? {
            send(tg::LINKS, &lines(links.triples())?)?;
        }
        let mut labels: Vec<_> = labels.iter().map(Triple::as_ref).collect();
        labels.sort_by_cached_key(ToString::to_string);
        send(tg::VOCABULARY, &lines(vocabulary.triples().chain(labels))?)
    }

    /// Only 404 says that a graph is absent. A server that does not take HEAD is asked with GET.
    fn has(&self, graph: &str) -> Result<bool> {
        let head = Exchange {
            method: Method::HEAD,
            ..Exchange::get(graph)
        };
        let absent = StatusCode::NOT_FOUND;
        let expected = [
            absent,
            StatusCode::METHOD_NOT_ALLOWED,
            StatusCode::NOT_IMPLEMENTED,
        ];
        let reply = match self.client.send_expecting(&head, &expected)? {
            Err(status) if status != absent => self
                .client
                .send_expecting(&Exchange::get(graph), &[absent])?,
            reply => reply,
        };
        Ok(reply.is_ok())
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
        match self.client.send(&Exchange::get(graph.as_str())) {
            Ok(reply) if !reply.is_web_page && have_same_triples(triples, &reply.body) => Ok(()),
            _ => Err(self.client.web_page_error(
                "it answered with a web page, and does not have the graph that was sent",
            )),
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
