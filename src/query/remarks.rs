//! What the studies hold that bears on an answer, and that the query does not ask for: values that stand under
//! `key:`, and versions whose order is not known. A second, small query finds those, wherever the first one runs.

use std::collections::{BTreeMap, BTreeSet};

use oxrdf::{NamedNode, NamedNodeRef};

use super::{Answer, Query, Value};
use crate::base::{Diagnostic, Result, at_most, counted, joined};
use crate::link::unsettled_warnings;
use crate::model::Standard;
use crate::model::standard::STANDARDS;
use crate::rdf::{iri, property_key, prov, split_name, tg, unescape};

/// An answer with one of these properties may depend on the order of versions.
const ORDERED: [NamedNodeRef<'_>; 8] = [
    prov::WAS_REVISION_OF,
    tg::CHANGE_OF,
    tg::IMPLEMENTS,
    tg::LATEST,
    tg::OCCURS_AT,
    tg::RECORDS,
    tg::TO,
    tg::VERSION_ORDER,
];

impl Query {
    /// The `key:` property for each attribute of a model that the query uses, unless the query uses that too.
    /// Each comes with the prefixes of the attribute's standards.
    fn keys(&self) -> BTreeMap<NamedNode, BTreeSet<&'static str>> {
        let (footprint, mut keys) = (&self.footprint, BTreeMap::<_, BTreeSet<_>>::new());
        for term in footprint
            .properties
            .iter()
            .chain(&footprint.nodes)
            .chain(&footprint.compared)
        {
            let (namespace, name) = split_name(term.as_str());
            let standard = Standard::of_term(namespace)
                .filter(|standard| standard.dialect.namespace == namespace);
            let is_class =
                name.starts_with(char::is_uppercase) && !footprint.properties.contains(term);
            if let Some(standard) = standard
                && !is_class
            {
                keys.entry(iri::key_property(name))
                    .or_default()
                    .insert(standard.prefix);
            }
        }
        keys.retain(|key, _| !footprint.properties.contains(key));
        keys
    }

    pub(super) fn remarked_properties(&self) -> Vec<NamedNode> {
        let mut properties = Vec::from_iter(self.keys().into_keys());
        if ORDERED.into_iter().any(|property| self.names(property)) {
            properties.push(tg::UNSETTLED.into());
        }
        properties
    }

    /// The query for the remarks, if the studies may have a property that is remarked on.
    pub(crate) fn for_remarks(
        &self,
        may_have: impl Fn(&NamedNode) -> bool,
    ) -> Result<Option<Self>> {
        let mut properties = self.remarked_properties();
        properties.retain(may_have);
        if properties.is_empty() {
            return Ok(None);
        }
        let keys = self.keys();
        let pattern = |property: &NamedNode| {
            let (mut about, mut of_standard) = ("?value", String::new());
            if let Some(prefixes) = keys.get(property) {
                about = "?graph";
                // A model of the user's own may be of either standard.
                for other in STANDARDS
                    .iter()
                    .filter(|standard| !prefixes.contains(standard.prefix))
                {
                    of_standard = format!(
                        "FILTER NOT EXISTS {{ ?graph tg:model ?model FILTER STRSTARTS(?model, '{}') }}",
                        other.prefix
                    );
                }
            }
            format!(
                "{{ GRAPH ?graph {{ ?node {property} ?value }} {of_standard} BIND ({property} AS ?property) BIND (STR({about}) AS ?about) }}"
            )
        };
        let patterns = joined(properties.iter().map(pattern), " UNION ");
        let text = format!(
            "SELECT ?property ?about (COUNT(*) AS ?count) {{ {patterns} }} GROUP BY ?property ?about"
        );
        Self::trusted(&text).map(Some)
    }
}

/// The rows of [`Query::for_remarks`] in words.
pub(super) fn remarks(answer: &Answer) -> Vec<Diagnostic> {
    let (mut unsettled, mut keys) = (Vec::new(), BTreeMap::<_, (usize, BTreeSet<_>)>::new());
    for row in &answer.remarks {
        let [property, about, count] = [0, 1, 2].map(|column| {
            row.get(column)
                .and_then(Option::as_ref)
                .map_or("", Value::as_str)
        });
        if let Some(key) = property_key(property) {
            let (values, studies) = keys.entry(key).or_default();
            *values += count.parse().unwrap_or(0);
            studies.insert(unescape(split_name(about).1));
        } else if tg::UNSETTLED == property {
            unsettled.push(about);
        }
    }
    let mut notes = unsettled_warnings(unsettled);
    for (key, (values, studies)) in keys {
        let message = format!(
            "the query uses {key}, and so leaves out {} under key:{key} in {}, where the model has no such attribute",
            counted(values, "value"),
            at_most(3, studies).join(", ")
        );
        notes.push(
            Diagnostic::warning("misplaced-values", message).with_remedy(format!(
                "validation shows each place, and a query can ask for key:{key}"
            )),
        );
    }
    notes
}
