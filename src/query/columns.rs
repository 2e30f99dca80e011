//! A graph as a column for each property, so that a query can take only the properties that it names.

use std::sync::Arc;

use Direction::{Backward, Forward};
use indexmap::IndexMap;
use oxrdf::{Term, TermRef};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use spareval::ExpressionTerm;

use super::footprint::Needs;
use super::numbering::Nodes;
use crate::base::Result;
use crate::enrich::annotations::stand_in_entries;
use crate::enrich::{InUse, is_lean};
use crate::link::{Member, NamedGraphs, Share};
use crate::rdf::graph::TermList;
use crate::rdf::{Graph, Statement, TermId, Terms, named_ref, term_text, tg};
use crate::study::Study;

/// The subjects and objects of one property. A number below the count of the graph's own nodes is the
/// place of such a node, and the numbers from there on are those of `terms`.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Column {
    pub(super) terms: TermList,
    pub(super) pairs: Vec<[u32; 2]>,
}

pub(crate) struct Columns {
    pub(crate) nodes: Arc<Nodes>,
    pub(crate) by_property: Vec<(String, Column)>,
}

/// What a dataset takes from a study.
pub(crate) struct StudyColumns {
    pub(crate) graph: String,
    pub(crate) columns: Columns,
    /// For a lean study, the entries of its lists, which only the named queries see.
    pub(crate) stand_ins: Option<Columns>,
    pub(crate) share: Share,
}

impl StudyColumns {
    pub(crate) fn of(study: &Study, graphs: &NamedGraphs, needs: &Needs) -> Result<Self> {
        let mapped = graphs.of_study(study)?.mapped;
        let terms = (mapped.term_count(), |id| mapped.term(id));
        // Numbering a study's own nodes pays only in a file, and for following nodes from column to column.
        let is_numbered = needs.is_for_file || needs.around.is_some();
        let mut columns = Columns::of(
            is_numbered.then(|| study.graph_iri()),
            mapped.about(mapped.subjects()),
            terms,
            needs,
        )?;
        columns.narrow(needs);
        let mut stand_ins = None;
        if needs.has(tg::ENTRY) && is_lean(&study.graph) {
            stand_ins = Some(Columns::of_graph(
                &stand_in_entries(&study.model.0, &study.graph)?,
                &Needs::all(),
            )?);
        }
        let share = Share {
            model: study.model.clone(),
            member: if needs.outline {
                Member::of(study)
            } else {
                None
            },
            in_use: InUse::of(&mapped, |property| needs.has(property)),
        };
        Ok(Self {
            graph: study.graph_iri().to_owned(),
            columns,
            stand_ins,
            share,
        })
    }
}

/// A number, date or boolean in its canonical form. Other terms have only one form.
pub(super) fn canonical(term: TermRef<'_>) -> Option<Term> {
    let is_typed = matches!(term, TermRef::Literal(literal)
        if literal.language().is_none() && literal.datatype() != oxrdf::vocab::xsd::STRING);
    is_typed.then(|| ExpressionTerm::from(term.into_owned()).into())
}

impl Columns {
    /// For a graph without nodes of its own.
    pub(crate) fn of_graph(graph: &Graph, needs: &Needs) -> Result<Self> {
        let triples = graph.statements().iter().map(Statement::ids);
        Self::of(
            None,
            triples,
            (graph.terms().len(), |id| graph.term(id)),
            needs,
        )
    }

    /// The IRIs of the graph's own nodes start with `graph`. `term` reads the ids of the triples, which are
    /// below `term_count`.
    fn of<'a>(
        graph: Option<&str>,
        triples: impl Iterator<Item = [TermId; 3]>,
        (term_count, term): (usize, impl Fn(TermId) -> TermRef<'a>),
        needs: &Needs,
    ) -> Result<Self> {
        let mut by_property = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
        for [subject, property, object] in triples {
            by_property
                .entry(property)
                .or_default()
                .push([subject, object]);
        }
        by_property.retain(|property, _| needs.has(named_ref(term_text(term(*property)))));

        let (mut is_seen, mut endings) = (vec![false; term_count], Vec::new());
        for &id in by_property.values().flatten().flatten() {
            if !std::mem::replace(&mut is_seen[id.index()], true)
                && let (Some(graph), TermRef::NamedNode(node)) = (graph, term(id))
                && let Some(ending) = node
                    .as_str()
                    .strip_prefix(graph)
                    .and_then(|rest| rest.strip_prefix('/'))
            {
                endings.push((ending, id));
            }
        }
        endings.sort_unstable();
        let nodes = Nodes::new(
            graph.unwrap_or_default(),
            endings.iter().map(|(ending, _)| *ending),
        )?;
        let mut own_numbers = vec![None; term_count];
        for ((_, id), number) in endings.iter().zip(0..) {
            own_numbers[id.index()] = Some(number);
        }

        // Literals such as `01` and `1` become the same term, as they do in Oxigraph's store.
        let (mut typed, mut normal_forms) = (Terms::default(), vec![None; term_count]);
        let (mut numbers, mut seen, mut columns) =
            (FxHashMap::default(), FxHashSet::default(), Vec::new());
        for (property, pairs) in by_property {
            let mut column = Column::default();
            numbers.clear();
            seen.clear();
            let mut number = |id: TermId| {
                let normal = *normal_forms[id.index()].get_or_insert_with(|| {
                    canonical(term(id)).map(|normal| typed.add(normal.as_ref()))
                });
                *numbers.entry(normal.ok_or(id)).or_insert_with(|| {
                    let place = column
                        .terms
                        .push(normal.map_or_else(|| term(id), |normal| typed.get(normal)));
                    (endings.len() + place.index()) as u32
                })
            };
            for pair in pairs {
                let pair = pair.map(|id| own_numbers[id.index()].unwrap_or_else(|| number(id)));
                if seen.insert(pair) {
                    column.pairs.push(pair);
                }
            }
            columns.push((term_text(term(property)).to_owned(), column));
        }
        Ok(Self {
            nodes: Arc::new(nodes),
            by_property: columns,
        })
    }

