//! SPARQL over studies, in Oxigraph.

mod answer;
mod parse;
mod table;

use std::fmt;

pub use answer::{Answer, AnswerFormat, Value};
use oxigraph::model::{NamedNodeRef, Triple, TripleRef};
use oxigraph::sparql::SparqlEvaluator;
pub use parse::Query;
pub use table::Table;

use crate::mappings::Mapped;
use crate::vocabulary::tg;
use crate::{Error, ErrorKind, MappingMode, Result, Study};

/// Studies in Oxigraph, each in its named graph, with the vocabulary in one more. The default graph is their union.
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
}

impl fmt::Debug for Dataset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dataset").finish_non_exhaustive()
    }
}

impl Dataset {
    /// An empty dataset, in memory.
    pub fn new() -> Result<Self> {
        Ok(Self { store: oxigraph::store::Store::new().map_err(failed)? })
    }

    /// Adds a study, as `--mappings links` writes it.
    pub fn add(&self, study: &Study) -> Result<()> {
        let mapped = Mapped::new(study, MappingMode::Links);
        self.insert(study.iri.as_ref(), mapped.triples())?;
        self.insert(tg::VOCABULARY, mapped.vocabulary.iter().map(Triple::as_ref))
    }

    fn insert<'a>(&self, graph: NamedNodeRef<'a>, triples: impl Iterator<Item = TripleRef<'a>>) -> Result<()> {
        let mut transaction = self.store.start_transaction().map_err(failed)?;
        triples.for_each(|triple| transaction.insert(triple.in_graph(graph)));
        transaction.commit().map_err(failed)
    }

    /// Answers a query.
    pub fn query(&self, query: &Query) -> Result<Answer> {
        let mut prepared = SparqlEvaluator::new().for_query(query.algebra.clone());
        if query.algebra.dataset().is_none() {
            prepared.dataset_mut().set_default_graph_as_union();
        }
        Answer::collect(prepared.on_store(&self.store).execute().map_err(failed)?)
    }
}

fn failed(error: impl fmt::Display) -> Error {
    Error::new(ErrorKind::Query, format!("the query failed: {error}"))
}
