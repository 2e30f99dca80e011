//! Someone else's SPARQL server, to publish graphs to and to query.

mod client;
mod links;
mod outgoing;
mod push;

use std::fmt;
use std::sync::Arc;

use base64::Engine;
use client::{Client, Exchange};
use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::sparql::results::{QueryResultsFormat, QueryResultsParser};
use oxigraph::sparql::{QueryResults, QueryTripleIter};
use oxrdf::Triple;
use ureq::http::Method;

use crate::base::choice::choose;
use crate::base::{Candidate, Diagnostic, Error, Result};
use crate::link::Profile;
use crate::query::{Answer, AnswerFormat, Needs, Query, Value};
use crate::rdf::{Format, named_node, split_name, tg, unescape};
use crate::studies::Studies;
use crate::study::Converter;

const TURTLE: &str = "text/turtle";
const STUDY_GRAPHS: &str = "SELECT DISTINCT ?graph ?label ?profile WHERE { GRAPH ?graph { ?document tg:model ?model \
    OPTIONAL { ?document rdfs:label ?label } OPTIONAL { ?document tg:profile ?profile } } }";

struct PushedStudy {
    graph: String,
    is_labelled: bool,
    is_lean: bool,
}

/// A SPARQL 1.1 Graph Store endpoint to push to, or a query endpoint to ask. Certificates are
/// checked against the system's, and redirects are not followed.
///
/// ```no_run
/// use trialgraph::{Endpoint, Store};
///
/// let endpoint = Endpoint::new("https://graphs.example.org/store")?.with_token("secret");
/// endpoint.push(&Store::open(".trialgraph")?, &[], |graph, _| println!("{graph}"))?;
/// # Ok::<(), trialgraph::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Endpoint {
    client: Client,
    profile: Profile,
    replaces: bool,
    base: Option<String>,
    only_latest: bool,
    listener: Option<Arc<Listener>>,
}

type Listener = dyn Fn(&Diagnostic) + Send + Sync;

impl fmt::Debug for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Endpoint")
            .field("url", &self.client.shown_url())
            .finish_non_exhaustive()
    }
}

impl Endpoint {
    /// An endpoint at an `http` or `https` address.
    ///
    /// # Errors
    /// If the address is malformed, or is neither `http` nor `https`.
    pub fn new(url: &str) -> Result<Self> {
        Client::new(url).map(|client| Self {
            client,
            profile: Profile::Full,
            replaces: false,
            base: None,
            only_latest: false,
            listener: None,
        })
    }

    /// Signs in with a bearer token.
    pub fn with_token(self, token: &str) -> Self {
        Self {
            client: self.client.signed_in(format!("Bearer {token}"), &[token]),
            ..self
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
            ..self
        }
    }

    /// How much of each study [`Endpoint::push`] sends.
    pub fn with_profile(self, profile: Profile) -> Self {
        Self { profile, ..self }
    }

    /// Whether [`Endpoint::push`] replaces other content that the server has under a study's IRI.
    pub fn with_replace(self, replaces: bool) -> Self {
        Self { replaces, ..self }
    }

    /// Has [`Endpoint::push`] give the studies IRIs that start with this base. The store itself does not change.
    pub fn with_base(self, iri: impl Into<String>) -> Self {
        Self {
            base: Some(iri.into()),
            ..self
        }
    }

    /// Whether [`Endpoint::push`] leaves out each study that has a later version among those to be pushed.
    pub fn with_only_latest(self, only_latest: bool) -> Self {
        Self {
            only_latest,
            ..self
        }
    }

    /// Tells `listener` of each note and warning of a push.
    pub fn with_listener(self, listener: impl Fn(&Diagnostic) + Send + Sync + 'static) -> Self {
        Self {
            listener: Some(Arc::new(listener)),
            ..self
        }
    }

    fn say(&self, diagnostic: &Diagnostic) {
        if let Some(listener) = &self.listener {
            listener(diagnostic);
        }
    }

