//! SPARQL over studies, in Oxigraph.

mod answer;
mod checkpoints;
pub(crate) mod columns;
pub(crate) mod evaluate;
mod explain;
mod footprint;
mod hints;
pub(crate) mod indexed;
pub(crate) mod limits;
mod links;
pub(crate) mod memory;
mod named;
pub(crate) mod numbering;
mod ordering;
mod own_store;
mod parameter;
mod parse;
mod quads;
mod rewrite;
mod value;
mod vocabulary;

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard};

pub use answer::{Answer, AnswerFormat};
use indexmap::IndexSet;
pub use named::NamedQuery;
use oxigraph::model::{NamedNode, NamedNodeRef, TripleRef};
pub use parse::Query;
use quads::Quads;
pub use value::Value;
pub(crate) use vocabulary::vocabulary;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::sync::locked;
use crate::enrich::annotations::{is_lean, stand_in_entries};
use crate::enrich::facts::InUse;
use crate::enrich::mapped::{outside_classes, published_outside_classes};
use crate::link::{self, Member, Pair};
use crate::mappings::Mappings;
use crate::model::Model;
use crate::rdf::graph::{Graph, term_text};
use crate::rdf::vocabulary::tg;
use crate::study::{DistinctGraphs, Study};

/// A long-lived dataset holds all of its studies if they have at most this many triples, and otherwise only
/// the properties that queries have named. That is some 120 large protocols, in about 300 MB.
pub(crate) const WHOLE_TRIPLES: usize = 2_500_000;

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
    /// A running query keeps the quads as they were when the query began.
    quads: Mutex<Arc<Quads>>,
    mappings: Mappings,
    /// If the dataset is for one query: the only properties that it holds.
    only: Option<rustc_hash::FxHashSet<String>>,
    /// The models whose ontologies are in the dataset.
    models: Mutex<Vec<Model>>,
    graphs: Mutex<DistinctGraphs>,
    /// The concepts and the guides' variables whose facts are in the vocabulary.
    described: Mutex<rustc_hash::FxHashSet<String>>,
    linked: Mutex<links::LinkedStudies>,
    /// For the graph of each lean study, the entries that only the named queries see.
    stand_ins: Mutex<Vec<(NamedNode, Graph)>>,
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

    /// An empty dataset in memory, whose vocabulary has all that [`Mappings::lookup`] finds.
    ///
    /// # Errors
    /// As [`Dataset::new`].
    pub fn with_mappings(mappings: Mappings) -> Result<Self> {
        Self::holding(mappings, None)
    }

    /// A dataset that holds only what one query can see, and so fills several times faster. It
    /// refuses other queries.
    ///
    /// # Errors
    /// As [`Dataset::new`].
    pub fn for_query(query: &Query, mappings: Mappings) -> Result<Self> {
        Self::widened(None, Some(query), mappings)
    }

    /// An empty dataset for the properties of an earlier dataset and of a query. Without a query,
    /// for all properties.
    pub(crate) fn widened(
        earlier: Option<&Self>,
        query: Option<&Query>,
        mappings: Mappings,
    ) -> Result<Self> {
        let only = query
            .filter(|query| !query.footprint.everything)
            .map(|query| {
                let needed = query.footprint.properties.iter().map(|iri| iri.as_str());
                let theirs = earlier
                    .iter()
                    .flat_map(|earlier| earlier.only.iter().flatten());
                needed
                    .chain(theirs.map(String::as_str))
                    .map(str::to_owned)
                    .collect()
            });
        Self::holding(mappings, only)
    }

    /// Whether the dataset holds all that the query can see. Without a query, whether the dataset
    /// holds everything.
    pub(crate) fn can_answer(&self, query: Option<&Query>) -> bool {
        let holds_all = |query: &Query| {
            !query.footprint.everything
                && query
                    .footprint
                    .properties
                    .iter()
                    .all(|iri| self.holds(iri.as_ref()))
        };
        self.only.is_none() || query.is_some_and(holds_all)
    }

    pub(crate) fn len(&self) -> usize {
        self.quads().len()
    }

    fn holding(mappings: Mappings, only: Option<rustc_hash::FxHashSet<String>>) -> Result<Self> {
        let dataset = Self {
            quads: Mutex::default(),
            mappings,
            only,
            models: Mutex::default(),
            graphs: Mutex::default(),
            described: Mutex::default(),
            linked: Mutex::default(),
            stand_ins: Mutex::default(),
        };
        dataset.add_vocabulary(|add| dataset.vocabulary().common(add))?;
        Ok(dataset)
    }

    fn holds(&self, property: NamedNodeRef<'_>) -> bool {
        self.only
            .as_ref()
            .is_none_or(|only| only.contains(property.as_str()))
    }

    fn vocabulary(&self) -> vocabulary::VocabularyPart<'_> {
        vocabulary::VocabularyPart::new(&self.mappings, |property| self.holds(property))
    }

    fn linked(&self) -> MutexGuard<'_, links::LinkedStudies> {
        locked(&self.linked)
    }

    fn quads(&self) -> MutexGuard<'_, Arc<Quads>> {
        locked(&self.quads)
    }

    /// Links two of its studies although their names differ. A query fails if either is not there.
    pub fn pair(&self, pair: Pair) {
        self.linked().pair(pair);
    }

    /// Adds a study with its mapping links, and its model's ontology.
    ///
    /// # Errors
    /// If a study with the same graph IRI and other content is in the dataset already, or the
    /// study's references expand past a limit.
    pub fn add(&self, study: &Study) -> Result<()> {
        let mapped = study.mapped(&self.mappings)?;
        if !locked(&self.graphs).admit(study.identity())? {
            return Ok(());
        }
        let mut is_held = vec![None; mapped.term_count()];
        let held = mapped.about(mapped.subjects()).filter(|[_, property, _]| {
            let iri = || NamedNodeRef::new_unchecked(term_text(mapped.term(*property)));
            *is_held[property.index()].get_or_insert_with(|| self.holds(iri()))
        });
        let (held, terms) = (
            Vec::from_iter(held),
            (mapped.term_count(), |id| mapped.term(id)),
        );
        Arc::make_mut(&mut self.quads()).replace(study.iri.as_ref(), &held, terms);
        if self.holds(tg::ENTRY) && is_lean(&study.graph) {
            let entries = stand_in_entries(&study.model.0, &study.graph)?;
            locked(&self.stand_ins).push((study.iri.clone(), entries));
        }
        let in_use = mapped.in_use(|property| self.holds(property));
        let member = self.is_linked().then(|| Member::of(study)).flatten();
        self.add_beside_graph(study.graph_iri(), in_use, member, &study.model)
    }

    fn is_linked(&self) -> bool {
        link::PROPERTIES
            .into_iter()
            .any(|property| self.holds(property))
            || self.linked().has_pairs()
    }

    /// What a study adds to the vocabulary and to the links.
    fn add_beside_graph(
        &self,
        graph: &str,
        mut in_use: InUse,
        member: Option<Member>,
        model: &Model,
    ) -> Result<()> {
        in_use.keep_new(&mut locked(&self.described));
        self.add_vocabulary(|add| {
            in_use.describe(&self.mappings, |property| self.holds(property), add)
        })?;
        if let Some(member) = member {
            self.linked().add(graph, member);
        }
        let mut models = locked(&self.models);
        if !models.iter().any(|known| Arc::ptr_eq(&known.0, &model.0)) {
            self.add_vocabulary(|add| self.vocabulary().of_model(model, add))?;
            models.push(model.clone());
        }
        Ok(())
    }

    fn add_vocabulary(
        &self,
        fill: impl FnOnce(&mut dyn FnMut(TripleRef<'_>)) -> Result<()>,
    ) -> Result<()> {
        let mut quads = self.quads();
        let quads = Arc::make_mut(&mut quads);
        fill(&mut |triple| {
            if self.holds(triple.predicate) {
                quads.add(tg::VOCABULARY, triple);
            }
        })
    }

    fn refresh_links(&self) -> Result<()> {
        let mut linked = self.linked();
        if let Some(links) = linked.changed_links()? {
            put_links(&links, Arc::make_mut(&mut self.quads()));
        }
        Ok(())
    }

    /// Does now what the first query would have to.
    pub(crate) fn prepare(&self) -> Result<()> {
        self.refresh_links()?;
        let quads = Arc::clone(&self.quads());
        quads.prepare();
        Ok(())
    }

    /// Answers a query.
    ///
    /// # Errors
    /// If a parameter or a study of a pair is missing, the query passes its timeout, or the dataset
    /// was made for another query.
    pub fn query(&self, query: &Query) -> Result<Answer> {
        if !self.can_answer(Some(query)) {
            return Err(Error::usage("the dataset was made for another query"));
        }
        if !query.pairs_all && (query.reads_links() || self.linked().has_pairs()) {
            self.refresh_links()?;
        }
        // What only this query asks for goes into a copy of the quads.
        let mut quads = Arc::clone(&self.quads());
        if query.pairs_all {
            put_links(&self.linked().of_all_pairs()?, Arc::make_mut(&mut quads));
        }
        let mut model_labelled = Vec::new();
        if query.infers {
            let implied = self.implied_classes(outside_classes)?;
            let published =
                rustc_hash::FxHashSet::from_iter(self.implied_classes(published_outside_classes)?);
            let unpublished = implied
                .iter()
                .filter(|pair| !published.contains(*pair) && query.may_ask_for_class(&pair[1]));
            model_labelled.extend(
                unpublished
                    .filter(|[own, _]| quads.has_term(own.as_ref().into()))
                    .map(|[_, class]| class.clone()),
            );
            Arc::make_mut(&mut quads).add_types(&implied);
        }
        let mut lacks_order = false;
        for (graph, entries) in locked(&self.stand_ins)
            .iter()
            .filter(|_| query.needs_order())
        {
            let quads = Arc::make_mut(&mut quads);
            entries
                .triples()
                .for_each(|triple| quads.add(graph.as_ref(), triple));
            lacks_order = true;
        }
        let mut answer = evaluate::in_quads(quads, query)?;
        (answer.lacks_order, answer.model_labelled) = (lacks_order, model_labelled);
        Ok(answer)
    }

    /// Each class of the models in use, with each other class that its nodes belong to.
    fn implied_classes(
        &self,
        outside_classes: fn(&Model, &Mappings) -> Result<Vec<IndexSet<NamedNode>>>,
    ) -> Result<Vec<[NamedNode; 2]>> {
        let mut pairs = Vec::new();
        for model in locked(&self.models).iter() {
            for (class, outside) in model
                .0
                .classes
                .iter()
                .zip(outside_classes(model, &self.mappings)?)
            {
                let ancestors = class
                    .lineage
                    .iter()
                    .map(|ancestor| model.0[*ancestor].iri.clone());
                pairs.extend(
                    ancestors
                        .chain(outside)
                        .map(|implied| [class.iri.clone(), implied]),
                );
            }
        }
        Ok(pairs)
    }
}

/// Without links there is no such graph.
fn put_links(links: &Graph, quads: &mut Quads) {
    match links.len() {
        0 => quads.remove(tg::LINKS),
        _ => quads.replace_with(tg::LINKS, links),
    }
}

fn failed(error: impl std::error::Error + Send + Sync + 'static) -> Error {
    Error::new(ErrorKind::Query, format!("the query failed: {error}")).caused_by(error)
}
