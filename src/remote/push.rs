//! Publishing a store's graphs through the Graph Store protocol. Other stores may push to the same server,
//! so nothing is sent before the server has said what it has under the graph's name.

use oxigraph::io::{RdfFormat, RdfParser};
use oxrdf::dataset::CanonicalizationAlgorithm;
use oxrdf::vocab::rdfs;
use oxrdf::{BlankNode, Graph, Literal, LiteralRef, Triple, TripleRef};
use rustc_hash::FxHashSet;
use spareval::ExpressionTerm;
use ureq::http::Method;

use super::client::{Exchange, Reply};
use super::links::{Known, mentions};
use super::{Endpoint, TURTLE};
use crate::base::Result;
use crate::enrich::MappingMode;
use crate::link::{Member, NamedGraphs, Share};
use crate::rdf::{Format, named_ref, tg};
use crate::store::{Derived, Store, StoredStudy};
use crate::study::Study;

impl Endpoint {
    /// Sends the graph of each named study, or of all, and adds their links and their vocabulary to those
    /// that the server has. `done` is told each graph's IRI, and whether the graph had to be sent.
    ///
    /// # Errors
    /// If a study cannot be read, or the server cannot be reached or refuses a graph. Also if the server has
    /// other content under a study's IRI, unless [`Endpoint::with_replace`]; the other studies are sent even then.
    pub fn push(
        &self,
        store: &Store,
        names: &[String],
        mut done: impl FnMut(&str, bool),
    ) -> Result<()> {
        let chosen = store.select(names)?;
        let graphs = NamedGraphs::new(store.mappings_for(&chosen)?)
            .with_form(MappingMode::Links, self.profile);
        let (mut known, mut shares) = (Known::default(), Vec::new());
        let (mut pushed, mut refused) = (Vec::new(), Vec::new());
        for (study, entry) in store
            .read_each(&chosen, |study| outgoing(&graphs, &study))
            .zip(&chosen)
        {
            let ((triples, share), theirs) = (study?, self.get(&entry.graph)?);
            let is_same = are_same(&triples, &theirs);
            // A graph of which the study has every triple may be the start of that study.
            if !is_same && !is_of_file(entry, &theirs) && !lacking(&theirs, &triples).is_empty() {
                if !self.replaces {
                    refused.push(format!("<{}>", entry.graph));
                    continue;
                }
                known.replaced.insert(entry.graph.clone());
            }
            if !is_same {
                self.put(&entry.graph, &triples)?;
            }
            done(&entry.graph, !is_same);
            known.pushed.insert(entry.graph.clone());
            pushed.push(entry.clone());
            shares.push(share);
        }
        if !pushed.is_empty() || refused.is_empty() {
            let mut others = store.list()?;
            others.retain(|entry| !known.pushed.contains(&entry.graph));
            // The model of a study that was refused must stay here too.
            let graphs = NamedGraphs::new(store.mappings_for(&pushed)?)
                .with_form(MappingMode::Links, self.profile);
            shares.into_iter().for_each(|share| graphs.add(share));
            self.push_links(store, &others, &mut known, &graphs, &mut done)?;
            let mut in_use =
                FxHashSet::from_iter(graphs.vocabulary()?.triples().map(TripleRef::into_owned));
            let mut unsent = FxHashSet::from_iter(others.iter().map(|entry| entry.graph.as_str()));
            unsent.retain(|graph| !known.on_server.contains(*graph));
            in_use.retain(|triple| !mentions(triple, &unsent));
            self.push_vocabulary(in_use, &mut done)?;
        }
        match &refused[..] {
            [] => Ok(()),
            graphs => Err(self
                .client
                .error(&format!("it has other content under {}", graphs.join(", ")))
                .with_remedy(
                    "name-on-server",
                    "replace the server's graph, or load the study under another name",
                )),
        }
    }

