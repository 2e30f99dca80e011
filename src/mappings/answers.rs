//! The matches of a ranking, each with its codes and its places in FHIR and OMOP.

use std::cmp::Reverse;

use super::codes::Code;
use super::context::equivalents;
use super::matches::{Found, MatchQuality, TermMatch};
use super::ranking::{Ranking, Search};
use super::search::LISTED;
use super::{Route, distinct, places};
use crate::base::words::{stem, words};
use crate::rdf::NCIT;
use crate::rdf::vocabulary::{LOINC, UCUM};
use crate::terminology::cosmos::specializations;
use crate::terminology::glossary::glossary;

impl Search<'_> {
    /// The first matches of a ranking.
    pub(super) fn matches(
        &self,
        ranking: &Ranking<'_>,
        typed: &str,
        count: usize,
    ) -> Vec<TermMatch> {
        let mut matches = Vec::new();
        for (place, candidate) in ranking.all.iter().enumerate().take(count) {
            matches.push(TermMatch {
                rank: place + 1,
                is_chosen: place == 0,
                is_resolved: true,
                ..self.describe(candidate.found, typed, ranking.quality_at(place))
            });
        }
        let rivals = ranking.all[1..=ranking.rivals].iter().take(LISTED);
        matches[0].rivals = rivals
            .map(|rival| self.terms.curie_of(rival.found))
            .collect();
        matches
    }

    /// A match with its codes, and with its places in FHIR and OMOP if it is a test or a value.
    fn describe(&self, found: Found<'_>, typed: &str, quality: MatchQuality) -> TermMatch {
        let (mut described, network) = (
            self.terms.describe(found, typed, quality),
            &self.terms.network,
        );
        let Found::Listed(place) = found else {
            return described;
        };
        let (code, entry) = glossary().at(place);
        let specialized = Vec::from_iter(specializations().of_concept(code));
        let mut variables = places::variables_for(code, &specialized);
        variables.extend(
            glossary()
                .uses_of(entry)
                .map(|user| (user.dataset, user.name.to_owned())),
        );
        if self.context.has(found) {
            variables.retain(|(dataset, _)| self.context.datasets.contains(dataset));
        }
        let targets = distinct(variables)
            .into_iter()
            .flat_map(|(dataset, name)| network.targets_of_value(dataset, &name));
        for target in distinct(targets) {
            described.routes.push(Route {
                subject: described.term.clone(),
                through: self.terms.curie(&target.through),
                object: self.terms.curie(target.iri),
                sources: target.sources.into_iter().map(str::to_owned).collect(),
                model_labelled: target.is_model_labelled,
            });
        }
        let (mut loinc, ucum) = (network.loinc_codes(code), network.ucum(code));
        // The code that the text says the most of comes first, as that for serum does for `Glucose, Serum`.
        let mut said = Vec::from_iter(words(typed).map(stem));
        said.extend(
            self.context
                .words
                .iter()
                .flat_map(|word| words(equivalents(word)))
                .map(stem),
        );
        loinc.sort_by_cached_key(|code| {
            let is_named =
                code.code == typed.trim() || code.label.eq_ignore_ascii_case(typed.trim());
            let shared = distinct(
                words(&code.comment)
                    .map(stem)
                    .filter(|word| said.contains(word)),
            );
            (!is_named, Reverse(shared.len()), code.rarity())
        });
        let mut add = |namespace, code: &str, condition: &str| {
            let concepts = network.omop_concepts(namespace, code).into_iter();
            described
                .omop_concepts
                .extend(concepts.map(|concept| concept.in_words() + condition));
        };
        add(NCIT, code, "");
        for Code { code, .. } in &loinc {
            add(LOINC, code, &format!(" for LOINC {code}"));
        }
        for Code { code, .. } in &ucum {
            add(UCUM, code, "");
        }
        let of_units = described
            .units
            .iter()
            .filter_map(|unit| Some(network.unit_named(unit)?.1));
        TermMatch {
            ucum: distinct(ucum.into_iter().chain(of_units).map(|ucum| ucum.code)),
            loinc_candidates: loinc.iter().map(Code::in_words).collect(),
            loinc: loinc.into_iter().map(|loinc| loinc.code).collect(),
            ..described
        }
    }
}
