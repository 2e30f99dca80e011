//! Staff whom a study names. Their details are no subject data, and so are kept, but a user should
//! know of the details before passing the graph on.

use oxigraph::model::NamedNodeRef;

use crate::base::diagnostic::Diagnostic;
use crate::base::text::counted;
use crate::model::Schema;
use crate::rdf::graph::{Graph, TermId};
use crate::rdf::iri::split_name;
use crate::rdf::vocabulary::tg;

pub(crate) struct People {
    pub(crate) class: NamedNodeRef<'static>,
    /// The attributes, and the XML elements, that hold a person's name or contact details.
    pub(crate) details: &'static [&'static str],
    /// The model does without them, so a lean export can.
    pub(crate) are_optional: bool,
}

impl People {
    /// The nodes of the class, and of a user's subclasses of the class.
    pub(crate) fn each(&self, schema: &Schema, graph: &Graph) -> Vec<TermId> {
        let class = schema.class_with_iri(self.class.as_str());
        let concrete = class.into_iter().flat_map(|class| schema.concrete(class));
        let in_use = Vec::from_iter(concrete.filter_map(|class| graph.id(&schema[class].iri)));
        if in_use.is_empty() {
            return Vec::new();
        }
        let is_person = |node: &TermId| graph.type_ids(*node).any(|class| in_use.contains(&class));
        graph.subjects().iter().copied().filter(is_person).collect()
    }

    pub(crate) fn note(&self, schema: &Schema, graph: &Graph) -> Option<Diagnostic> {
        let has_details = |node: TermId| {
            let mut names = graph
                .about(node)
                .iter()
                .map(|statement| split_name(graph.text(statement.predicate)).1);
            names.any(|name| self.details.contains(&name))
        };
        let is_named =
            |node: &TermId| has_details(*node) || graph.objects(*node, tg::XML).any(has_details);
        let count = self
            .each(schema, graph)
            .into_iter()
            .filter(is_named)
            .count();
        (count > 0).then(|| {
            Diagnostic::note(
                "staff-details",
                format!(
                    "the file holds the names or contact details of {}, and they are kept",
                    counted(count, "staff member")
                ),
            )
        })
    }
}
