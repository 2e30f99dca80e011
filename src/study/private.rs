//! A study with and without its private values.

use std::borrow::Cow;
use std::sync::Arc;

use oxigraph::model::TermRef;

use super::{Private, Study, Whole};
use crate::base::diagnostic::Diagnostic;
use crate::convert::private::public;
use crate::rdf::graph::term_text;
use crate::read::workbook::COLUMN_NAMESPACE;

const NOTE: &str = "staff-details";

impl Study {
    pub(crate) fn without_private(mut self) -> Self {
        if !matches!(self.private, Private::Kept) {
            return self;
        }
        self.private = Private::None;
        let marks_hidden_columns = self.revision >= super::converter::MARKS_HIDDEN_COLUMNS_SINCE;
        if let Some(public) = public(
            &self.model.0,
            &self.graph,
            self.iri.as_str(),
            marks_hidden_columns,
        ) {
            let is_column = |term: TermRef<'_>| term_text(term).starts_with(COLUMN_NAMESPACE);
            let message = if !marks_hidden_columns
                && self
                    .graph
                    .triples()
                    .any(|triple| is_column(triple.predicate.into()))
            {
                "it was stored before hidden columns were recorded, so each extra column is private until the workbook is loaded again"
            } else {
                "it has staff's contact details, Developer Notes or hidden columns; only the store and the study's own format keep those"
            };
            self.private = Private::LeftOut(Arc::new(Whole {
                graph: std::mem::replace(&mut self.graph, public.graph),
                new_iris: public.new_iris,
            }));
            self.diagnostics.push(
                Diagnostic::note(NOTE, message)
                    .in_file(&self.file)
                    .with_remedy(
                        "keep the private values to have them in RDF, answers, pages and reports",
                    ),
            );
        }
        self
    }

    /// The study with its private values.
    pub(crate) fn whole(&self) -> Cow<'_, Self> {
        let Private::LeftOut(whole) = &self.private else {
            return Cow::Borrowed(self);
        };
        let mut study = self.clone();
        (study.graph, study.private) = (whole.graph.clone(), Private::Kept);
        study.diagnostics.retain(|note| note.kind != NOTE);
        Cow::Owned(study)
    }

    /// The study without its private values, even if it was read with them.
    pub(crate) fn public(&self) -> Cow<'_, Self> {
        match self.private {
            Private::Kept => Cow::Owned(self.clone().without_private()),
            _ => Cow::Borrowed(self),
        }
    }
}
