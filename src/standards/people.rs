//! Staff whom a study names. That is no subject data, so it is kept, but a user should know of it
//! before passing the graph on.

use oxigraph::model::NamedNodeRef;

use crate::base::text::counted;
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
    pub(crate) fn each<'a>(&self, graph: &'a Graph) -> impl Iterator<Item = TermId> + use<'a> {
        graph.id(self.class).into_iter().flat_map(move |class| {
            let subjects = graph.subjects().iter().copied();
            subjects.filter(move |node| graph.type_ids(*node).any(|own| own == class))
        })
    }

    pub(crate) fn note(&self, graph: &Graph) -> Option<String> {
        let has_details = |node: TermId| {
            let mut names = graph
                .about(node)
                .iter()
                .map(|one| split_name(graph.text(one.predicate)).1);
            names.any(|name| self.details.contains(&name))
        };
        let is_named =
            |node: &TermId| has_details(*node) || graph.objects(*node, tg::XML).any(has_details);
        let count = self.each(graph).filter(is_named).count();
        (count > 0).then(|| {
            format!(
                "the file holds the names or contact details of {}, and they are kept",
                counted(count, "staff member")
            )
        })
    }
}
