//! A data definition's names, visits, datasets and predecessors.

use rustc_hash::FxHashMap;

use super::annotate::source_of;
use crate::enrich::outline::{
    Clause, Concept, Derivation, Group, Named, Outline, Source, Visit, codes, has_suffix,
    specialization_ids, specimens, texts,
};
use crate::model::{Node, referrers};
use crate::rdf::{TermId, tg};

const CODE: &str = "coding/concept";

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
    let value_lists = referrers(groups, "wasDerivedFrom");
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
                .extend(item.all("origin").flat_map(sources).map(derivation));
        }
    }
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

fn sources(origin: Node<'_>) -> Vec<Source> {
    let items = origin.objects("sourceItems/item");
    let items: Vec<_> = items
        .map(|item| Source::Item(item.as_str().to_owned()))
        .collect();
    if !items.is_empty() || origin.text("type") != Some("Predecessor") {
        return items;
    }
    // In `VS.VSSTRESN where VS.VSTESTCD='PULSE'` only the first is a predecessor.
    let text = source_of(origin).unwrap_or_default().to_uppercase();
    let words = text.split(|c: char| !c.is_alphanumeric() && !"._".contains(c));
    let words = words.take_while(|word| !["WHERE", "WHEN", "IF", "FOR"].contains(word));
    let named = |word: &str| {
        // A library may stand before the dataset: `SDTM.DM.AGE`.
        let mut parts = word.trim_end_matches('.').rsplit('.').map(str::to_owned);
        Some(Source::Named {
            variable: parts.next()?,
            dataset: parts.next()?,
        })
    };
    words.filter_map(named).collect()
}
