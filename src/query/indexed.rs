//! Filling a dataset from a store's columns, in place of the studies' graphs.

use std::sync::Arc;

use oxigraph::model::Term;
use oxigraph::model::vocab::rdf;

use super::columns::{Columns, Needs, canonical};
use super::{Dataset, Query, put_links};
use crate::base::error::Result;
use crate::enrich::facts::InUse;
use crate::link::Member;
use crate::mappings::Mappings;
use crate::model::Model;
use crate::rdf::graph::Statement;
use crate::rdf::vocabulary::tg;
use crate::study::Study;

/// All that [`Dataset::add`] takes from a study, or the part that one query needs.
pub(crate) struct IndexedStudy {
    pub(crate) columns: Columns,
    pub(crate) in_use: InUse,
    pub(crate) member: Option<Member>,
    pub(crate) model: Model,
}

/// A study's triples as columns, and the things that the study adds to the vocabulary.
pub(crate) fn columns_of(study: &Study, mappings: &Mappings) -> Result<(Columns, InUse)> {
    let mapped = study.mapped(mappings)?;
    let terms = (mapped.term_count(), |id| mapped.term(id));
    let columns = Columns::of(study.graph_iri(), mapped.about(mapped.subjects()), terms)?;
    Ok((columns, mapped.in_use(|_| true)))
}

impl Dataset {
    /// With `only_query`, the dataset will give right answers to that query alone.
    pub(crate) fn needs(&self, only_query: Option<&Query>) -> Needs {
        let mut needs = Needs {
            properties: self.only.clone(),
            outline: self.is_linked(),
            ..Needs::default()
        };
        // A pair is checked against the outlines, even if the query reads no link.
        let unpaired = only_query.filter(|_| !self.linked().has_pairs());
        needs.around = unpaired.and_then(|query| query.around.clone());
        needs.outline &= needs.around.is_none();
        let Some(query) = only_query.filter(|query| !query.footprint.everything) else {
            return needs;
        };
        for (property, objects) in &query.footprint.objects {
            // A node may have the class that the query names only by inference from another class.
            if let Some(objects) = objects
                .as_ref()
                .filter(|_| !(query.infers && *property == rdf::TYPE))
            {
                let normal =
                    |object: &Term| canonical(object.as_ref()).unwrap_or_else(|| object.clone());
                needs.objects.insert(
                    property.as_str().to_owned(),
                    objects.iter().map(normal).collect(),
                );
            }
        }
        needs
    }

    /// The study must be new to the dataset.
    pub(crate) fn add_indexed(&self, study: IndexedStudy) -> Result<()> {
        self.add_columns(&study.columns);
        self.add_beside_graph(
            &study.columns.graph,
            study.in_use,
            study.member,
            &study.model,
        )
    }

    /// Adds a graph that is new to the dataset.
    pub(crate) fn add_columns(&self, columns: &Columns) {
        Arc::make_mut(&mut self.quads()).add_columns(columns);
    }

    /// Works out the links now, and gives them to be kept.
    pub(crate) fn links_to_keep(&self) -> Result<Columns> {
        let links = self.linked().changed_links()?.unwrap_or_default();
        put_links(&links, Arc::make_mut(&mut self.quads()));
        let triples = links.statements().iter().map(Statement::ids);
        Columns::of(
            tg::LINKS.as_str(),
            triples,
            (links.terms().len(), |id| links.term(id)),
        )
    }
}
