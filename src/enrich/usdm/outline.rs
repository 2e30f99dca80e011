//! A protocol's names, visits and biomedical concepts.

use super::values::has_code;
use crate::enrich::edition::{Edition, Numbering, last, moment};
use crate::enrich::outline::{
    Concept, Named, Outline, Visit, codes, has_suffix, is_variable_name, specialization_ids,
    specimens, texts,
};
use crate::model::Node;
use crate::model::usdm::SPONSOR;
use crate::rdf::tg;
use crate::terminology::CodeSystems;

const CODE: &str = "code/standardCode/concept";

pub(crate) fn fill(document: Node<'_>, outline: &mut Outline) {
    outline.is_protocol = true;
    for root in document.ours(tg::ROOT) {
        let identifiers = texts(root, "versions/studyIdentifiers/text|studyIdentifier");
        outline.protocol_names.extend(identifiers.clone());
        outline.identifiers.extend(identifiers);
        outline.identifiers.extend(texts(root, "name|label"));
        outline.titles.extend(texts(root, "versions/titles/text"));
        outline.edition = edition(root);
        for path in ["encounters", "scheduleTimelines/instances"] {
            let nodes = root.at(&format!("versions/studyDesigns/{path}"));
            outline.visits.extend(nodes.into_iter().filter_map(visit));
        }
        outline
            .concepts
            .extend(concepts(root).into_iter().map(concept));
    }
}

/// A protocol's biomedical concepts, wherever its release of USDM has them.
pub(crate) fn concepts(study: Node<'_>) -> Vec<Node<'_>> {
    let paths = [
        "versions/biomedicalConcepts",
        "versions/studyDesigns/biomedicalConcepts",
    ];
    paths
        .into_iter()
        .flat_map(|path| study.objects(path))
        .collect()
}

fn edition(study: Node<'_>) -> Edition {
    let number = |version: &Node<'_>| Numbering::of(version.text("versionIdentifier")?);
    let version = last(study.objects("versions"), number).unwrap_or(study);
    let documents = study.at("documentedBy/versions");
    let dates = [vec![version], version.at("amendments"), documents.clone()].concat();
    let dates = dates
        .into_iter()
        .flat_map(|dated| texts(dated, "dateValues/dateValue"));
    let document_versions = documents
        .into_iter()
        .flat_map(|document| texts(document, "version|protocolVersion"));
    Edition {
        identifier: sponsors_identifier(version).map(str::to_owned),
        kind: "protocol".to_owned(),
        version: texts(version, "versionIdentifier").pop(),
        amendment: last(texts(version, "amendments/number"), |number| {
            Numbering::of_amendment(number)
        }),
        document_version: last(document_versions, |number| Numbering::of(number)),
        date: last(dates, |date| moment(date)),
        ..Edition::default()
    }
}

/// The identifier that the sponsor gave, else any other. A registry's number comes last, since a study gets it late.
fn sponsors_identifier(version: Node<'_>) -> Option<&str> {
    let roles = version
        .all("roles")
        .filter(|role| has_code(*role, "code", &[SPONSOR]));
    let by_role = Vec::from_iter(roles.flat_map(|role| role.all("organizationIds")));
    let (registries, mut found) = (CodeSystems::built_in(), Vec::new());
    for identifier in version.objects("studyIdentifiers") {
        let Some(text) = identifier.text("text|studyIdentifier").map(str::trim) else {
            continue;
        };
        let scope = identifier.first("scopeId|studyIdentifierScope");
        let has_role = scope.is_some_and(|scope| by_role.contains(&scope));
        let has_type =
            scope.is_some_and(|scope| has_code(scope, "type|organizationType", &[SPONSOR]));
        found.push((text, !has_role, !has_type));
    }
    found.sort_by_key(|(_, lacks_role, lacks_type)| (*lacks_role, *lacks_type));
    let mut ranked = found.iter().map(|(text, ..)| *text);
    ranked
        .clone()
        .find(|text| registries.record(text).is_none())
        .or(ranked.next())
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

pub(super) fn concept(node: Node<'_>) -> Concept {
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
        properties: properties.map(property).collect(),
    }
}

/// Some producers number a property's name, to keep names unique, and have the variable's name as the label.
fn property(node: Node<'_>) -> Named {
    let mut named = Named::new(node, CODE);
    if let Some(label) = node.text("label").filter(|label| is_variable_name(label))
        && (!is_variable_name(&named.name)
            || named
                .name
                .strip_prefix(label)
                .is_some_and(|rest| rest.starts_with('_')))
    {
        label.clone_into(&mut named.name);
    }
    named
}
