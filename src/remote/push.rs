//! Publishing a store's graphs through the Graph Store protocol.

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::{GraphNameRef, NamedNodeRef, Triple, TripleRef};
use rustc_hash::FxHashSet;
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
                    self.put(graph.as_ref(), &triples)?;
                    done(graph.as_str());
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
            self.put(tg::LINKS, &lines(links.triples())?)?;
            done(tg::LINKS.as_str());
        }
        let mut labels: Vec<_> = labels.iter().map(Triple::as_ref).collect();
        labels.sort_by_cached_key(ToString::to_string);
        self.put(tg::VOCABULARY, &lines(vocabulary.triples().chain(labels))?)?;
        done(tg::VOCABULARY.as_str());
        Ok(())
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
