//! Keeps the graph `tg:links` of an Oxigraph store in step with its studies.

use std::collections::BTreeMap;

use oxigraph::store::Store;

use super::failed;
use crate::Result;
use crate::link::{self, Member, Pair, Pairing};
use crate::rdf::graph::Graph;
use crate::rdf::vocabulary::tg;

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

    pub(super) fn remove(&mut self, graph: &str) {
        self.is_stale |= self.members.remove(graph).is_some();
    }

    pub(super) fn pair(&mut self, pair: Pair) {
        self.pairs.push(pair);
        self.is_stale = true;
    }

    pub(super) fn has_pairs(&self) -> bool {
        !self.pairs.is_empty()
    }

    /// Writes the links again if anything has changed.
    pub(super) fn refresh(&mut self, store: &Store) -> Result<()> {
        if self.is_stale {
            replace(
                store,
                &link::links(self.members.values(), Pairing::Named(&self.pairs))?,
            )?;
            self.is_stale = false;
        }
        Ok(())
    }

    /// A copy of the store in which each protocol is paired with each definition. Other queries may
    /// be reading the store itself.
    pub(super) fn with_all_pairs(
        &self,
        store: &Store,
        is_wanted: impl Fn(&str) -> bool,
    ) -> Result<Store> {
        let copy = Store::new().map_err(failed)?;
        let mut transaction = copy.start_transaction().map_err(failed)?;
        for quad in store {
            let quad = quad.map_err(failed)?;
            if is_wanted(quad.predicate.as_str()) {
                transaction.insert(&quad);
            }
        }
        transaction.commit().map_err(failed)?;
        replace(&copy, &link::links(self.members.values(), Pairing::All)?)?;
        Ok(copy)
    }
}

/// Without links there is no such graph.
pub(crate) fn replace(store: &Store, links: &Graph) -> Result<()> {
    let mut transaction = store.start_transaction().map_err(failed)?;
    transaction.remove_named_graph(tg::LINKS).map_err(failed)?;
    links
        .triples()
        .for_each(|triple| transaction.insert(triple.in_graph(tg::LINKS)));
    transaction.commit().map_err(failed)
}
