//! SPARQL over studies, in Oxigraph.

mod answer;
mod checkpoints;
mod footprint;
mod hints;
pub(crate) mod limits;
pub(crate) mod links;
mod named;
mod ordering;
mod own_store;
mod parse;
mod rewrite;
mod vocabulary;

use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub use answer::{Answer, AnswerFormat, Value};
pub use named::NamedQuery;
use ordering::Ordering;
use oxigraph::model::vocab::rdfs;
use oxigraph::model::{NamedNodeRef, TripleRef};
use oxigraph::sparql::SparqlEvaluator;
pub use parse::Query;
pub(crate) use vocabulary::vocabulary;

use crate::convert::study::DistinctGraphs;
use crate::link::{self, Member, Pair};
use crate::mappings::MappedGraph;
use crate::rdf::sparql::with_large_stack;
use crate::rdf::vocabulary::tg;
use crate::{Error, ErrorKind, MappingMode, Mappings, Model, Result, Study};

const MOST_PATTERNS: usize = 300;
const MOST_PLANNING: usize = 20_000;

/// Studies in Oxigraph, each in its named graph, with the vocabulary in one more and their links in another.
/// The default graph is their union.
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
    store: oxigraph::store::Store,
    mappings: Mappings,
    /// If the dataset is for one query: the only properties that it holds.
    only: Option<rustc_hash::FxHashSet<String>>,
    /// The models whose ontologies it holds.
    models: Mutex<Vec<Model>>,
    graphs: Mutex<DistinctGraphs>,
    linked: Mutex<links::LinkedStudies>,
}

impl fmt::Debug for Dataset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dataset").finish_non_exhaustive()
    }
}

impl Dataset {
    /// An empty dataset in memory, with the built-in mappings.
    pub fn new() -> Result<Self> {
        Self::with_mappings(Mappings::new())
    }

    /// An empty dataset in memory, whose vocabulary has all that [`Mappings::lookup`] finds.
    pub fn with_mappings(mappings: Mappings) -> Result<Self> {
        Self::holding(mappings, None)
    }

    /// A dataset that holds only what one query can see, and so fills several times faster. It
    /// refuses other queries.
    pub fn for_query(query: &Query, mappings: Mappings) -> Result<Self> {
        Self::holding(
            mappings,
            (!query.footprint.everything).then(|| {
                query
                    .footprint
                    .properties
                    .iter()
                    .map(|iri| iri.as_str().to_owned())
                    .chain([tg::PROFILE.as_str().to_owned()])
                    .collect()
            }),
        )
    }