    /// A link must tell nothing of a study, or of a version of a study, that the server does not have. So each
    /// other study that the links lead to is fetched, and is left out unless the server has just that study.
    fn push_links(
        &self,
        store: &Store,
        others: &[StoredStudy],
        known: &mut Known,
        graphs: &NamedGraphs,
        done: &mut impl FnMut(&str, bool),
    ) -> Result<()> {
        let (theirs, mut unasked) = (self.get(tg::LINKS.as_str())?, others.to_vec());
        let derived = Derived::of(store)?;
        for entry in others {
            graphs.link(derived.member(entry)?);
        }
        let ours = loop {
            let ours = graphs.links()?;
            let ours = Vec::from_iter(ours.triples().map(TripleRef::into_owned));
            let neighbours = known.neighbours(ours.iter().chain(&theirs), &unasked);
            if neighbours.is_empty() {
                break ours;
            }
            for entry in
                Vec::from_iter(unasked.extract_if(.., |entry| neighbours.contains(&entry.graph)))
            {
                let on_server = self.get(&entry.graph)?;
                if is_of_file(&entry, &on_server)
                    || are_same(&outgoing(graphs, &store.read(&entry)?)?.0, &on_server)
                {
                    known.on_server.insert(entry.graph);
                } else {
                    graphs.unlink(&entry.graph);
                }
            }
        };
        let merged = known.merged(&ours, &theirs);
        let is_sent = self.change_shared(tg::LINKS.as_str(), &theirs, &merged)?;
        if !merged.is_empty() || is_sent {
            done(tg::LINKS.as_str(), is_sent);
        }
        Ok(())
    }

    /// Any triple of the server's vocabulary may serve a study of another store, so each stays.
    fn push_vocabulary(
        &self,
        ours: FxHashSet<Triple>,
        done: &mut impl FnMut(&str, bool),
    ) -> Result<()> {
        let theirs = self.get(tg::VOCABULARY.as_str())?;
        let mut all = lacking(&ours, &theirs);
        all.sort_by_cached_key(ToString::to_string);
        all.extend_from_slice(&theirs);
        let is_sent = self.change_shared(tg::VOCABULARY.as_str(), &theirs, &all)?;
        done(tg::VOCABULARY.as_str(), is_sent);
        Ok(())
    }

    /// Changes a graph that other stores share, and says whether anything was sent. A server may give back
    /// only the start of a graph without a word, as Virtuoso does, and a PUT would then erase the rest.
    fn change_shared(&self, graph: &str, theirs: &[Triple], wanted: &[Triple]) -> Result<bool> {
        if lacking(theirs, wanted).is_empty() {
            let new = lacking(wanted, theirs);
            if new.is_empty() {
                return Ok(false);
            }
            if !theirs.is_empty() && self.post(graph, &new)? {
                return Ok(true);
            }
        } else {
            // Only a graph that comes back whole is longer with one more triple. The PUT takes that triple out.
            let probe = Triple::new(
                BlankNode::default(),
                rdfs::COMMENT,
                Literal::from("a push is under way"),
            );
            if self.post(graph, &[probe])? && self.get(graph)?.len() <= theirs.len() {
                return Err(self.client.row_limit_error(&format!(
                    "it gives back only {} triples of <{graph}>, so the links there were not changed",
                    theirs.len()
                )));
            }
        }
        self.put(graph, wanted)?;
        Ok(true)
    }

    /// A graph that the server lacks has no triples. Some servers answer 404 for such a graph, and others 200.
    fn get(&self, graph: &str) -> Result<Vec<Triple>> {
        // A server that implements no GET at all serves no graph that could be lost.
        let Some(reply) = self.client.fetch(&Exchange::get(graph))? else {
            return Ok(Vec::new());
        };
        if reply.is_web_page {
            return Err(self
                .client
                .web_page_error("it answered with a web page, not with a graph"));
        }
        let quads = RdfParser::from_format(RdfFormat::Turtle)
            .lenient()
            .for_slice(&reply.body);
        let triples: Result<_, _> = quads.map(|quad| quad.map(Triple::from)).collect();
        triples.map_err(|error| {
            self.client
                .error(&format!("its graph <{graph}> is not Turtle: {error}"))
        })
    }

