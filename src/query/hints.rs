//! Why a query may find nothing: a term that the model lacks, or studies that are not paired.

use super::{Answer, Query};
use crate::base::diagnostic::{Diagnostic, Severity, messages};
use crate::base::wording::similar;
use crate::rdf::vocabulary::{canonical, curie};
use crate::standards::{RELEASES, Standard};

impl Query {
    /// The messages of [`Query::diagnostics`].
    pub fn hints(&self) -> Vec<String> {
        messages(&self.diagnostics())
    }

    /// A hint on why this answer to the query is empty, if the query shows a likely reason.
    pub fn explain(&self, answer: &Answer) -> Option<Diagnostic> {
        let message = "the query needs a protocol and a data definition that are paired";
        let remedy =
            "a protocol and a data definition are paired by their names; make a pair of two others";
        (self.needs_pairs() && answer.rows().is_empty()).then(|| Diagnostic {
            remedy: Some(remedy.to_owned()),
            ..Diagnostic::new(Severity::Hint, "no-pair", message)
        })
    }

    /// A hint for each class or property of the query that the standards do not have.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        if self.named.is_some() {
            return Vec::new();
        }
        let used = self
            .footprint
            .properties
            .iter()
            .chain(&self.footprint.nodes)
            .map(|term| term.as_str());
        let mut used: Vec<_> = used
            .filter(|iri| Standard::of_term(&canonical(iri)).is_some())
            .collect();
        used.sort_unstable();
        let mut known = Vec::new();
        for release in RELEASES {
            let Some(model) = (!used.is_empty()).then(|| release.model().ok()).flatten() else {
                continue;
            };
            for class in &model.0.classes {
                known.extend(
                    class
                        .slots
                        .iter()
                        .map(|slot| &slot.iri)
                        .chain([&class.iri])
                        .map(|iri| iri.as_str().to_owned()),
                );
            }
            known.extend(
                model
                    .0
                    .enumerations
                    .iter()
                    .map(|enumeration| enumeration.iri.as_str().to_owned()),
            );
            // `usdm:Encounter/name` and an enumeration's values stand under a known term.
            used.retain(|iri| {
                !known.iter().any(|known| {
                    iri.strip_prefix(known)
                        .is_some_and(|rest| rest.is_empty() || rest.starts_with(['/', '#']))
                })
            });
        }
        let known: Vec<_> = known.iter().map(|iri| curie(iri)).collect();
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
            .map(|iri| Diagnostic::new(Severity::Hint, "term-not-in-model", hint(iri)))
            .collect()
    }
}
