//! Studies in memory, for Oxigraph's engine to query.

use std::fmt;
use std::sync::{Arc, Mutex};

use oxrdf::vocab::rdfs;
use oxrdf::{NamedNode, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::columns::{Columns, StudyColumns};
use super::evaluate::{Source, evaluate};
use super::footprint::Needs;
use super::quads::Quads;
use super::{Answer, Query};
use crate::base::{Error, Result, locked};
use crate::enrich::mapped::{outside_classes, published_outside_classes};
use crate::link::{LinkPart, NamedGraphs, Pair};
use crate::mappings::Mappings;
use crate::rdf::tg;
use crate::study::Study;

/// Studies for Oxigraph to query, each in its named graph, with the vocabulary in one more and their
/// links in another. The default graph is their union.
///
/// ```
/// use trialgraph::{Converter, Dataset, Query};
///
/// let dataset = Dataset::new()?;
/// dataset.add(&Converter::new().convert_file("examples/protocol.json")?)?;
/// let answer = dataset.query(&Query::parse("SELECT ?arm { [] a usdm:StudyArm; usdm:label ?arm } ORDER BY ?arm")?)?;
/// let arms: Vec<_> = answer.rows().iter().flatten().flatten().map(|arm| arm.as_str()).collect();
/// assert_eq!(arms, ["Aurelixin 10 mg", "Placebo"]);
/// # Ok::<(), trialgraph::Error>(())
/// ```
pub struct Dataset {
    pub(crate) graphs: NamedGraphs,
    pub(crate) needs: Needs,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// A running query keeps the quads as they were when the query began.
    quads: Arc<Quads>,
    /// The shared graphs are made when a query needs them, and again after a study is added.
    has_vocabulary: bool,
    link_parts: Vec<LinkPart>,
    /// How often a study or a pair was added, by which links that were made meanwhile are known to be stale.
    changes: usize,
    /// For the graph of each lean study, the entries that only the named queries see.
    stand_ins: Vec<(String, Columns)>,
    /// For the graph of each study of [`Dataset::add`], the study's file and what tells its content.
    added: FxHashMap<String, (String, String)>,
}

impl State {
    fn forget_links(&mut self) {
        self.link_parts.clear();
        self.changes += 1;
    }

    fn add_links(&mut self, part: LinkPart, links: &Columns) {
        if self.link_parts.is_empty() {
            Arc::make_mut(&mut self.quads).replace(tg::LINKS, links);
        } else if !links.by_property.is_empty() {
            Arc::make_mut(&mut self.quads).add(tg::LINKS.as_str(), links);
        }
        self.link_parts.push(part);
    }
}

impl fmt::Debug for Dataset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dataset").finish_non_exhaustive()
    }
}

impl Dataset {
    /// An empty dataset in memory, with the built-in mappings.
    ///
    /// # Errors
    /// If a built-in mapping set cannot be read.
    pub fn new() -> Result<Self> {
        Self::with_mappings(Mappings::new())
    }

    /// An empty dataset in memory, whose vocabulary has all that [`Mappings::search`] finds.
    ///
    /// # Errors
    /// As [`Dataset::new`].
    pub fn with_mappings(mappings: Mappings) -> Result<Self> {
        Ok(Self::holding(mappings, Needs::all()))
    }

    pub(crate) fn holding(mappings: Mappings, needs: Needs) -> Self {
        Self {
            graphs: NamedGraphs::new(mappings),
            needs,
            state: Mutex::default(),
        }
    }

    pub(crate) fn len(&self) -> usize {
        locked(&self.state).quads.len()
    }

    /// Links two of its studies although their names differ. A query fails if either is not there.
    pub fn pair(&self, pair: Pair) {
        let mut state = locked(&self.state);
        self.graphs.pair(&[pair]);
        state.forget_links();
    }

    /// Adds a study with its mapping links, and its model's ontology.
    ///
    /// # Errors
    /// If a study with the same graph IRI and other content is in the dataset already, or the
    /// study's references expand past a limit.
    pub fn add(&self, study: &Study) -> Result<()> {
        let mut columns = StudyColumns::of(study, &self.graphs, &self.needs)?;
        let content = format!(
            "{} {} {}",
            study.sha256,
            study.model_name(),
            study.graph.len()
        );
        let mut state = locked(&self.state);
        match state.added.get(&columns.graph) {
            None => {}
            Some((_, earlier)) if *earlier == content => return Ok(()),
            // Two studies in one graph would give wrong answers about both.
            Some((file, _)) => {
                let message = format!(
                    "has the graph {}, as {file} has, but other content",
                    study.iri
                );
                return Err(Error::usage(message)
                    .in_file(&study.file)
                    .with_hint("give one of the two another name"));
            }
        }
        state
            .added
            .insert(columns.graph.clone(), (study.file.clone(), content));
        drop(state);
        if let Some(member) = &mut columns.share.member {
            member.reread = study.reread_from_memory();
        }
        self.insert(columns);
        Ok(())
    }

    /// The study must be new to the dataset.
    pub(crate) fn insert(&self, mut study: StudyColumns) {
        let mut state = locked(&self.state);
        Arc::make_mut(&mut state.quads).add(&study.graph, &study.columns);
        if let Some(entries) = study.stand_ins.take() {
            state.stand_ins.push((study.graph, entries));
        }
        self.graphs.add(study.share);
        state.has_vocabulary = false;
        state.forget_links();
    }

