//! Someone's SPARQL server: publishing graphs to it, and asking it queries.

mod client;

use std::fmt;

use base64::Engine;
use client::{Client, Exchange};
use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::{GraphNameRef, NamedNode, NamedNodeRef, Triple, TripleRef};
use oxigraph::sparql::results::{QueryResultsFormat, QueryResultsParser};
use oxigraph::sparql::{QueryResults, QueryTripleIter};
use ureq::http::Method;

use crate::base::wording::{did_you_mean, quoted};
use crate::mappings::MappedGraph;
use crate::rdf::iri::{split_name, unescape};
use crate::rdf::vocabulary::tg;
use crate::rdf::write::Serializer;
use crate::{Answer, Format, MappingMode, Query, Result, Store};

const TURTLE: &str = "text/turtle";
const STUDY_GRAPHS: &str =
    "SELECT DISTINCT ?graph WHERE { GRAPH ?graph { ?document tg:model ?model } }";

/// A SPARQL 1.1 Graph Store endpoint to push to, or a query endpoint to ask. Certificates are
/// checked against the system's, and redirects are not followed.
///
/// ```no_run
/// use trialgraph::{Endpoint, Store};
///
/// let endpoint = Endpoint::new("https://graphs.example.org/store")?.with_token("secret");
/// endpoint.push(&Store::open(".trialgraph")?, &[], |graph| println!("{graph}"))?;
/// # Ok::<(), trialgraph::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Endpoint {
    client: Client,
}

impl fmt::Debug for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Endpoint")
            .field("url", &self.client.shown_url())
            .finish_non_exhaustive()
    }
}

impl Endpoint {
    /// An endpoint at an `http` or `https` address.
    pub fn new(url: &str) -> Result<Self> {
        Client::new(url).map(|client| Self { client })
    }

    /// Signs in with a bearer token.
    pub fn with_token(self, token: &str) -> Self {
        Self {
            client: self.client.signed_in(format!("Bearer {token}"), &[token]),
        }
    }

    /// Signs in with HTTP Basic authentication.
    pub fn with_password(self, user: &str, password: &str) -> Self {
        let encoded =
            base64::engine::general_purpose::STANDARD.encode(format!("{user}:{password}"));
        Self {
            client: self
                .client
                .signed_in(format!("Basic {encoded}"), &[&encoded, password]),
        }
    }

    /// Replaces the graph of each named study, or of all, and then the vocabulary. `done` is told
    /// each graph's IRI.
    pub fn push(&self, store: &Store, names: &[String], mut done: impl FnMut(&str)) -> Result<()> {
        let (studies, mappings) = (store.select(names)?, store.mappings()?);
        let vocabulary = crate::query::vocabulary(&mappings, &store.models(&store.list()?)?)?;
        let written = store.read_each(&studies, |study| {
            let mapped =
                MappedGraph::new(&study.graph, &study.model, MappingMode::Links, &mappings)?;
            Ok((study.iri.clone(), lines(mapped.triples())?))
        });
        for study in written {
            let (graph, triples) = study?;
            self.put(graph.as_ref(), &triples)?;

            done(graph.as_str());
        }
        self.put(tg::VOCABULARY, &lines(vocabulary.triples())?)?;
        done(tg::VOCABULARY.as_str());
        Ok(())
    }

    fn put(&self, graph: NamedNodeRef<'_>, triples: &[u8]) -> Result<()> {
        let graph: String = form_urlencoded::byte_serialize(graph.as_str().as_bytes()).collect();
        let parameter = Some(format!("graph={graph}"));
        // N-Triples is Turtle, which every Graph Store must take.
        let put = Exchange {
            method: Method::PUT,
            parameter,
            content: Some((TURTLE, triples)),
            accept: "*/*",
            timeout: None,
        };
        if !self.client.send(&put)?.is_web_page {
            return Ok(());
        }
        // A login page answers so too. Only the graph itself shows that it was stored.
        let stored = self.client.send(&Exchange {
            method: Method::GET,
            content: None,
            accept: TURTLE,
            ..put
        });
        let has_triples = |body: &[u8]| {
            matches!(
                RdfParser::from_format(RdfFormat::Turtle)
                    .for_slice(body)
                    .next(),
                Some(Ok(_))
            )
        };
        match stored {
            Ok(reply) if !reply.is_web_page && has_triples(&reply.body) => Ok(()),
            _ => Err(self
                .client
                .web_page_error("it answered with a web page, and does not have the graph")),
        }
    }