    fn holding(mappings: Mappings, only: Option<rustc_hash::FxHashSet<String>>) -> Result<Self> {
        let dataset = Self {
            store: oxigraph::store::Store::new().map_err(failed)?,
            mappings,
            only,
            models: Mutex::default(),
            graphs: Mutex::default(),
            linked: Mutex::default(),
        };
        dataset.insert(tg::VOCABULARY, |add| dataset.vocabulary().common(add))?;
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
        self.linked.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Links two of its studies although their names differ. A query fails if either is not there.
    pub fn pair(&self, pair: Pair) {
        self.linked().pair(pair);
    }

    /// Takes a study's graph out.
    pub(crate) fn remove(&self, graph: &str) -> Result<()> {
        self.linked().remove(graph);
        self.graphs
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .remove(graph);
        self.store
            .remove_named_graph(NamedNodeRef::new_unchecked(graph))
            .map_err(failed)
    }

    /// Adds a study as `--mappings links` writes it, and its model's ontology. It refuses a study
    /// that has the name of one that is here already, and other content.
    pub fn add(&self, study: &Study) -> Result<()> {
        let mapped = MappedGraph::new(
            &study.graph,
            &study.model,
            MappingMode::Links,
            &self.mappings,
        )?;
        if !self
            .graphs
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .admit(study.identity())?
        {
            return Ok(());
        }
        self.insert(study.iri.as_ref(), |add| {
            mapped.triples().for_each(add);
            Ok(())
        })?;
        if self.holds(rdfs::LABEL) {
            self.insert(tg::VOCABULARY, |add| {
                mapped
                    .concept_labels()
                    .iter()
                    .for_each(|label| add(label.as_ref()));
                Ok(())
            })?;
        }
        let is_linked = link::PROPERTIES
            .into_iter()
            .any(|property| self.holds(property));
        if (is_linked || self.linked().has_pairs())
            && let Some(member) = Member::of(study)
        {
            self.linked().add(study.graph_iri(), member);
        }
        let mut models = self.models.lock().unwrap_or_else(PoisonError::into_inner);
        if !models
            .iter()
            .any(|model| std::sync::Arc::ptr_eq(&model.0, &study.model.0))
        {
            self.insert(tg::VOCABULARY, |add| {
                self.vocabulary().of_model(&study.model, add)
            })?;
            models.push(study.model.clone());
        }
        Ok(())
    }

    fn insert(
        &self,
        graph: NamedNodeRef<'_>,
        fill: impl FnOnce(&mut dyn FnMut(TripleRef<'_>)) -> Result<()>,
    ) -> Result<()> {
        let mut transaction = self.store.start_transaction().map_err(failed)?;
        transaction.insert_named_graph(graph);
        fill(&mut |triple| {
            if self.holds(triple.predicate) {
                transaction.insert(triple.in_graph(graph));
            }
        })?;
        transaction.commit().map_err(failed)
    }

    /// Answers a query.
    pub fn query(&self, query: &Query) -> Result<Answer> {
        if self.only.is_some()
            && (query.footprint.everything
                || !query
                    .footprint
                    .properties
                    .iter()
                    .all(|iri| self.holds(iri.as_ref())))
        {
            return Err(Error::usage("the dataset was made for another query"));
        }
        if query.pairs_all {
            let properties = &query.footprint.properties;
            let is_wanted = |iri: &str| properties.iter().any(|property| property.as_str() == iri);
            let copy = self.linked().with_all_pairs(&self.store, is_wanted)?;
            return evaluate(&copy, query);
        }
        if query.reads_links() || self.linked().has_pairs() {
            self.linked().refresh(&self.store)?;
        }
        evaluate(&self.store, query)
    }
}

pub(crate) fn evaluate(store: &oxigraph::store::Store, query: &Query) -> Result<Answer> {
    query.check_parameters()?;
    if query.footprint.calls_service {
        return Err(Error::usage(
            "SERVICE is not run: a query reads only the studies that are here",
        ));
    }
    let mut lean = store.quads_for_pattern(None, Some(tg::PROFILE), None, None);
    if query.needs_order() && lean.next().is_some() {
        return Err(lacks_order());
    }
    // Planning cannot be stopped, and its time grows with the cube of this.
    if query.limits.time.is_some() && query.footprint.patterns > MOST_PATTERNS {
        return Err(Error::usage(format!(
            "a query with a time limit may have {MOST_PATTERNS} patterns at most"
        )));
    }
    if query.limits.time.is_some() && query.footprint.planning > MOST_PLANNING {
        return Err(Error::usage(
            "the query nests OPTIONAL too deep for a query with a time limit",
        ));
    }
    let (store, rows) = (store.clone(), query.limits.rows);
    let run = move |evaluator: SparqlEvaluator, algebra: spargebra::Query| {
        let is_over_union = algebra.dataset().is_none();
        let mut prepared = evaluator.for_query(algebra);
        if is_over_union {
            prepared.dataset_mut().set_default_graph_as_union();
        }
        Answer::collect(prepared.on_store(&store).execute().map_err(failed)?, rows)
    };
    let answer = || {
        let mut algebra = query.algebra.clone();
        let ordering = query
            .is_shipped_text()
            .then(|| Ordering::take(&mut algebra))
            .flatten();
        let answer = match query.limits.can_stop() {
            true => query.limits.enforce(algebra, run),
            false => run(SparqlEvaluator::new(), algebra),
        };
        Ok(ordering.iter().fold(answer?, Answer::ordered))
    };
    if query.is_named() && !query.limits.can_stop() {
        answer()
    } else {
        with_large_stack(answer)
    }
}

pub(crate) fn lacks_order() -> Error {
    Error::usage("the query needs the order of lists, which a lean study lacks")
        .with_hint("use the study as it is without --profile lean")
}

fn failed(error: impl std::error::Error + Send + Sync + 'static) -> Error {
    Error::new(ErrorKind::Query, format!("the query failed: {error}")).caused_by(error)
}
