//! Ways over two sets whose relations do not compose, such as from SDTM over FHIR to OMOP.

use serde::Serialize;

use super::network::Link;
use super::term_index::TermIndex;

/// Two mappings in a row. A route is no mapping, and is never exported as a mapping.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Route {
    /// The term that was looked up.
    pub subject: String,
    /// The term in between.
    pub through: String,
    /// The term at the end.
    pub object: String,
    /// The sets of the two mappings.
    pub sources: Vec<String>,
    /// Whether a language model wrote either mapping.
    pub model_labelled: bool,
}

impl TermIndex {
    /// Each step goes the way that its set states, and into a vocabulary that the route has not been in.
    pub(super) fn routes(&self, term: &str) -> Vec<Route> {
        let stated = |link: &Link<'_>| !link.inverted && !self.missing().contains_key(link.to);
        let mut routes = Vec::<Route>::new();
        for first in self.first_links(term).into_iter().filter(stated) {
            for second in self.onward(first).filter(stated) {
                let [start, middle, end] = [term, first.to, second.to].map(|iri| self.split(iri).0);
                if std::ptr::eq(first.set, second.set)
                    || start == middle
                    || middle == end
                    || start == end
                {
                    continue;
                }
                let route = Route {
                    subject: self.curie(term),
                    through: self.curie(second.from),
                    object: self.curie(second.to),
                    sources: vec![first.set.name.clone(), second.set.name.clone()],
                    model_labelled: first.set.is_model_labelled || second.set.is_model_labelled,
                };
                routes.extend((!routes.contains(&route)).then_some(route));
            }
        }
        routes
    }

    /// The links from a link's target. HL7's table gives an element as the target, such as
    /// `Observation/valueQuantity`, and names the element's part only in its path.
    fn onward<'a>(&'a self, link: Link<'a>) -> impl Iterator<Item = Link<'a>> {
        let element = link.to.rsplit('/').next().unwrap_or_default();
        let parts = link
            .row
            .comment
            .split(&format!(".{element}."))
            .skip(1)
            .map(str::to_owned)
            .collect::<Vec<_>>();
        let parts = parts.into_iter().map(move |rest| {
            format!(
                "{}/{}",
                link.to,
                rest.split(|c: char| !c.is_alphanumeric())
                    .next()
                    .unwrap_or_default()
            )
        });
        [link.to.to_owned()]
            .into_iter()
            .chain(parts)
            .flat_map(|term| self.network.links(&term))
    }
}
