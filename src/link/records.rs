//! `tg:records`: from a variable to the property of a biomedical concept that it records.

use rustc_hash::FxHashMap;

use super::evidence::{Candidate, Evidence, best_kind, differ, judge, share};
use super::specializations::specimens_meant;
use super::{Links, specializations};
use crate::enrich::Outline;
use crate::enrich::outline::{Concept, Group, Named, is_variable_name};
use crate::rdf::tg;
use crate::terminology::{Specialization, cosmos};

const BY_CODE: Evidence = Evidence::sure("shared NCIt concept");
const BY_REFERENCE: Evidence = Evidence::sure("concept reference");
const BY_CONDITION: Evidence = Evidence::sure("dataset specialization");
const BY_CDISC: Evidence = Evidence::sure("CDISC's specialization");
const BY_NAME: Evidence = Evidence::weak("variable name only");

/// A variable, with its dataset.
#[derive(Clone, Copy)]
struct Variable<'a> {
    dataset: &'a Group,
    named: &'a Named,
    /// The definition's concepts that its dataset is linked to, as a place in [`Variables`].
    concepts: usize,
}

/// A definition's variables, by what a protocol's property may have in common with them.
#[derive(Default)]
struct Variables<'a> {
    by_name: FxHashMap<&'a str, Vec<Variable<'a>>>,
    /// By a concept's code or reference, and its property's name or code: the variables that the
    /// definition links to such a property, each with that property.
    by_property: FxHashMap<(&'a str, &'a str), Vec<(Variable<'a>, &'a Named)>>,
    /// For each dataset, the concepts that its variables are linked to.
    concepts: Vec<Vec<&'a Concept>>,
}

impl<'a> Variables<'a> {
    fn new(definition: &'a Outline) -> Self {
        let properties: FxHashMap<_, _> = (definition.concepts.iter())
            .flat_map(|concept| {
                concept
                    .properties
                    .iter()
                    .map(move |property| (&property.iri, (concept, property)))
            })
            .collect();
        let mut variables = Self::default();
        for (place, dataset) in definition.datasets.iter().enumerate() {
            let mut concepts = Vec::new();
            for (named, linked) in &dataset.variables {
                let variable = Variable {
                    dataset,
                    named,
                    concepts: place,
                };
                variables
                    .by_name
                    .entry(&named.name)
                    .or_default()
                    .push(variable);
                for &(concept, property) in linked.iter().filter_map(|iri| properties.get(iri)) {
                    concepts.push(concept);
                    for about in concept.codes.iter().chain(&concept.reference) {
                        for part in property.codes.iter().chain([&property.name]) {
                            let linked = variables.by_property.entry((about, part)).or_default();
                            linked.push((variable, property));
                        }
                    }
                }
            }
            concepts.sort_by_key(|concept| &concept.iri);
            concepts.dedup_by_key(|concept| &concept.iri);
            variables.concepts.push(concepts);
        }
        variables.by_name.remove("");
        variables
    }

    fn named(&self, name: &str) -> impl Iterator<Item = Variable<'a>> {
        self.by_name.get(name).into_iter().flatten().copied()
    }
}

/// The search for the variables that record one property of a protocol's concept.
struct Search<'a, 'b> {
    variables: &'b Variables<'a>,
    protocol: &'b Outline,
    concept: &'b Concept,
    specializations: &'b [Candidate<&'static Specialization>],
    property: &'b Named,
}

