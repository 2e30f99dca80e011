//! Links from a study's codes and identifiers to the IRIs that outside bodies have for them.

use oxrdf::vocab::rdfs;
use oxrdf::{NamedNode, NamedNodeRef};

use crate::model::Node;
use crate::rdf::{NCIT, TermId, tg};
use crate::terminology::CodeSystems;

/// The subject, property and object of each such link.
pub(super) fn links(
    document: Node<'_>,
    systems: &CodeSystems<'_>,
) -> Vec<(TermId, NamedNodeRef<'static>, NamedNode)> {
    let mut links = Vec::new();
    let schema = document.schema;
    for node in document.study_nodes() {
        let Some(class) = schema.class_of(document.graph, node.id) else {
            continue;
        };
        if schema.is_a(class, schema.dialect.code_class) {
            let is_ncit = node
                .ours(tg::CONCEPT)
                .any(|concept| concept.as_str().starts_with(NCIT));
            if !is_ncit
                && let Some(concept) =
                    systems.concept(node.text_or_empty("code"), node.text_or_empty("codeSystem"))
            {
                links.push((node.id, tg::CONCEPT, concept));
            }
        } else if schema.is_a(class, "StudyIdentifier")
            && let Some((_, record)) = systems.record(node.text_or_empty("text|studyIdentifier"))
        {
            links.push((node.id, rdfs::SEE_ALSO, record));
        }
    }
    links
}
