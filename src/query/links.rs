//! Keeps a dataset's graph `tg:links` in step with its studies.

use std::collections::BTreeMap;

use crate::base::error::Result;
use crate::link::{self, Member, Pair, Pairing};
use crate::rdf::graph::Graph;

#[derive(Default)]
pub(super) struct LinkedStudies {
    /// By graph.
    members: BTreeMap<String, Member>,
    pairs: Vec<Pair>,
    is_stale: bool,
}

impl LinkedStudies {
    pub(super) fn add(&mut self, graph: &str, member: Member) {
        self.members.insert(graph.to_owned(), member);
        self.is_stale = true;
    }

    pub(super) fn pair(&mut self, pair: Pair) {
        self.pairs.push(pair);
        self.is_stale = true;
    }

    pub(super) fn has_pairs(&self) -> bool {
        !self.pairs.is_empty()
    }

    /// The links, or `None` if they have not changed since the last call.
    pub(super) fn changed_links(&mut self) -> Result<Option<Graph>> {
        if !self.is_stale {
            return Ok(None);
        }
        let links = link::links(self.members.values(), Pairing::Named(&self.pairs))?;
        self.is_stale = false;
        Ok(Some(links))
    }

    /// The links if each protocol is paired with each definition.
    pub(super) fn of_all_pairs(&self) -> Result<Graph> {
        link::links(self.members.values(), Pairing::All)
    }
}
