//! The vocabulary graph: the mappings, our own terms, and the ontologies of the models in use.

use oxigraph::model::{NamedNodeRef, TripleRef};

use crate::base::error::Result;
use crate::generate::ontology;
use crate::generate::own_terms::OWN_TERMS;
use crate::mappings::Mappings;
use crate::model::{Model, Relation};
use crate::rdf::graph::{Graph, GraphBuilder};
use crate::rdf::vocabulary::tg;

/// The triples of the vocabulary that have certain properties. The other triples are not worked
/// out.
pub(super) struct VocabularyPart<'a> {
    mappings: Option<&'a Mappings>,
    has_ontology: bool,
}

impl<'a> VocabularyPart<'a> {
    pub(super) fn new(
        mappings: &'a Mappings,
        is_wanted: impl Fn(NamedNodeRef<'_>) -> bool,
    ) -> Self {
        Self {
            mappings: (Relation::ALL.iter().map(|relation| relation.property()))
                .chain([tg::MODEL_LABELLED_MATCH])
                .any(&is_wanted)
                .then_some(mappings),
            has_ontology: ontology::PROPERTIES.into_iter().any(is_wanted),
        }
    }

    /// What holds whatever the studies are.
    pub(super) fn common(&self, add: &mut dyn FnMut(TripleRef<'_>)) -> Result<()> {
        if self.has_ontology {
            OWN_TERMS.triples().for_each(&mut *add);
        }
        self.mappings
            .map_or(Ok(()), |mappings| mappings.for_each_triple(add))
    }

    /// What the first study of a model adds.
    pub(super) fn of_model(&self, model: &Model, add: &mut dyn FnMut(TripleRef<'_>)) -> Result<()> {
        if self.has_ontology && model.0.has_classes() {
            ontology::describe(&model.0, add);
        }
        self.mappings
            .map_or(Ok(()), |mappings| mappings.for_each_stated(model, add))
    }
}

/// The whole vocabulary of studies in these models.
pub(crate) fn vocabulary(mappings: &Mappings, models: &[Model]) -> Result<Graph> {
    let (whole, mut graph) = (
        VocabularyPart::new(mappings, |_| true),
        GraphBuilder::default(),
    );
    whole.common(&mut |triple| graph.insert(triple))?;
    models
        .iter()
        .try_for_each(|model| whole.of_model(model, &mut |triple| graph.insert(triple)))?;
    Ok(graph.finish())
}