    fn send(&self, method: Method, graph: &str, body: &[u8]) -> Result<Reply> {
        self.client.send(&Exchange {
            method,
            content: Some((TURTLE, body)),
            accept: "*/*",
            ..Exchange::get(graph)
        })
    }

    /// Adds triples to a graph, and says whether the server took them. Some servers take only PUT.
    fn post(&self, graph: &str, triples: &[Triple]) -> Result<bool> {
        let reply = self.send(Method::POST, graph, &as_turtle(triples)?);
        Ok(reply.is_ok_and(|reply| !reply.is_web_page))
    }

    fn put(&self, graph: &str, triples: &[Triple]) -> Result<()> {
        let reply = self.send(Method::PUT, graph, &as_turtle(triples)?)?;
        // A login page answers with a web page too. Only the graph itself shows that it was stored.
        if reply.is_web_page
            && !self
                .get(graph)
                .is_ok_and(|theirs| are_same(triples, &theirs))
        {
            return Err(self.client.web_page_error(
                "it answered with a web page, and does not have the graph that was sent",
            ));
        }
        Ok(())
    }
}

/// A study's triples as they are sent, and what the study adds to the shared graphs.
fn outgoing(graphs: &NamedGraphs, study: &Study) -> Result<(Vec<Triple>, Share)> {
    let own = graphs.of_study(study)?;
    let share = Share {
        member: Member::of(study),
        ..Share::of(study, &own.mapped)
    };
    Ok((own.triples().map(TripleRef::into_owned).collect(), share))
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

/// N-Triples is Turtle, which every Graph Store must take.
fn as_turtle(triples: &[Triple]) -> Result<Vec<u8>> {
    crate::rdf::write::document(Format::NTriples, triples.iter().map(Triple::as_ref), [])
}

/// Whether a graph was converted from the very file that the study was loaded from. Another profile, or
/// another version of trialgraph, gives other triples for the same content.
fn is_of_file(entry: &StoredStudy, triples: &[Triple]) -> bool {
    let source = format!("{}/source", entry.graph);
    let checksum = TripleRef::new(
        named_ref(&source),
        tg::SHA256,
        LiteralRef::new_simple_literal(&entry.sha256),
    );
    triples.iter().any(|triple| triple.as_ref() == checksum)
}

/// A server may have written a number or a date in another form.
fn canonical(triple: &Triple) -> Triple {
    Triple::new(
        triple.subject.clone(),
        triple.predicate.clone(),
        ExpressionTerm::from(triple.object.clone()),
    )
}

/// Those of the triples that a graph lacks.
fn lacking<'a>(triples: impl IntoIterator<Item = &'a Triple>, graph: &[Triple]) -> Vec<Triple> {
    let present = FxHashSet::from_iter(graph.iter().map(canonical));
    let is_lacking = |triple: &&Triple| !present.contains(&canonical(triple));
    triples.into_iter().filter(is_lacking).cloned().collect()
}

fn are_same(ours: &[Triple], theirs: &[Triple]) -> bool {
    if ours.is_empty() || theirs.is_empty() {
        return ours.is_empty() && theirs.is_empty();
    }
    let has_blank_node =
        |triple: &Triple| triple.subject.is_blank_node() || triple.object.is_blank_node();
    let comparable = |triples: &[Triple]| {
        if !triples.iter().any(has_blank_node) {
            return FxHashSet::from_iter(triples.iter().map(canonical));
        }
        // A server gives blank nodes labels of its own.
        let mut graph = Graph::from_iter(triples.iter().map(canonical));
        graph.canonicalize(CanonicalizationAlgorithm::Unstable);
        graph.iter().map(TripleRef::into_owned).collect()
    };
    let (ours, theirs) = rayon::join(|| comparable(ours), || comparable(theirs));
    ours == theirs
}