    /// Takes links that were worked out earlier, among just these studies.
    pub(crate) fn set_links(&self, part: LinkPart, mut links: Columns) {
        links.narrow(&self.needs);
        locked(&self.state).add_links(part, &links);
    }

    /// The quads, with the vocabulary and these parts of the links.
    fn quads(&self, parts: &[LinkPart]) -> Result<Arc<Quads>> {
        let mut state = locked(&self.state);
        while let Some(&part) = parts.iter().find(|part| !state.link_parts.contains(part)) {
            // Comparing versions needs the pool, whose threads may be waiting for the lock.
            let changes = state.changes;
            drop(state);
            let links = Columns::of_graph(&self.graphs.links(part)?, &self.needs)?;
            state = locked(&self.state);
            if state.changes == changes && !state.link_parts.contains(&part) {
                state.add_links(part, &links);
            }
        }
        if !state.has_vocabulary {
            let vocabulary = self
                .graphs
                .vocabulary_with(|property| self.needs.has(property))?;
            Arc::make_mut(&mut state.quads).replace(
                tg::VOCABULARY,
                &Columns::of_graph(&vocabulary, &self.needs)?,
            );
            state.has_vocabulary = true;
        }
        Ok(Arc::clone(&state.quads))
    }

    /// Does now what the first query would have to.
    pub(crate) fn prepare(&self) -> Result<()> {
        self.quads(&[LinkPart::Outlines])?.prepare();
        Ok(())
    }

    /// Answers a query.
    ///
    /// # Errors
    /// If a parameter or a study of a pair is missing, or the query passes its timeout.
    pub fn query(&self, query: &Query) -> Result<Answer> {
        // A pair is checked even if the query reads no link.
        let reads_links = query.reads_links(LinkPart::Outlines) || self.graphs.has_pairs();
        let parts: &[_] = if query.reads_links(LinkPart::Revisions) {
            &LinkPart::BOTH
        } else if reads_links && !query.pairs_all {
            &[LinkPart::Outlines]
        } else {
            &[]
        };
        // What only this query asks for goes into a copy of the quads.
        let mut quads = self.quads(parts)?;
        if query.pairs_all {
            let links = Columns::of_graph(&self.graphs.links_of_all_pairs()?, &self.needs)?;
            Arc::make_mut(&mut quads).replace(tg::LINKS, &links);
        }
        let mut model_labelled = Vec::new();
        if query.infers {
            model_labelled = self.infer(Arc::make_mut(&mut quads), query)?;
        }
        let mut lacks_order = false;
        if query.needs_order() {
            for (graph, entries) in &locked(&self.state).stand_ins {
                Arc::make_mut(&mut quads).add(graph, entries);
                lacks_order = true;
            }
        }
        let mut answer = evaluate(&Source::Own(quads), query)?;
        (answer.lacks_order, answer.model_labelled) = (lacks_order, model_labelled);
        Ok(answer)
    }

    /// Gives each node the other classes that it belongs to. The result is those of the classes that the query
    /// may ask for, and that only a model-labelled set gives.
    fn infer(&self, quads: &mut Quads, query: &Query) -> Result<Vec<NamedNode>> {
        let (mut implied, mut published) = (Vec::new(), FxHashSet::default());
        for model in self.graphs.models() {
            let mappings = &self.graphs.mappings;
            let outside = outside_classes(&model, mappings)?
                .into_iter()
                .zip(published_outside_classes(&model, mappings)?);
            for (class, (all, by_published_sets)) in model.0.classes.iter().zip(outside) {
                let ancestors = class
                    .lineage
                    .iter()
                    .map(|ancestor| model.0[*ancestor].iri.clone());
                let with_class = |other| [class.iri.clone(), other];
                implied.extend(ancestors.clone().chain(all).map(with_class));
                published.extend(ancestors.chain(by_published_sets).map(with_class));
            }
        }
        let mut model_labelled = Vec::new();
        for pair @ [own, other] in &implied {
            if !published.contains(pair)
                && query.may_ask_for_class(other)
                && quads.has_term(own.into())
            {
                model_labelled.push(other.clone());
            }
        }
        add_users_superclasses(quads, &mut implied);
        quads.add_types(&implied);
        Ok(model_labelled)
    }
}

/// Adds what follows from the `rdfs:subClassOf` of a user's own triples to the pairs of a class and a superclass.
fn add_users_superclasses(quads: &Quads, implied: &mut Vec<[NamedNode; 2]>) {
    let from_models = implied.len();
    for triple in quads.with_property(rdfs::SUB_CLASS_OF) {
        if let [
            Term::NamedNode(class),
            Term::NamedNode(parent),
            Term::NamedNode(graph),
        ] = triple
            && graph != tg::VOCABULARY
        {
            implied.push([class, parent]);
        }
    }
    if implied.len() == from_models {
        return;
    }
    let mut parents = FxHashMap::<_, Vec<_>>::default();
    for [class, parent] in implied.drain(..) {
        parents.entry(class).or_default().push(parent);
    }
    for class in quads.classes_in_use() {
        let (mut waiting, mut seen) = (vec![&class], FxHashSet::default());
        while let Some(next) = waiting.pop() {
            if seen.insert(next) {
                implied.push([class.clone(), next.clone()]);
                waiting.extend(parents.get(next).into_iter().flatten());
            }
        }
    }
}
