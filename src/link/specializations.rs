//! `tg:specialization`: from a protocol's concept to CDISC's account of how SDTM records it.

use super::Links;
use super::evidence::{Candidate, Evidence, differ, judge};
use crate::enrich::Outline;
use crate::enrich::outline::{Concept, specimens};
use crate::rdf::tg;
use crate::terminology::cosmos::specializations;
use crate::terminology::{Specialization, ncit};

const NAMED: Evidence = Evidence::sure("named by the protocol");
const BY_CODE: Evidence = Evidence::sure("the only one for the concept's code");
const AMBIGUOUS: Evidence = Evidence::weak("one of several for the concept's code");

pub(super) fn add<'a>(protocol: &'a Outline, links: &mut Links<'a>) {
    for concept in &protocol.concepts {
        // A concept may name several specializations, and each name fits one of them.
        for (specialization, evidence) in judge(candidates(concept), |_, _| true, |basis| basis) {
            links.add(
                &concept.iri,
                tg::SPECIALIZATION,
                &specialization.iri(),
                evidence,
            );
            links
                .specializations
                .insert(specialization.id, specialization);
        }
    }
}

/// The specializations that a concept names and that CDISC publishes.
pub(super) fn named(concept: &Concept) -> impl Iterator<Item = &'static Specialization> {
    (concept.specializations.iter()).filter_map(|id| specializations().with_id(id))
}

/// The specializations that a concept names, else all that have its code.
pub(super) fn candidates(concept: &Concept) -> Vec<Candidate<&'static Specialization>> {
    let mut found: Vec<_> = named(concept).collect();
    let mut basis = NAMED;
    if found.is_empty() {
        found.extend((concept.codes.iter()).flat_map(|code| specializations().of_concept(code)));
        basis = if found.len() == 1 { BY_CODE } else { AMBIGUOUS };
    }
    let candidate = |target| Candidate {
        target,
        basis: basis.clone(),
        objection: objection(concept, target),
    };
    found.into_iter().map(candidate).collect()
}

fn objection(concept: &Concept, specialization: &Specialization) -> Option<String> {
    let (id, specimens) = (specialization.id, specimens_of(specialization));
    if differ(&concept.codes, &[specialization.concept])
        && !has_code_of_test(concept, specialization)
    {
        Some(format!("{id} is of the concept {}", specialization.concept))
    } else if differ(&concept.specimens, &specimens) {
        Some(format!(
            "{id} is for the specimen {}",
            specimens.join(" or ")
        ))
    } else {
        differ(&concept.specializations, &[id]).then(|| {
            format!(
                "the protocol names {}",
                concept.specializations.join(" and ")
            )
        })
    }
}

/// CDISC's earlier releases gave some concepts the code of their test, such as C25208 for Weight.
fn has_code_of_test(concept: &Concept, specialization: &Specialization) -> bool {
    let mut tests = specialization
        .variables()
        .filter(|variable| variable.name.ends_with("TEST"));
    let names = || concept.codes.iter().filter_map(|code| ncit::name(code));
    tests.any(|test| names().any(|name| name.eq_ignore_ascii_case(test.values)))
}

/// An optional specimen is a suggestion, and does not tell one measurement from another.
fn specimens_of(specialization: &Specialization) -> Vec<String> {
    let variables = specialization
        .variables()
        .filter(|variable| variable.is_mandatory && variable.name.ends_with("SPEC"));
    specimens(variables.flat_map(|variable| variable.values.split(';')))
}

/// The specimens that a concept states, itself or by the specializations that it names.
pub(super) fn specimens_meant(concept: &Concept) -> Vec<String> {
    if concept.specimens.is_empty() {
        named(concept).flat_map(specimens_of).collect()
    } else {
        concept.specimens.clone()
    }
}
