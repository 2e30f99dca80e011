//! `tg:records`: from a variable to the property of a biomedical concept that it records. Also
//! `tg:specialization`: from the concept to CDISC's account of how SDTM records it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Evidence, Links};
use crate::rdf::vocabulary::tg;
use crate::standards::outline::{Concept, Group, Named, Outline};
use crate::standards::terminology::cosmos::{Specialization, specializations};

const BY_CODE: Evidence = Evidence::sure("shared NCIt concept");
const BY_REFERENCE: Evidence = Evidence::sure("concept reference");
const BY_CONDITION: Evidence = Evidence::sure("dataset specialization");
const BY_CDISC: Evidence = Evidence::sure("CDISC's specialization");
const BY_NAME: Evidence = Evidence::weak("variable name only");

/// CDISC's specializations for a concept: those that it names, else all that have its code.
fn specializations_of(concept: &Concept) -> (Vec<&'static Specialization>, Evidence) {
    let named: Vec<_> = concept
        .specializations
        .iter()
        .filter_map(|id| specializations().with_id(id))
        .collect();
    if !named.is_empty() {
        return (named, Evidence::sure("named by the protocol"));
    }
    let coded: Vec<_> = concept
        .codes
        .iter()
        .flat_map(|code| specializations().of_concept(code))
        .collect();
    match coded.len() {
        1 => (coded, Evidence::sure("the only one for the concept's code")),
        _ => (
            coded,
            Evidence::weak("one of several for the concept's code"),
        ),
    }
}

pub(super) fn add_specializations<'a>(protocol: &'a Outline, links: &mut Links<'a>) {
    for concept in &protocol.concepts {
        let (found, evidence) = specializations_of(concept);
        for specialization in found {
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

/// A definition's variables, by what a protocol's property may have in common with them.
struct Variables<'a> {
    by_name: FxHashMap<&'a str, Vec<(&'a Group, &'a Named)>>,
    /// By a concept's code or reference, and its property's name or code: the variables that the
    /// definition links to such a property.
    by_property: FxHashMap<(&'a str, &'a str), Vec<&'a Named>>,
}

impl<'a> Variables<'a> {
    fn new(definition: &'a Outline) -> Self {
        let properties = definition
            .concepts
            .iter()
            .flat_map(|concept| concept.properties.iter().map(move |one| (concept, one)));
        let properties: FxHashMap<_, _> = properties
            .map(|(concept, one)| (&one.iri, (concept, one)))
            .collect();
        let mut variables = Self {
            by_name: FxHashMap::default(),
            by_property: FxHashMap::default(),
        };
        for group in &definition.datasets {
            for (variable, linked) in &group.variables {
                variables
                    .by_name
                    .entry(&variable.name)
                    .or_default()
                    .push((group, variable));
                for (concept, property) in linked.iter().filter_map(|iri| properties.get(iri)) {
                    for about in concept.codes.iter().chain(&concept.reference) {
                        for part in property.codes.iter().chain([&property.name]) {
                            variables
                                .by_property
                                .entry((about, part))
                                .or_default()
                                .push(variable);
                        }
                    }
                }
            }
        }
        variables.by_name.remove("");
        variables
    }

    fn named(&self, name: &str) -> impl Iterator<Item = (&'a Group, &'a Named)> {
        self.by_name.get(name).into_iter().flatten().copied()
    }

    /// Several properties of a concept may have one code, so a name that fits goes first.
    fn linked(&self, about: &str, property: &Named) -> Vec<&'a Named> {
        let mut parts = [&property.name].into_iter().chain(&property.codes);
        parts
            .find_map(|part| self.by_property.get(&(about, part.as_str())).cloned())
            .unwrap_or_default()
    }

    /// The variables for which the definition itself gives a reason, the best reasons first.
    fn stated(&self, concept: &Concept, property: &Named) -> Vec<(&'a Named, Evidence)> {
        let shares = |own: &[String], theirs: &[String]| own.iter().any(|one| theirs.contains(one));
        let by_code = concept
            .codes
            .iter()
            .flat_map(|code| self.linked(code, property));
        let coded = self.named(&property.name).filter(|(group, variable)| {
            shares(&concept.codes, &group.codes) || shares(&concept.codes, &variable.codes)
        });
        let by_reference = concept
            .reference
            .iter()
            .flat_map(|reference| self.linked(reference, property));
        let by_condition = self
            .named(&property.name)
            .filter(|(group, _)| shares(&concept.specializations, &group.conditions));
        (by_code
            .chain(coded.map(|(_, variable)| variable))
            .map(|one| (one, BY_CODE)))
        .chain(by_reference.map(|one| (one, BY_REFERENCE)))
        .chain(by_condition.map(|(_, one)| (one, BY_CONDITION)))
        .collect()
    }

    /// The variables that CDISC gives for the property. It is weak if they could be in several
    /// datasets.
    fn specialized(
        &self,
        specializations: &[&Specialization],
        property: &Named,
    ) -> Vec<(&'a Named, Evidence)> {
        let mut found = Vec::new();
        for specialization in specializations {
            let has_name = specialization
                .variables()
                .any(|one| one.name == property.name);
            let own = specialization.variables().filter(|one| match has_name {
                true => one.name == property.name,
                false => {
                    !self.by_name.contains_key(property.name.as_str())
                        && property.codes.iter().any(|code| code == one.property)
                }
            });
            found.extend(
                own.flat_map(|one| self.named(one.name))
                    .filter(|(group, _)| may_hold(group, specialization)),
            );
        }
        let datasets: FxHashSet<_> = found.iter().map(|(group, _)| &group.name).collect();
        found
            .into_iter()
            .map(|(_, variable)| (variable, BY_CDISC.given(datasets.len() == 1)))
            .collect()
    }
}

/// A dataset that lists its tests, and lacks this one, has no rows for it.
fn may_hold(group: &Group, specialization: &Specialization) -> bool {
    let is_real = |test: &&String| test.starts_with(|c: char| c.is_ascii_alphabetic());
    let mut tests = group.tests.iter().filter(is_real).peekable();
    let test = specialization
        .topic()
        .filter(|topic| topic.name.ends_with("TESTCD"));
    group.domain == specialization.domain
        && test.is_none_or(|test| tests.peek().is_none() || tests.any(|own| own == test.values))
}

pub(super) fn add<'a>(
    protocol: &Outline,
    definition: &'a Outline,
    is_paired: bool,
    links: &mut Links<'a>,
) {
    let variables = Variables::new(definition);
    for concept in &protocol.concepts {
        let (specializations, _) = specializations_of(concept);
        for property in &concept.properties {
            let mut found = variables.stated(concept, property);
            if found.is_empty() {
                found = variables.specialized(&specializations, property);
            }
            if found.is_empty() {
                found.extend(
                    variables
                        .named(&property.name)
                        .map(|(_, variable)| (variable, BY_NAME)),
                );
            }
            for (variable, evidence) in found {
                links.add(
                    &variable.iri,
                    tg::RECORDS,
                    &property.iri,
                    evidence.given(is_paired),
                );
            }
        }
    }
}