    /// Answers a query over the union of the vocabulary, the links and the named studies, or all
    /// that were pushed there.
    ///
    /// # Errors
    /// If the server cannot be reached, refuses the query, or lacks a named study.
    pub fn query(&self, query: &Query, names: &[String]) -> Result<Answer> {
        query.check_parameters()?;
        if query.infers {
            return Err(Error::usage(
                "inference works on files and on the store, but not at an endpoint",
            ));
        }
        let has_dataset = query.algebra.dataset().is_some();
        if has_dataset && names.is_empty() {
            return self.ask(query, &[]);
        }
        let studies = self.studies(query, names)?;
        let falls_short = |study: &PushedStudy| {
            query.is_named() && !study.is_labelled || query.needs_order() && study.is_lean
        };
        if query.pairs_all || studies.iter().any(falls_short) {
            return self.answer_here(query, &studies);
        }
        let mut graphs: Vec<_> = studies.iter().map(|study| study.graph.as_str()).collect();
        // If no study was pushed to the server, the query reads the server's default graph.
        if !graphs.is_empty() {
            graphs.extend([tg::VOCABULARY.as_str(), tg::LINKS.as_str()]);
        }
        if has_dataset {
            // Servers differ on whether a request's graphs overrule FROM, so the query itself is
            // narrowed.
            let graphs: Vec<_> = graphs.into_iter().map(named_node).collect();
            return self.ask(&query.clone().within(&graphs), &[]);
        }
        let mut answer = self.ask(query, &graphs)?;
        if !graphs.is_empty()
            && let Some(mut further) = query.for_remarks(|_| true)?
        {
            further.limits.time = query.limits.time;
            answer.remarks = self.ask(&further, &graphs)?.rows().to_vec();
        }
        Ok(answer)
    }

    /// Asks a helper query, with the time limit of the user's query.
    fn ask_for(&self, query: &Query, text: &str, graphs: &[&str]) -> Result<Answer> {
        let mut request = Query::trusted(text)?;
        request.limits.time = query.limits.time;
        self.ask(&request, graphs)
    }

    fn studies(&self, query: &Query, names: &[String]) -> Result<Vec<PushedStudy>> {
        let found = self.ask_for(query, STUDY_GRAPHS, &[])?;
        let study = |row: &Vec<Option<Value>>| {
            let has = |column: usize| row.get(column).is_some_and(Option::is_some);
            Some(PushedStudy {
                graph: row.first()?.as_ref()?.as_str().to_owned(),
                is_labelled: has(1),
                is_lean: has(2),
            })
        };
        let mut studies: Vec<_> = found.rows().iter().filter_map(study).collect();
        studies.sort_by(|a, b| a.graph.cmp(&b.graph));
        studies.dedup_by(|a, b| a.graph == b.graph);
        let known: Vec<_> = studies
            .iter()
            .map(|study| unescape(split_name(&study.graph).1).into_owned())
            .collect();
        let candidates: Vec<_> = known.iter().map(|name| Candidate::new(name, &[])).collect();
        let mut chosen = Vec::new();
        for name in names {
            let refused = |error: Error| {
                self.client
                    .error(&error.to_string())
                    .with_optional_hint(error.hint().map(str::to_owned))
            };
            chosen.extend(choose(name, &candidates, "there is no study").map_err(refused)?);
        }
        let wanted = studies
            .into_iter()
            .zip(0..)
            .filter(|(_, place)| names.is_empty() || chosen.contains(place));
        Ok(wanted.map(|(study, _)| study).collect())
    }

    /// Fetches the studies and answers from them: for links that the server lacks, for lean
    /// studies, and for graphs that an earlier release pushed, which have no labels.
    fn answer_here(&self, query: &Query, studies: &[PushedStudy]) -> Result<Answer> {
        let mut fetched = Vec::new();
        for PushedStudy { graph, .. } in studies {
            let mut lines = Vec::new();
            self.ask_for(query, "CONSTRUCT WHERE { ?s ?p ?o }", &[graph])?
                .write(AnswerFormat::Rdf(Format::NTriples), &mut lines)?;
            let counted = self.ask_for(
                query,
                "SELECT (COUNT(*) AS ?triples) WHERE { ?s ?p ?o }",
                &[graph],
            )?;
            let count = counted
                .rows()
                .iter()
                .flatten()
                .flatten()
                .find_map(|count| count.as_str().parse().ok());
            if count > Some(memchr::memchr_iter(b'\n', &lines).count()) {
                let error = self
                    .client
                    .error(&format!("it gives only a part of <{graph}>"));
                return Err(error.with_remedy(
                    "partial-graph",
                    "push the studies again, after pairing any that need it",
                ));
            }
            fetched.push(Arc::new(
                Converter::new().convert_reader(graph, &lines[..])?,
            ));
        }
        Studies::in_memory(fetched)
            .dataset(Needs::properties_of(query))?
            .query(query)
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
        if let Some(most) = reply.cut_at
            && own_limit(query).is_none_or(|limit| limit > most)
        {
            return Err(self
                .client
                .row_limit_error(&format!("it cut the answer off after {most} rows")));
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

/// The number after the query's outermost LIMIT.
fn own_limit(query: &Query) -> Option<usize> {
    match &query.algebra {
        spargebra::Query::Select {
            pattern: spargebra::algebra::GraphPattern::Slice { length, .. },
            ..
        } => *length,
        _ => None,
    }
}
