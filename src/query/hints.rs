//! Why a query may find nothing: a term in a model's namespace that the model lacks.

use super::Query;
use crate::base::wording::similar;
use crate::rdf::vocabulary::{canonical, curie};
use crate::standards::{RELEASES, Standard};

impl Query {
    /// A sentence for each class or property of the query that the standards do not have.
    pub fn hints(&self) -> Vec<String> {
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
            .map(hint)
            .collect()
    }
}
