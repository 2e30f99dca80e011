//! The graph `tg:vocabulary`: the mappings, our own terms, the models' ontologies, and the facts of what the
//! studies use.

use oxrdf::vocab::rdfs;
use oxrdf::{LiteralRef, NamedNodeRef, TripleRef};

use super::InUse;
use crate::base::Result;
use crate::generate::ontology::{self, OWN_TERMS};
use crate::mappings::Mappings;
use crate::model::{Model, Relation, Standard};
use crate::rdf::{Graph, GraphBuilder, named_node, tg};

/// The triples with certain properties. The other triples are not worked out.
pub(crate) fn vocabulary(
    mappings: &Mappings,
    models: &[Model],
    in_use: &InUse,
    is_wanted: impl Fn(NamedNodeRef<'_>) -> bool,
) -> Result<Graph> {
    let has_ontology = ontology::PROPERTIES.into_iter().any(&is_wanted);
    let has_mappings = is_wanted(tg::MODEL_LABELLED_MATCH)
        || Relation::ALL
            .iter()
            .any(|relation| is_wanted(relation.property()));
    let mut graph = GraphBuilder::default();
    let add = &mut |triple: TripleRef<'_>| {
        if is_wanted(triple.predicate) {
            graph.insert(triple);
        }
    };
    if has_ontology {
        OWN_TERMS.triples().for_each(&mut *add);
    }
    if has_mappings {
        mappings.for_each_triple(&mut *add)?;
    }
    for model in models {
        if has_ontology && model.0.has_classes() {
            ontology::describe(&model.0, &mut *add);
        }
        if has_mappings {
            mappings.for_each_stated(model, &mut *add)?;
        }
        if is_wanted(rdfs::LABEL) {
            label_other_attributes(model, mappings, add)?;
        }
    }
    in_use.describe(mappings, &is_wanted, add)?;
    Ok(graph.finish())
}

/// The ontology lacks the keys of a file's envelope, and an inherited attribute that a set maps.
fn label_other_attributes(
    model: &Model,
    mappings: &Mappings,
    add: &mut dyn FnMut(TripleRef<'_>),
) -> Result<()> {
    let (schema, network) = (&*model.0, mappings.network_for(model)?);
    let dialect = schema.dialect;
    for key in dialect.envelope_keys {
        add(TripleRef::new(
            &named_node([dialect.namespace, key].concat()),
            rdfs::LABEL,
            LiteralRef::from(*key),
        ));
    }
    for id in schema.class_ids() {
        for slot in schema[id].slots.iter().filter(|slot| slot.defined_in != id) {
            let attribute = schema[id].attribute_iri(slot);
            if network.links(attribute.as_str()).next().is_some()
                && Standard::of_term(attribute.as_str()).is_some()
            {
                let title = slot.title.as_deref().unwrap_or(&slot.name);
                add(TripleRef::new(
                    &attribute,
                    rdfs::LABEL,
                    LiteralRef::from(title),
                ));
            }
        }
    }
    Ok(())
}