impl<'a> Search<'a, '_> {
    fn candidate(
        &self,
        target: Variable<'a>,
        basis: Evidence,
        objection: Option<String>,
    ) -> Candidate<Variable<'a>> {
        let concepts = &self.variables.concepts[target.concepts];
        let objection =
            objection.or_else(|| to_dataset(target.dataset, concepts, self.concept, self.protocol));
        Candidate {
            target,
            basis,
            objection,
        }
    }

    /// The variables that the definition links to such a property of the concept with this code or
    /// reference. Several properties of a concept may have one code, so a name that fits goes first.
    fn linked(
        &self,
        about: &str,
        basis: Evidence,
    ) -> impl Iterator<Item = Candidate<Variable<'a>>> {
        let mut parts = [&self.property.name]
            .into_iter()
            .chain(&self.property.codes);
        let linked = parts.find_map(|part| {
            self.variables
                .by_property
                .get(&(about, part.as_str()))
                .cloned()
        });
        linked
            .into_iter()
            .flatten()
            .map(move |(variable, described)| {
                let objection =
                    to_name(variable.named, Some(described), self.property, self.concept);
                self.candidate(variable, basis.clone(), objection)
            })
    }

    /// The variables that have the property's name, and pass a test.
    fn with_property_name(
        &self,
        basis: Evidence,
        fits: impl Fn(&Variable<'a>) -> bool,
    ) -> impl Iterator<Item = Candidate<Variable<'a>>> {
        let named = self.variables.named(&self.property.name).filter(fits);
        named.map(move |variable| self.candidate(variable, basis.clone(), None))
    }

    /// The variables for which the definition itself gives a reason, the best reasons first.
    fn stated(&self) -> Vec<Candidate<Variable<'a>>> {
        let Concept {
            codes,
            reference,
            specializations,
            ..
        } = self.concept;
        let has_code = |variable: &Variable<'_>| {
            share(codes, &variable.dataset.codes) || share(codes, &variable.named.codes)
        };
        let has_condition =
            |variable: &Variable<'_>| share(specializations, &variable.dataset.conditions);
        (codes.iter().flat_map(|code| self.linked(code, BY_CODE)))
            .chain(self.with_property_name(BY_CODE, has_code))
            .chain(
                reference
                    .iter()
                    .flat_map(|reference| self.linked(reference, BY_REFERENCE)),
            )
            .chain(self.with_property_name(BY_CONDITION, has_condition))
            .collect()
    }

    /// The variables that CDISC gives for the property.
    fn specialized(&self) -> Vec<Candidate<Variable<'a>>> {
        let Named { name, codes, .. } = self.property;
        let mut found = Vec::new();
        for Candidate {
            target: specialization,
            objection,
            ..
        } in self.specializations
        {
            let goes_by_name = self.variables.by_name.contains_key(name.as_str())
                || specialization.variables().any(|listed| listed.name == name);
            let listed_variables = specialization.variables().filter(|listed| {
                if goes_by_name {
                    listed.name == name
                } else {
                    // The test's code has the concept's own code.
                    let is_topic = || {
                        specialization
                            .topic()
                            .is_some_and(|topic| topic.name == listed.name)
                    };
                    codes.iter().any(|code| {
                        code == listed.property || code == specialization.concept && is_topic()
                    })
                }
            });
            for variable in listed_variables.flat_map(|listed| self.variables.named(listed.name)) {
                if may_hold(variable.dataset, specialization) {
                    let objection = (objection.clone())
                        .or_else(|| to_name(variable.named, None, self.property, self.concept));
                    found.push(self.candidate(variable, BY_CDISC, objection));
                }
            }
        }
        found
    }

    fn links(&self) -> Vec<(Variable<'a>, Evidence)> {
        let by_name = || self.with_property_name(BY_NAME, |_| true).collect();
        judge(
            best_kind(&[&|| self.stated(), &|| self.specialized(), &by_name]),
            // Each version of a definition may have the dataset.
            |first, other| first.dataset.name == other.dataset.name,
            |basis| basis.but("several datasets fit"),
        )
    }
}

/// A dataset that lists its tests, and does not list the specialization's test, has no rows for the
/// specialization.
fn may_hold(group: &Group, specialization: &Specialization) -> bool {
    let is_real = |test: &&String| test.starts_with(|c: char| c.is_ascii_alphabetic());
    let mut tests = group.tests.iter().filter(is_real).peekable();
    let test = specialization
        .topic()
        .filter(|topic| topic.name.ends_with("TESTCD"));
    group.domain == specialization.domain
        && test
            .is_none_or(|test| tests.peek().is_none() || tests.any(|stated| stated == test.values))
}

pub(super) fn add<'a>(
    protocol: &Outline,
    definition: &'a Outline,
    pairing: &Evidence,
    links: &mut Links<'a>,
) {
    let variables = &Variables::new(definition);
    for concept in &protocol.concepts {
        let specializations = &specializations::candidates(concept);
        for property in &concept.properties {
            let search = Search {
                variables,
                protocol,
                concept,
                specializations,
                property,
            };
            for (variable, evidence) in search.links() {
                links.add(
                    &variable.named.iri,
                    tg::RECORDS,
                    &property.iri,
                    evidence.given(pairing),
                );
            }
        }
    }
}

// What speaks against a variable's recording a property of a protocol's concept.

/// What shows that a dataset holds another measurement than the protocol's concept, although the
/// two may share a code: glucose in serum has the same code as glucose in urine. `described` are
/// the definition's own concepts that the dataset is linked to.
fn to_dataset(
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
fn to_name(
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
    let are_two_variables = |specialization: &Specialization| {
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
