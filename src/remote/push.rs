//! Publishing a store's graphs through the Graph Store protocol. Other stores may push to the same server,
//! so nothing is sent before the server has said what it has under the graph's name.

use std::collections::BTreeMap;

use oxigraph::io::{RdfFormat, RdfParser};
use oxrdf::dataset::CanonicalizationAlgorithm;
use oxrdf::vocab::rdfs;
use oxrdf::{BlankNode, Graph, Literal, LiteralRef, Triple, TripleRef};
use rustc_hash::FxHashSet;
use spareval::ExpressionTerm;
use ureq::http::Method;

use super::client::{Exchange, Reply};
use super::links::{Known, mentions};
use super::outgoing::Outgoing;
use super::{Endpoint, TURTLE};
use crate::base::{Diagnostic, Result, at_most};
use crate::enrich::MappingMode;
use crate::link::{LinkPart, Member, NamedGraphs, Share};
use crate::rdf::{Format, named_ref, tg};
use crate::store::{Store, StoredStudy, in_chunks};
use crate::studies::Studies;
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
        let (mut chosen, source) = (
            store.select(names)?,
            Outgoing::new(store, self.base.as_deref())?,
        );
        let mut superseded = Vec::new();
        if self.only_latest {
            let latest = Studies::selected(store, names)?.only_latest()?;
            superseded.extend(
                chosen
                    .extract_if(.., |entry| latest.is_left_out(&entry.name))
                    .map(|entry| entry.name),
            );
        }
        let graphs = NamedGraphs::new(store.mappings_for(&chosen)?)
            .with_form(MappingMode::Links, self.profile);
        let (mut known, mut shares) = (Known::default(), Vec::new());
        let (mut pushed, mut refused) = (Vec::new(), Vec::new());
        for (study, entry) in
            in_chunks(&chosen, |entry| outgoing(&graphs, &source.study(entry)?)).zip(&chosen)
        {
            let graph = source.graph(entry)?;
            let ((triples, share), theirs) = (study?, self.get(&graph)?);
            let is_same = are_same(&triples, &theirs);
            // A graph of which the study has every triple may be the start of that study.
            if !is_same
                && !is_of_file(entry, &graph, &theirs)
                && !lacking(&theirs, &triples).is_empty()
            {
                if !self.replaces {
                    refused.push(format!("<{graph}>"));
                    continue;
                }
                known.replaced.insert(graph.clone());
            }
            if !is_same {
                self.put(&graph, &triples)?;
            }
            done(&graph, !is_same);
            known.pushed.insert(graph);
            pushed.push(entry.clone());
            shares.push(share);
        }
        if !pushed.is_empty() || refused.is_empty() {
            let mut others = BTreeMap::new();
            for entry in store.list()? {
                others.insert(source.graph(&entry)?, entry);
            }
            others.retain(|graph, _| !known.pushed.contains(graph));
            // The model of a study that was refused must stay here too.
            let graphs = NamedGraphs::new(store.mappings_for(&pushed)?)
                .with_form(MappingMode::Links, self.profile);
            shares.into_iter().for_each(|share| graphs.add(share));
            self.push_links(
                &source,
                &others,
                &superseded,
                &mut known,
                &graphs,
                &mut done,
            )?;
            let mut in_use =
                FxHashSet::from_iter(graphs.vocabulary()?.triples().map(TripleRef::into_owned));
            let mut unsent = FxHashSet::from_iter(others.keys().map(String::as_str));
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
        source: &Outgoing<'_>,
        others: &BTreeMap<String, StoredStudy>,
        superseded: &[String],
        known: &mut Known,
        graphs: &NamedGraphs,
        done: &mut impl FnMut(&str, bool),
    ) -> Result<()> {
        let (theirs, mut unasked) = (self.get(tg::LINKS.as_str())?, others.clone());
        for entry in others.values() {
            graphs.link(source.member(entry)?);
        }
        let links = |part| {
            graphs
                .links(part)
                .map(|graph| Vec::from_iter(graph.triples().map(Triple::from)))
        };
        let (mut ours, mut kept) = (links(LinkPart::Outlines)?, Vec::new());
        loop {
            let neighbours = known.neighbours(ours.iter().chain(&theirs), |graph| {
                unasked.contains_key(graph)
            });
            if neighbours.is_empty() {
                break;
            }
            for (graph, entry) in neighbours
                .iter()
                .filter_map(|graph| unasked.remove_entry(graph))
            {
                let (on_server, is_superseded) =
                    (self.get(&graph)?, superseded.contains(&entry.name));
                if is_of_file(&entry, &graph, &on_server)
                    || are_same(&outgoing(graphs, &source.study(&entry)?)?.0, &on_server)
                {
                    if is_superseded {
                        kept.push(entry.name);
                    }
                    known.on_server.insert(graph);
                } else if is_superseded {
                    graphs.link(source.member(&entry)?.map(Member::left_out));
                } else {
                    graphs.unlink(&graph);
                }
            }
            ours = links(LinkPart::Outlines)?;
        }
        unasked.keys().for_each(|graph| graphs.unlink(graph));
        ours.extend(links(LinkPart::Revisions)?);
        known.refresh_versions(&ours);
        let merged = known.merged(&ours, &theirs);
        if !kept.is_empty() {
            let message = format!(
                "the server keeps the earlier versions that it had, without tg:latest: {}",
                at_most(5, kept).join(", ")
            );
            self.say(&Diagnostic::note("versions-on-server", message));
        }
        known
            .warnings(&merged)
            .iter()
            .for_each(|warning| self.say(warning));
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
fn is_of_file(entry: &StoredStudy, graph: &str, triples: &[Triple]) -> bool {
    let source = format!("{graph}/source");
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
