//! The numbers of a dataset's terms.
//!
//! Most terms of a study are the IRIs of its own nodes, which start with the IRI of its graph. A
//! study brings those as a sorted set, and gets a block of numbers for the whole set at once. So a query
//! over millions of nodes reads the IRIs of only the nodes that it shows.

use std::sync::Arc;

use oxrdf::{NamedNode, Term, TermRef};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::rdf::{TermId, Terms, named_node};

/// The IRIs that start with a graph's IRI and a slash, each with its place in their order.
#[derive(Default)]
pub(crate) struct Nodes {
    prefix: String,
    /// `None` if there are none, since even an empty map takes a megabyte to build.
    endings: Option<fst::Map<Vec<u8>>>,
}

impl Nodes {
    /// `endings` are what follows the slash, in order and each once.
    pub(super) fn new<'a>(
        graph: &str,
        endings: impl ExactSizeIterator<Item = &'a str>,
    ) -> std::io::Result<Self> {
        let endings = (endings.len() > 0).then(|| fst::Map::from_iter(endings.zip(0..)));
        let endings = endings.transpose().map_err(std::io::Error::other)?;
        Ok(Self {
            prefix: format!("{graph}/"),
            endings,
        })
    }

    pub(crate) fn from_bytes(graph: &str, bytes: Vec<u8>) -> Option<Self> {
        if bytes.is_empty() {
            return Some(Self::default());
        }
        Some(Self {
            prefix: format!("{graph}/"),
            endings: Some(fst::Map::new(bytes).ok()?),
        })
    }

    pub(crate) fn as_bytes(&self) -> &[u8] {
        self.endings
            .as_ref()
            .map_or(&[], |all| all.as_fst().as_bytes())
    }

    pub(super) fn len(&self) -> usize {
        self.endings.as_ref().map_or(0, fst::Map::len)
    }

    pub(super) fn place(&self, iri: &str) -> Option<usize> {
        Some(
            self.endings
                .as_ref()?
                .get(iri.strip_prefix(&self.prefix)?)? as usize,
        )
    }

    pub(super) fn iri(&self, place: usize) -> NamedNode {
        let ending = self
            .endings
            .as_ref()
            .and_then(|all| all.as_fst().get_key(place as u64))
            .unwrap_or_default();
        named_node([&*self.prefix, &*String::from_utf8_lossy(&ending)].concat())
    }
}

#[derive(Clone)]
struct Block {
    nodes: Arc<Nodes>,
    /// The number of the block's first node.
    first: usize,
    /// How many single terms have lower numbers.
    singles_before: usize,
}

impl Block {
    /// How many numbers this block and the earlier blocks take.
    fn taken(&self) -> usize {
        self.first + self.nodes.len() - self.singles_before
    }
}

/// Gives the numbers from 0 up, and to no term twice.
#[derive(Clone, Default)]
pub(super) struct Numbering {
    /// The terms that are in no block.
    singles: Terms,
    blocks: Vec<Block>,
    by_prefix: FxHashMap<String, usize>,
    /// The prefixes under which some IRI has a number, as far as the first `examined` singles go.
    prefixes_in_use: FxHashSet<String>,
    examined: usize,
}

/// Each start of the IRI that ends with a slash, the longest first.
fn prefixes(iri: &str) -> impl Iterator<Item = &str> {
    memchr::memrchr_iter(b'/', iri.as_bytes()).map(|slash| &iri[..=slash])
}

fn note_prefixes(in_use: &mut FxHashSet<String>, iri: &str) {
    for prefix in prefixes(iri) {
        if in_use.contains(prefix) {
            break;
        }
        in_use.insert(prefix.to_owned());
    }
}

impl Numbering {
    pub(super) fn len(&self) -> usize {
        self.singles.len() + self.blocks.last().map_or(0, Block::taken)
    }

    fn block_around(&self, iri: &str) -> Option<&Block> {
        self.blocks.first()?;
        prefixes(iri).find_map(|prefix| Some(&self.blocks[*self.by_prefix.get(prefix)?]))
    }

