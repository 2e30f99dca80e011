//! `tg:records`: from a variable to the property of a biomedical concept that it records.

use rustc_hash::FxHashMap;

use super::evidence::{Candidate, Evidence, best_kind, judge, share};
use super::{Links, objections, specializations};
use crate::enrich::outline::{Concept, Group, Named, Outline};
use crate::rdf::vocabulary::tg;
use crate::terminology::cosmos::Specialization;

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
        let objection = objection.or_else(|| {
            objections::to_dataset(target.dataset, concepts, self.concept, self.protocol)
        });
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
                let objection = objections::to_name(
                    variable.named,
                    Some(described),
                    self.property,
                    self.concept,
                );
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
                    codes.iter().any(|code| code == listed.property)
                }
            });
            for variable in listed_variables.flat_map(|listed| self.variables.named(listed.name)) {
                if may_hold(variable.dataset, specialization) {
                    let objection = (objection.clone()).or_else(|| {
                        objections::to_name(variable.named, None, self.property, self.concept)
                    });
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
