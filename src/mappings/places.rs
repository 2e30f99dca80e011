//! Where FHIR and OMOP keep a test or a coded value: the targets of the variables that record it.

use super::Relation;
use super::network::{Link, Network};
use crate::base::{distinct, last_part};
use crate::rdf::{TG, vocabulary};
use crate::terminology::cosmos::{Specialization, specializations};
use crate::terminology::{Family, guide, test_codes};

pub(crate) const FHIR: &str = "fhir";
pub(crate) const OMOP: &str = "omop";
/// What to say where a standard has no target.
pub(crate) const NO_TARGET: &str = "none";
pub(crate) const TEST: &str = "TESTCD";
/// The variables that hold a test's name, its result and its unit, after the domain.
const OF_TESTS: [&str; 7] = [
    TEST, "TEST", "ORRES", "STRESN", "STRESC", "ORRESU", "STRESU",
];
/// The variables that hold a dictionary's term for an event or a treatment.
const CODED: [&str; 3] = ["DECOD", "LLT", "LLTCD"];

/// An element of FHIR or a field of OMOP that a variable leads to.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Target<'a> {
    /// [`FHIR`] or [`OMOP`].
    pub(crate) standard: &'static str,
    pub(crate) iri: &'a str,
    /// The IRI of the guide's variable.
    pub(crate) through: String,
    /// The sets that lead there, in order.
    pub(crate) sources: Vec<&'a str>,
    pub(crate) is_model_labelled: bool,
    /// What the last set says of its mapping.
    pub(crate) relation: Relation,
    pub(crate) comment: &'a str,
}

impl<'a> Target<'a> {
    /// The end of some links in a row, if it is in FHIR or OMOP.
    fn at_end(through: &str, links: &[Link<'a>]) -> Option<Self> {
        let Link {
            to: iri,
            relation,
            row,
            ..
        } = *links.last()?;
        let is_its = |standard: &&str| {
            vocabulary::namespace(standard).is_some_and(|own| iri.starts_with(own))
        };
        Some(Self {
            standard: [FHIR, OMOP].into_iter().find(is_its)?,
            iri,
            through: through.to_owned(),
            sources: links.iter().map(|link| link.set.name.as_str()).collect(),
            is_model_labelled: links.iter().any(|link| link.set.is_model_labelled),
            relation,
            comment: &row.comment,
        })
    }
}

/// The IRI of a variable of SDTM's.
pub(crate) fn sdtm_iri(dataset: &str, name: &str) -> String {
    format!("{TG}sdtm:{dataset}/{name}")
}

/// The SDTM variables that record a concept or a test, each after its dataset.
pub(crate) fn variables_for(
    code: &str,
    specialized: &[&Specialization],
) -> Vec<(&'static str, String)> {
    let mut all = Vec::new();
    for specialization in specialized {
        let mut variables = Vec::from_iter(specialization.variables());
        // DM has no topic, and its specializations start with the variable that they are about.
        if variables.iter().any(|variable| variable.is_topic) {
            variables.retain(|variable| variable.is_topic);
        } else {
            variables.truncate(1);
        }
        all.extend(
            variables
                .iter()
                .map(|variable| (specialization.domain, variable.name.to_owned())),
        );
    }
    if all.is_empty() {
        all.extend(test_codes::domains_of(code).map(|domain| (domain, format!("{domain}{TEST}"))));
    }
    distinct(all)
}

/// A concept's code, and those of the same test. CDISC's terminology has Weight (C25208) where COSMoS has
/// Body Weight (C81328).
pub(crate) fn codes_of_test(code: &str) -> Vec<&str> {
    let code_of = |specialization: &Specialization| {
        test_codes::code_of(specialization.domain, specialization.topic()?.values)
    };
    let mut codes = vec![code];
    codes.extend(specializations().of_concept(code).filter_map(code_of));
    if specializations().of_concept(code).next().is_none() {
        for domain in test_codes::domains_of(code) {
            let short_name = test_codes::short_name(code);
            let is_same = |other: &&Specialization| {
                other
                    .topic()
                    .is_some_and(|topic| topic.values == short_name)
            };
            codes.extend(
                specializations()
                    .in_domain(domain)
                    .filter(is_same)
                    .map(|other| other.concept),
            );
        }
    }
    distinct(codes)
}

impl Network {
    /// A variable's own targets. A field of CDASH also has those of the SDTM variables that it fills.
    pub(crate) fn targets(&self, variable: &str) -> Vec<Target<'_>> {
        let own = self
            .links(variable)
            .filter_map(|link| Target::at_end(variable, &[link]));
        let mut targets = Vec::from_iter(own);
        let standards = Vec::from_iter(targets.iter().map(|target| target.standard));
        let fills = |link: &Link<'_>| {
            !link.inverted && matches!(guide::split(link.to), Some((Family::Sdtm, _)))
        };
        for first in self.links(variable).filter(fills) {
            let onward = self
                .links(first.to)
                .filter_map(|second| Target::at_end(first.to, &[first, second]));
            for target in onward.filter(|target| !standards.contains(&target.standard)) {
                if targets.iter().all(|known| known.iri != target.iri) {
                    targets.push(target);
                }
            }
        }
        targets
    }

    /// The targets of one of an SDTM variable's values. A test also has those of its result and its unit.
    pub(crate) fn targets_of_value(&self, dataset: &str, variable: &str) -> Vec<Target<'_>> {
        let own = sdtm_iri(dataset, variable);
        let Some(domain) = variable
            .strip_suffix(TEST)
            .or(variable.strip_suffix("TEST"))
        else {
            // An event's or a treatment's name is also recorded as its dictionary has it.
            let mut variables = vec![own];
            if let Some(domain) = variable
                .strip_suffix("TERM")
                .or(variable.strip_suffix("TRT"))
            {
                variables.extend(CODED.map(|suffix| sdtm_iri(dataset, &[domain, suffix].concat())));
            }
            return variables
                .iter()
                .flat_map(|variable| self.targets(variable))
                .collect();
        };
        let variables = OF_TESTS.map(|suffix| sdtm_iri(dataset, &[domain, suffix].concat()));
        let mut targets =
            Vec::from_iter(variables.iter().flat_map(|variable| self.targets(variable)));
        // OHDSI's table gives VS no field for the test's concept, but HL7's tables lead to it over FHIR.
        let is_for_concept = |iri: &str| {
            let table = iri.rsplit('/').nth(1).unwrap_or_default();
            let is_in_table = |known: &Target<'_>| {
                known.standard == OMOP && known.iri.rsplit('/').nth(1) == Some(table)
            };
            last_part(iri, "/") == format!("{}_concept_id", table.to_lowercase())
                && targets.iter().any(is_in_table)
        };
        let mut over_fhir = Vec::new();
        if !targets.iter().any(|target| is_for_concept(target.iri)) {
            for first in self.links(&variables[0]).filter(|link| !link.inverted) {
                let onward = self
                    .links(first.to)
                    .filter(|second| is_for_concept(second.to));
                over_fhir.extend(
                    onward.filter_map(|second| Target::at_end(&variables[0], &[first, second])),
                );
            }
        }
        targets.splice(..0, over_fhir);
        targets
    }
}

/// The targets in one standard, as in `fhir:Observation/code`, or [`NO_TARGET`].
pub(crate) fn in_standard(targets: &[Target<'_>], standard: &str) -> Vec<String> {
    let own = targets.iter().filter(|target| target.standard == standard);
    let curies = distinct(own.map(|target| vocabulary::curie(target.iri)));
    if curies.is_empty() {
        vec![NO_TARGET.to_owned()]
    } else {
        curies
    }
}
