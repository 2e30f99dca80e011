//! A protocol's names, visits and biomedical concepts.

use crate::rdf::vocabulary::tg;
use crate::standards::node::Node;
use crate::standards::outline::{Concept, Named, Outline, Visit, codes, texts};

const CODE: &str = "code/standardCode/concept";
/// The CDISC Library's path to a specialization ends so, before its id.
const SPECIALIZATIONS: &str = "/datasetspecializations/";

pub(super) fn fill(document: Node<'_>, outline: &mut Outline) {
    outline.is_protocol = true;
    for root in document.ours(tg::ROOT) {
        outline.identifiers.extend(texts(
            root,
            "versions/studyIdentifiers/text|studyIdentifier",
        ));
        outline.identifiers.extend(texts(root, "name|label"));
        outline.titles.extend(texts(root, "versions/titles/text"));
        for path in ["encounters", "scheduleTimelines/instances"] {
            outline.visits.extend(
                root.at(&format!("versions/studyDesigns/{path}"))
                    .into_iter()
                    .filter_map(visit),
            );
        }
        for path in [
            "versions/biomedicalConcepts",
            "versions/studyDesigns/biomedicalConcepts",
        ] {
            outline.concepts.extend(
                root.at(path)
                    .into_iter()
                    .filter(|one| !one.is_literal())
                    .map(concept),
            );
        }
    }
}

fn visit(node: Node<'_>) -> Option<Visit> {
    // An instance mostly has its encounter's name, which would make each name ambiguous.
    let names = if node.is_a("Encounter") {
        texts(node, "name|label")
    } else {
        Vec::new()
    };
    Some(Visit {
        iri: node.as_str().to_owned(),
        id: node.text("id")?.to_owned(),
        names,
    })
}

fn concept(node: Node<'_>) -> Concept {
    let links = [
        texts(node, "reference"),
        texts(node, "extensionAttributes/valueString"),
    ]
    .concat();
    let properties = node
        .all("properties")
        .filter(|property| !property.is_literal());
    Concept {
        iri: node.as_str().to_owned(),
        codes: codes(node, CODE),
        reference: node.text("reference").map(str::to_owned),
        specializations: links
            .iter()
            .filter_map(|link| Some(link.split_once(SPECIALIZATIONS)?.1.to_owned()))
            .collect(),
        properties: properties
            .map(|property| Named::new(property, CODE))
            .collect(),
    }
}
