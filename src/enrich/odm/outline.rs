//! A data definition's names, visits, datasets and predecessors.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::guide::{self, name_of};
use super::sources::NamedSources;
use crate::enrich::edition::{Edition, last, moment, protocol_version_in};
use crate::enrich::outline::{
    Clause, Concept, Derivation, Group, Named, Outline, Visit, codes, has_suffix,
    specialization_ids, specimens, texts,
};
use crate::model::{Node, referrers};
use crate::rdf::{TermId, tg};
use crate::terminology::Family;

pub(super) const CODE: &str = "coding/concept";

pub(crate) fn fill(document: Node<'_>, outline: &mut Outline) {
    let mut groups = Vec::new();
    for node in document.study_nodes() {
        if node.is_a("ItemGroup") {
            groups.push(node);
        } else if node.is_a("NominalOccurrence") {
            outline.visits.push(visit(node, "event", "name|label"));
        } else if node.is_a("StudyEventDef") {
            outline.visits.push(visit(node, "OID", "Name"));
        } else if node.is_a("ReifiedConcept") {
            outline.concepts.push(concept(node));
        }
    }
    let (value_lists, mut named) = (referrers(groups, "wasDerivedFrom"), NamedSources::default());
    outline.edition = edition(document);
    for version in document.ours(tg::ROOT) {
        outline
            .identifiers
            .extend(texts(version, "studyName|protocolName"));
        outline
            .protocol_names
            .extend(texts(version, "protocolName"));
        outline.titles.extend(texts(version, "studyDescription"));
        let groups = version
            .all("itemGroups")
            .filter(|group| group.text("type") != Some("ValueList"));
        outline
            .datasets
            .extend(groups.map(|node| group(version, node, &value_lists)));
        let mut items = [
            version.at("items"),
            version.at("itemGroups/items"),
            version.at("itemGroups/slices/items"),
        ]
        .concat();
        items.sort_by_key(|item| item.id);
        items.dedup();
        for item in items {
            let derivation = |source| Derivation {
                version: version.as_str().to_owned(),
                item: item.as_str().to_owned(),
                source,
            };
            outline
                .derivations
                .extend(named.of(item).into_iter().map(derivation));
        }
    }
}

fn edition(document: Node<'_>) -> Edition {
    let stated = |path: &str| {
        Vec::from_iter(
            document
                .ours(tg::ROOT)
                .flat_map(|version| texts(version, path)),
        )
    };
    let groups = guide::groups(document);
    // The time of a workbook's definition is the start of 1970, which stands for no time.
    let dates = stated("creationDateTime")
        .into_iter()
        .filter(|time| !time.starts_with("1970-01-01"));
    let descriptions = stated("name|description|studyDescription");

    Edition {
        kind: kind(&groups),
        version: texts(document, "xml/Study/VersionID").pop(),
        date: last(dates, |time| moment(time)),
        file_oid: stated("fileOID").pop(),
        prior_file_oid: texts(document, "xml/PriorFileOID").pop(),
        datasets: groups.into_iter().map(|group| group.dataset.name).collect(),
        named_version: descriptions
            .iter()
            .find_map(|text| protocol_version_in(text)),
        ..Edition::default()
    }
}

/// What most of a definition's datasets and forms are.
fn kind(groups: &[guide::GuidedGroup<'_>]) -> String {
    let mut counts = BTreeMap::<_, usize>::new();
    for group in groups {
        let standard = group
            .standards
            .first()
            .map_or("", |named| name_of(named.standard));
        let kind = match group.family {
            Some(Family::Cdash) => "forms",
            Some(Family::Adam) => "ADaM",
            Some(Family::Sdtm) => "SDTM",
            Some(Family::Send) => "SEND",
            None => standard,
        };
        *counts.entry(kind).or_default() += 1;
    }
    let most = counts.into_iter().max_by_key(|(_, count)| *count);
    most.map_or("definition", |(kind, _)| kind).to_owned()
}

fn visit(node: Node<'_>, id: &str, names: &str) -> Visit {
    Visit {
        iri: node.as_str().to_owned(),
        id: node.text_or_empty(id).to_owned(),
        names: texts(node, names),
        other_names: texts(node, "aliases"),
    }
}

fn concept(node: Node<'_>) -> Concept {
    Concept {
        iri: node.as_str().to_owned(),
        codes: codes(node, CODE),
        reference: node.text("href").map(str::to_owned),
        specializations: specialization_ids(&texts(node, "href")),
        specimens: listed_specimens(node.all("properties")),
        properties: node
            .all("properties")
            .map(|property| Named::new(property, CODE))
            .collect(),
    }
}

/// The values in the code list of the specimen among some variables or properties.
fn listed_specimens<'a>(all: impl Iterator<Item = Node<'a>>) -> Vec<String> {
    let of_specimen = all.filter(|item| has_suffix(*item, "SPEC"));
    specimens(of_specimen.flat_map(|variable| texts(variable, "codeList/codeListItems/codedValue")))
}

/// The values that a where clause asks for, of the variables that pass a test.
fn asked_for(clause: Node<'_>, is_wanted: impl Fn(Node<'_>) -> bool) -> Vec<String> {
    let checks = clause.at("conditions/rangeChecks").into_iter();
    checks
        .filter(|check| matches!(check.text("comparator"), Some("EQ" | "IN")) && is_wanted(*check))
        .flat_map(|check| texts(check, "checkValues"))
        .collect()
}

fn clause(node: Node<'_>) -> Clause {
    let of = |suffix| {
        asked_for(node, |check| {
            check.all("item").any(|item| has_suffix(item, suffix))
        })
    };
    Clause {
        tests: of("TESTCD"),
        specimens: specimens(of("SPEC")),
    }
}

fn group(
    version: Node<'_>,
    node: Node<'_>,
    value_lists: &FxHashMap<TermId, Vec<Node<'_>>>,
) -> Group {
    let items = || node.objects("items");
    let terms: Vec<_> = items()
        .filter(|item| has_suffix(*item, "TESTCD"))
        .flat_map(|item| item.at("codeList/codeListItems"))
        .collect();
    let clauses = node.at("slices/items/applicableWhen");
    let variable = |item: Node<'_>| {
        let lists = value_lists.get(&item.id).into_iter().flatten();
        let linked = lists
            .flat_map(|list| list.at("items/conceptProperty"))
            .chain(item.all("conceptProperty"));
        (
            Named::new(item, CODE),
            linked
                .map(|property| property.as_str().to_owned())
                .collect(),
        )
    };
    let name = node.text_or_empty("name");
    let of_terms = terms.iter().flat_map(|term| codes(*term, CODE));
    Group {
        version: version.as_str().to_owned(),
        name: name.to_owned(),
        domain: node.text("domain").unwrap_or(name).to_owned(),
        codes: of_terms
            .chain(codes(node, CODE))
            .chain(codes(node, "implementsConcept/coding/concept"))
            .collect(),
        tests: terms
            .iter()
            .flat_map(|term| texts(*term, "codedValue"))
            .collect(),
        conditions: clauses
            .iter()
            .flat_map(|clause| asked_for(*clause, |_| true))
            .collect(),
        specimens: listed_specimens(items()),
        clauses: clauses.into_iter().map(clause).collect(),
        variables: items().map(variable).collect(),
    }
}
