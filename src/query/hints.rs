//! Why a query may find nothing: a term that the model lacks, or studies that are not paired.

use std::cell::LazyCell;
use std::collections::BTreeSet;

use super::remarks::remarks;
use super::{Answer, Query};
use crate::base::{Diagnostic, Severity, joined, shortened, similar};
use crate::convert::private::may_lead_to_private;
use crate::generate::ontology::OWN_TERMS;
use crate::model::{Model, RELEASES, Standard};
use crate::rdf::{TG, canonical, curie, split_name};

impl Query {
    /// What a reader of this answer should know: terms of the query that match nothing, studies that are not
    /// paired, or rows that have lost their order. `notes` are the query's [diagnostics](Self::diagnostics).
    pub(crate) fn with_remarks(
        &self,
        mut notes: Vec<Diagnostic>,
        answer: &Answer,
    ) -> Vec<Diagnostic> {
        // A full answer needs no explaining, but such a term makes `FILTER NOT EXISTS` keep every row.
        if !self.wants_explanation(answer) {
            notes
                .iter_mut()
                .for_each(|term| term.severity = Severity::Warning);
        }
        let order = "a lean study lacks the order of lists, so the order of its rows, its positions and its key numbers may not be the source's";
        notes.extend(self.missing_studies(answer));
        notes.extend(remarks(answer));
        notes.extend(self.asks_for_private(answer));
        if answer.lacks_order {
            notes.push(
                Diagnostic::warning("lean-study", order)
                    .with_remedy("use the study with the full profile"),
            );
        }
        notes.extend(model_labelled_note(answer));
        notes
    }

    fn asks_for_private(&self, answer: &Answer) -> Option<Diagnostic> {
        let mut terms = self
            .footprint
            .properties
            .iter()
            .chain(&self.footprint.nodes);
        let is_asked = !self.is_named() && terms.any(|term| may_lead_to_private(term.as_str()));
        let message = "staff's contact details, Developer Notes and hidden columns are private";
        (is_asked && self.wants_explanation(answer)).then(|| {
            Diagnostic::hint("staff-details", message)
                .with_remedy("keep the private values to have them in an answer")
        })
    }

    /// A named query's header says what it gives no rows without.
    fn missing_studies(&self, answer: &Answer) -> Option<Diagnostic> {
        if !answer.rows().is_empty() {
            return None;
        }
        match self.declared("Needs")? {
            "paired studies" => {
                let message = "the query needs a protocol and a data definition that are paired";
                let remedy = "a protocol and a data definition are paired by their names; make a pair of two others";
                Some(Diagnostic::hint("no-pair", message).with_remedy(remedy))
            }
            _ => {
                let message = "no such version differs from a sure version before it, among the studies that are queried";
                Some(
                    Diagnostic::hint("no-revision", message)
                        .with_remedy("the query versions shows each series"),
                )
            }
        }
    }

    /// A hint for each class or property of the query that the standards do not have.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        if self.is_named() {
            return Vec::new();
        }
        let used = self
            .footprint
            .properties
            .iter()
            .chain(&self.footprint.nodes)
            .map(|term| term.as_str());
        let mut misspelt = Vec::from_iter(used.clone().filter_map(unknown_own_term));
        misspelt.sort_unstable();
        let mut used: Vec<_> = used
            .filter(|iri| Standard::of_term(&canonical(iri)).is_some())
            .collect();
        used.sort_unstable();
        let mut models = Vec::new();
        for release in RELEASES {
            if used.is_empty() {
                break;
            }
            let Ok(model) = release.model() else { continue };
            // `usdm:Encounter/name` and an enumeration's values stand under a known term.
            used.retain(|iri| {
                !terms_of(&model).any(|known| {
                    iri.strip_prefix(known)
                        .is_some_and(|rest| rest.is_empty() || rest.starts_with(['/', '#']))
                })
            });
            models.push(model);
        }
        let known = LazyCell::new(|| Vec::from_iter(models.iter().flat_map(terms_of).map(curie)));
        let local = |curie: &str| {
            curie
                .split_once(':')
                .map_or(curie, |(_, local)| local)
                .to_owned()
        };
        let hint = |iri: &str| {
            let written = curie(&canonical(iri));
            let same_model = known
                .iter()
                .filter(|known| known[..3] == written[..3])
                .map(String::as_str);
            let elsewhere = || {
                known
                    .iter()
                    .find(|known| local(known) == local(&written))
                    .map(String::as_str)
            };
            let meant = similar(&written, same_model)
                .first()
                .copied()
                .or_else(elsewhere);
            let meant = meant
                .map(|meant| format!("; did you mean {meant}?"))
                .unwrap_or_default();
            format!(
                "{} is not a term of the model, so it matches nothing{meant}",
                curie(iri)
            )
        };
        used.into_iter()
            .filter(|iri| {
                Standard::of_term(iri).is_none_or(|standard| standard.dialect.namespace != *iri)
            })
            .map(hint)
            .chain(misspelt)
            .map(|message| Diagnostic::hint("term-not-in-model", message))
            .collect()
    }
}

fn model_labelled_note(answer: &Answer) -> Option<Diagnostic> {
    let classes = BTreeSet::from_iter(
        answer
            .model_labelled
            .iter()
            .map(|class| curie(class.as_str())),
    );
    if classes.is_empty() || answer.is_empty() {
        return None;
    }
    let classes = shortened(&joined(classes, ", "), 200);
    let message = format!(
        "the answer may rest on a model-labelled mapping set, which no person has reviewed: it gives nodes the class {classes}"
    );
    Some(Diagnostic::note("model-labelled", message))
}

pub(super) fn is_term_of_a_model(iri: &str) -> bool {
    let releases = Standard::of_term(iri)
        .into_iter()
        .flat_map(Standard::releases);
    releases
        .flat_map(|release| release.model())
        .any(|model| terms_of(&model).any(|known| known == iri))
}

/// The IRIs of a model's properties, classes and enumerations.
fn terms_of(model: &Model) -> impl Iterator<Item = &str> {
    let of_classes = (model.0.classes.iter())
        .flat_map(|class| class.slots.iter().map(|slot| &slot.iri).chain([&class.iri]));
    let of_enumerations = (model.0.enumerations.iter()).map(|enumeration| &enumeration.iri);
    of_classes.chain(of_enumerations).map(|iri| iri.as_str())
}

/// The message for an IRI such as `tg:plaintext`. Longer IRIs, such as those of keys and links, are
/// no terms.
fn unknown_own_term(iri: &str) -> Option<String> {
    let name = iri
        .strip_prefix(TG)
        .filter(|name| !name.is_empty() && !name.contains(':'))?;
    let known = OWN_TERMS
        .subjects()
        .iter()
        .map(|term| split_name(OWN_TERMS.text(*term)).1);
    let meant = similar(name, known.clone())
        .first()
        .map(|meant| format!("; did you mean tg:{meant}?"));
    let message = format!(
        "tg:{name} is not a term of trialgraph, so it matches nothing{}",
        meant.unwrap_or_default()
    );
    known
        .into_iter()
        .all(|known| known != name)
        .then_some(message)
}
