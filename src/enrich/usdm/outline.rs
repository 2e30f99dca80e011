//! A protocol's names, visits and biomedical concepts.

use crate::enrich::outline::{
    Concept, Named, Outline, Visit, codes, has_suffix, specialization_ids, specimens, texts,
};
use crate::model::Node;
use crate::rdf::tg;

const CODE: &str = "code/standardCode/concept";

pub(crate) fn fill(document: Node<'_>, outline: &mut Outline) {
    outline.is_protocol = true;
    for root in document.ours(tg::ROOT) {
        let identifiers = texts(root, "versions/studyIdentifiers/text|studyIdentifier");
        outline.protocol_names.extend(identifiers.clone());
        outline.identifiers.extend(identifiers);
        outline.identifiers.extend(texts(root, "name|label"));
        outline.titles.extend(texts(root, "versions/titles/text"));
        for path in ["encounters", "scheduleTimelines/instances"] {
            let nodes = root.at(&format!("versions/studyDesigns/{path}"));
            outline.visits.extend(nodes.into_iter().filter_map(visit));
        }
        for path in [
            "versions/biomedicalConcepts",
            "versions/studyDesigns/biomedicalConcepts",
        ] {
            outline.concepts.extend(root.objects(path).map(concept));
        }
    }
}

fn visit(node: Node<'_>) -> Option<Visit> {
    // An instance mostly has its encounter's name, which would make each name ambiguous.
    let stated = texts(node, "name|label");
    let (names, other_names) = if node.is_a("Encounter") {
        (stated, Vec::new())
    } else {
        (
            Vec::new(),
            [stated, texts(node, "encounterId/name|label")].concat(),
        )
    };
    Some(Visit {
        iri: node.as_str().to_owned(),
        id: node.text("id")?.to_owned(),
        names,
        other_names,
    })
}

fn concept(node: Node<'_>) -> Concept {
    let links = [
        texts(node, "reference"),
        texts(node, "extensionAttributes/valueString"),
    ]
    .concat();
    let properties = node.objects("properties");
    let responses = (properties.clone())
        .filter(|property| has_suffix(*property, "SPEC"))
        .flat_map(|property| property.all("responseCodes"))
        .filter(|response| response.text("isEnabled") != Some("false"));
    Concept {
        iri: node.as_str().to_owned(),
        codes: codes(node, CODE),
        reference: node.text("reference").map(str::to_owned),
        specializations: specialization_ids(&links),
        specimens: specimens(responses.filter_map(|response| response.text("code/decode"))),
        properties: properties
            .map(|property| Named::new(property, CODE))
            .collect(),
    }
}