    /// Columns that were read from a file, if they have a term for each of their numbers.
    pub(crate) fn checked(nodes: Nodes, by_property: Vec<(String, Column)>) -> Option<Self> {
        for (_, column) in &by_property {
            let count = nodes.len() + column.terms.len();
            if !column.terms.is_sound()
                || column
                    .pairs
                    .iter()
                    .flatten()
                    .any(|number| *number as usize >= count)
            {
                return None;
            }
        }
        Some(Self {
            nodes: Arc::new(nodes),
            by_property,
        })
    }

    #[cfg(feature = "rocksdb")]
    pub(crate) fn quads(&self, graph: &str) -> Vec<oxrdf::Quad> {
        let own = Vec::from_iter((0..self.nodes.len()).map(|place| self.nodes.iri(place)));
        let mut quads = Vec::new();
        for (property, column) in &self.by_property {
            let term = |number: u32| match own.get(number as usize) {
                Some(node) => node.into(),
                None => column.terms.get(TermId::at(number as usize - own.len())),
            };
            let property = named_ref(property).into();
            let triples = column.pairs.iter().filter_map(|&[subject, object]| {
                crate::rdf::triple_of([term(subject), property, term(object)])
            });
            quads.extend(triples.map(|triple| triple.in_graph(named_ref(graph)).into_owned()));
        }
        quads
    }

    /// Drops the triples that no pattern of the query can match.
    pub(crate) fn narrow(&mut self, needs: &Needs) {
        self.by_property
            .retain(|(property, _)| needs.has(named_ref(property)));
        for (property, column) in &mut self.by_property {
            let Some(objects) = needs.objects.get(property) else {
                continue;
            };
            let number = |object: &Term| {
                let is_object =
                    |place: &usize| column.terms.get(TermId::at(*place)) == object.as_ref();
                let own = match object {
                    Term::NamedNode(node) => self.nodes.place(node.as_str()),
                    _ => None,
                };
                own.or_else(|| Some(self.nodes.len() + (0..column.terms.len()).find(is_object)?))
            };
            let numbers = Vec::from_iter(objects.iter().filter_map(number));
            column
                .pairs
                .retain(|[_, object]| numbers.contains(&(*object as usize)));
        }
        if let Some(value) = &needs.around {
            self.keep_around(value);
        }
        self.by_property
            .retain(|(_, column)| !column.pairs.is_empty());
    }

    /// Keeps the triples of the nodes up to three steps before the value or, if the value is a concept's
    /// IRI, before its code. Also keeps those of the nodes one step on, and of nodes such as the document,
    /// which are not among the graph's own.
    fn keep_around(&mut self, value: &str) {
        let own = self.nodes.len();
        // Only the graph's own nodes can be followed from one column to another, so all other terms count
        // as one node. That may keep too much, but never too little.
        let place = |number: u32| own.min(number as usize);
        let mut is_kept = vec![false; own + 1];
        for (_, Column { terms, pairs }) in &self.by_property {
            let term =
                |number: u32| Some(terms.get(TermId::at((number as usize).checked_sub(own)?)));
            let is_value = |number: &u32| {
                let before = term(*number).and_then(|term| value.strip_suffix(term_text(term)));
                before.is_some_and(|before| before.is_empty() || before.ends_with(['#', '_']))
            };
            let values = Vec::from_iter((own as u32..).take(terms.len()).filter(is_value));
            for [subject, object] in pairs {
                if values.contains(object) {
                    is_kept[place(*subject)] = true;
                }
            }
        }
        for step in [Backward, Backward, Forward] {
            let is_reached = is_kept.clone();
            for (_, column) in &self.by_property {
                for &[subject, object] in &column.pairs {
                    let (from, to) = match step {
                        Backward => (object, subject),
                        Forward => (subject, object),
                    };
                    if is_reached[place(from)] {
                        is_kept[place(to)] = true;
                    }
                }
            }
        }
        is_kept[own] = true;
        for (_, column) in &mut self.by_property {
            column.pairs.retain(|[subject, _]| is_kept[place(*subject)]);
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Direction {
    Backward,
    Forward,
}
