//! What speaks against a variable's recording a property of a protocol's concept.

use super::evidence::{differ, share};
use super::specializations::{self, specimens_meant};
use crate::enrich::outline::{Concept, Group, Named, Outline};
use crate::terminology::cosmos;

/// What shows that a dataset holds another measurement than the protocol's concept, although the
/// two may share a code: glucose in serum has the same code as glucose in urine. `described` are
/// the definition's own concepts that the dataset is linked to.
pub(super) fn to_dataset(
    dataset: &Group,
    described: &[&Concept],
    concept: &Concept,
    protocol: &Outline,
) -> Option<String> {
    let (wanted, held) = (specimens_meant(concept), specimens_held(dataset, concept));
    if differ(&wanted, &held) {
        return Some(format!("the dataset's specimen is {}", held.join(" or ")));
    }
    let is_alike = |other: &Concept| {
        share(&other.codes, &concept.codes)
            || other.reference.is_some() && other.reference == concept.reference
    };
    let alike: Vec<_> = described.iter().filter(|other| is_alike(other)).collect();
    if alike.is_empty() {
        return to_conditions(dataset, concept);
    }
    let objections = alike
        .iter()
        .map(|other| to_concept(other, concept, &wanted));
    if let Some(all) = objections.collect::<Option<Vec<_>>>() {
        return all.into_iter().next();
    }
    let is_vague = held.is_empty()
        && alike
            .iter()
            .all(|other| other.specializations.is_empty() && other.specimens.is_empty());
    let has_twin = || {
        (protocol.concepts.iter())
            .any(|other| is_alike(other) && differ(&specimens_meant(other), &wanted))
    };
    (is_vague && has_twin())
        .then(|| "the protocol has that concept for several specimens".to_owned())
}

fn to_concept(described: &Concept, concept: &Concept, specimens: &[String]) -> Option<String> {
    let own_specimens = specimens_meant(described);
    let (fact, values) = if differ(&described.specializations, &concept.specializations) {
        ("specialization", &described.specializations)
    } else if differ(&described.codes, &concept.codes) {
        ("code", &described.codes)
    } else if differ(&own_specimens, specimens) {
        ("specimen", &own_specimens)
    } else {
        return None;
    };
    Some(format!(
        "the definition's concept has the {fact} {}",
        values.join(" or ")
    ))
}

/// A dataset's conditions may name another specialization of the concept than the protocol does.
fn to_conditions(dataset: &Group, concept: &Concept) -> Option<String> {
    let specialized: Vec<_> = specializations::named(concept).collect();
    if specialized.is_empty() || share(&concept.specializations, &dataset.conditions) {
        return None;
    }
    // A value that is the test's code asks for the test, although a specialization has that id too.
    let is_test = |value: &str| {
        specialized
            .iter()
            .filter_map(|specialization| specialization.topic())
            .any(|topic| topic.values == value)
    };
    let mut siblings = specialized
        .iter()
        .flat_map(|specialization| cosmos::specializations().of_concept(specialization.concept));
    let other =
        siblings.find(|other| share(&dataset.conditions, &[other.id]) && !is_test(other.id))?;
    Some(format!(
        "the dataset's conditions name the specialization {}",
        other.id
    ))
}

/// The specimens that a dataset's conditions give for the concept's test, else those of its code list.
fn specimens_held(dataset: &Group, concept: &Concept) -> Vec<String> {
    let of_code =
        (concept.codes.iter()).flat_map(|code| cosmos::specializations().of_concept(code));
    let tests: Vec<_> = (specializations::named(concept).chain(of_code))
        .filter_map(|specialization| Some(specialization.topic()?.values))
        .collect();
    let clauses: Vec<_> = dataset
        .clauses
        .iter()
        .filter(|clause| share(&clause.tests, &tests))
        .collect();
    if clauses.is_empty() || clauses.iter().any(|clause| clause.specimens.is_empty()) {
        return dataset.specimens.clone();
    }
    let mut held: Vec<_> = clauses
        .iter()
        .flat_map(|clause| clause.specimens.clone())
        .collect();
    held.sort();
    held.dedup();
    held
}

/// What a variable's name says against its recording a property of another name. `described` is
/// the definition's own property that the variable is linked to.
pub(super) fn to_name(
    variable: &Named,
    described: Option<&Named>,
    property: &Named,
    concept: &Concept,
) -> Option<String> {
    let is_called = |named: &Named, name: &str| named.name.eq_ignore_ascii_case(name);
    if is_called(variable, &property.name) {
        return None;
    }
    let others = || {
        concept
            .properties
            .iter()
            .filter(|other| other.iri != property.iri)
    };
    let are_two_variables = |specialization: &cosmos::Specialization| {
        [variable, property].iter().all(|named| {
            specialization
                .variables()
                .any(|expected| is_called(named, expected.name))
        })
    };
    let rests_on_code = described.is_some_and(|described| !is_called(described, &property.name));
    if others().any(|other| is_called(other, &variable.name))
        || specializations::named(concept).any(are_two_variables)
        || rests_on_code && is_variable_name(&property.name)
    {
        return Some(format!(
            "the variable is {}, not {}",
            variable.name, property.name
        ));
    }
    (rests_on_code && others().any(|other| share(&other.codes, &property.codes)))
        .then(|| "several of the concept's properties have that code".to_owned())
}

/// Whether a property goes by the name of a variable, such as `VSORRES`, and not by a description.
fn is_variable_name(name: &str) -> bool {
    !name.is_empty()
        && name
            .bytes()
            .all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit() || byte == b'_')
}