    fn find_in_block(&self, term: TermRef<'_>) -> Option<TermId> {
        let TermRef::NamedNode(node) = term else {
            return None;
        };
        let block = self.block_around(node.as_str())?;
        Some(TermId::at(block.first + block.nodes.place(node.as_str())?))
    }

    fn of_single(&self, single: TermId) -> TermId {
        let earlier = self
            .blocks
            .partition_point(|block| block.singles_before <= single.index());
        TermId::at(single.index() + self.blocks[..earlier].last().map_or(0, Block::taken))
    }

    pub(super) fn find(&self, term: TermRef<'_>) -> Option<TermId> {
        self.find_in_block(term)
            .or_else(|| Some(self.of_single(self.singles.find(term)?)))
    }

    pub(super) fn add(&mut self, term: TermRef<'_>) -> TermId {
        self.find_in_block(term).unwrap_or_else(|| {
            let single = self.singles.add(term);
            self.of_single(single)
        })
    }

    /// Numbers all the nodes in their order, and gives the first number. That cannot be done if some of
    /// the nodes may have a number already, as when RDF from outside has named a node.
    pub(super) fn add_block(&mut self, nodes: &Arc<Nodes>) -> Option<usize> {
        for single in (self.examined..self.singles.len()).map(TermId::at) {
            if let TermRef::NamedNode(node) = self.singles.get(single) {
                note_prefixes(&mut self.prefixes_in_use, node.as_str());
            }
        }
        self.examined = self.singles.len();
        if self.prefixes_in_use.contains(&nodes.prefix)
            || self.block_around(&nodes.prefix).is_some()
        {
            return None;
        }
        note_prefixes(&mut self.prefixes_in_use, &nodes.prefix);
        self.by_prefix
            .insert(nodes.prefix.clone(), self.blocks.len());
        let first = self.len();
        self.blocks.push(Block {
            nodes: Arc::clone(nodes),
            first,
            singles_before: self.singles.len(),
        });
        Some(first)
    }

    pub(super) fn term(&self, id: TermId) -> Term {
        let started = self
            .blocks
            .partition_point(|block| block.first <= id.index());
        match self.blocks[..started].last() {
            Some(block) if id.index() < block.first + block.nodes.len() => {
                block.nodes.iri(id.index() - block.first).into()
            }
            earlier => self
                .singles
                .get(TermId::at(id.index() - earlier.map_or(0, Block::taken)))
                .into_owned(),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn each_iri_has_one_number_however_blocks_nest_and_interleave() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut path = |most| {
            Vec::from_iter((0..random.u8(1..=most)).map(|_| random.char('a'..='d').to_string()))
                .join("/")
        };
        let mut blocks = 0;
        for _ in 0..300 {
            let (mut numbering, mut numbers) = (Numbering::default(), FxHashMap::default());
            for _ in 0..6 {
                let (graph, endings) = (
                    format!("urn:{}", path(3)),
                    BTreeSet::from_iter((0..5).map(|_| path(2))),
                );
                let nodes =
                    Arc::new(Nodes::new(&graph, endings.iter().map(String::as_str)).unwrap());
                let first = numbering.add_block(&nodes);
                blocks += usize::from(first.is_some());
                let in_block = first.iter().flat_map(|first| {
                    endings
                        .iter()
                        .map(|ending| format!("{graph}/{ending}"))
                        .zip((*first..).map(TermId::at))
                });
                let single = NamedNode::new_unchecked(format!("urn:{}", path(4)));
                let number = numbering.add((&single).into());
                for (iri, number) in in_block.chain([(single.into_string(), number)]) {
                    assert_eq!(*numbers.entry(iri).or_insert(number), number);
                }
            }
            assert_eq!(numbering.len(), numbers.len());
            for (iri, number) in numbers {
                let term = Term::from(NamedNode::new_unchecked(iri));
                assert_eq!(
                    (numbering.find(term.as_ref()), numbering.term(number)),
                    (Some(number), term)
                );
            }
        }
        assert!(blocks > 600, "{blocks}");
    }
}