    /// Answers a query over the union of the vocabulary and the named studies, or all that were
    /// pushed there.
    pub fn query(&self, query: &Query, names: &[String]) -> Result<Answer> {
        query.check_parameters()?;
        let has_dataset = query.algebra.dataset().is_some();
        if has_dataset && names.is_empty() {
            return self.ask(query, &[]);
        }
        let found = self.ask(
            &query
                .limits
                .time
                .into_iter()
                .fold(Query::trusted(STUDY_GRAPHS)?, Query::with_timeout),
            &[],
        )?;
        let mut graphs: Vec<_> = found
            .rows()
            .iter()
            .flatten()
            .flatten()
            .map(|graph| graph.as_str())
            .collect();
        let name = |graph: &str| unescape(split_name(graph).1).into_owned();
        let known: Vec<_> = graphs.iter().map(|graph| name(graph)).collect();
        if let Some(unknown) = names.iter().find(|wanted| !known.contains(wanted)) {
            let hint = did_you_mean(unknown, known.iter().map(String::as_str));
            return Err(self
                .client
                .error(&format!("there is no study {}", quoted(unknown)))
                .with_optional_hint(hint));
        }
        graphs.retain(|graph| names.is_empty() || names.contains(&name(graph)));
        // With no study of ours there, the server's own default graph stands.
        graphs.extend((!graphs.is_empty()).then_some(tg::VOCABULARY.as_str()));
        if has_dataset {
            // Servers differ on whether a request's graphs overrule FROM, so the query itself is
            // narrowed.
            let graphs: Vec<_> = graphs.into_iter().map(NamedNode::new_unchecked).collect();
            return self.ask(&query.clone().within(&graphs), &[]);
        }
        self.ask(query, &graphs)
    }

    fn ask(&self, query: &Query, graphs: &[&str]) -> Result<Answer> {
        let mut form = form_urlencoded::Serializer::new(String::new());
        form.append_pair("query", &query.portable_text());
        for graph in graphs {
            form.append_pair("default-graph-uri", graph)
                .append_pair("named-graph-uri", graph);
        }
        let accept = if query.gives_graph() {
            TURTLE
        } else {
            "application/sparql-results+json"
        };
        let form = form.finish();
        let content = Some(("application/x-www-form-urlencoded", form.as_bytes()));
        let timeout = query.limits.time;
        let reply = self.client.send(&Exchange {
            method: Method::POST,
            parameter: None,
            content,
            accept,
            timeout,
        })?;
        if reply.is_web_page {
            return Err(self
                .client
                .web_page_error("it answered with a web page, not with the query's answer"));
        }
        let body = reply.body;
        let unreadable = |cause: &dyn fmt::Display| {
            self.client
                .error(&format!("the answer is not {accept}: {cause}"))
        };
        let results = if query.gives_graph() {
            let triples = RdfParser::from_format(RdfFormat::Turtle)
                .for_slice(&body)
                .map(|quad| quad.map(Triple::from));
            let triples = triples
                .collect::<Result<Vec<_>, _>>()
                .map_err(|error| unreadable(&error))?;
            QueryResults::Graph(QueryTripleIter::new(triples.into_iter().map(Ok)))
        } else {
            QueryResultsParser::from_format(QueryResultsFormat::Json)
                .for_slice(&body)
                .map_err(|error| unreadable(&error))?
                .into()
        };
        Answer::collect(results, None)
    }
}

fn lines<'a>(triples: impl Iterator<Item = TripleRef<'a>>) -> Result<Vec<u8>> {
    let mut serializer = Serializer::new(Format::NTriples, &[], None, Vec::new())?;
    serializer.write_in(GraphNameRef::DefaultGraph, triples)?;
    serializer.finish()
}
