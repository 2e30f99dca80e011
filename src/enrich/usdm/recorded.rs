//! What a protocol's biomedical concepts say of how they are recorded.

use super::outline::concept;
use crate::base::{Result, distinct, joined, only};
use crate::enrich::crosswalk::{Recorded, Rows, loinc_among};
use crate::mappings::codes::{CONDITIONS, Stated, UNIT};
use crate::mappings::places::{codes_of_test, variables_for};
use crate::model::Node;
use crate::terminology::cosmos::specializations;
use crate::terminology::{Family, Specialization};

pub(in crate::enrich) fn add(rows: &mut Rows<'_, '_>, concepts: &[Node<'_>]) -> Result<()> {
    for &node in concepts {
        let (described, network) = (concept(node), rows.network);
        let code = described.codes.first();
        let mut named = Vec::from_iter(
            described
                .specializations
                .iter()
                .filter_map(|id| specializations().with_id(id)),
        );
        named.retain(|specialization| !contradicts(specialization, code));
        let mut specialized = named.clone();
        if named.is_empty() {
            specialized.extend(
                code.into_iter()
                    .flat_map(|code| specializations().of_concept(code)),
            );
        }
        let mut variables = variables_for(code.map_or("", String::as_str), &specialized);
        // A concept that CDISC does not have may still name its variables.
        if variables.is_empty() {
            let names = Vec::from_iter(described.properties.iter().map(|property| &property.name));
            let domain = |name: &&String| Family::Sdtm.dataset(name.get(..2)?);
            for name in &names {
                variables.extend(
                    domain(name)
                        .filter(|dataset| dataset.variable(name).is_some())
                        .map(|dataset| (dataset.name, (*name).clone())),
                );
            }
        }
        let mut stated = Stated::default();
        for (name, suffix) in CONDITIONS {
            let own = node.objects("properties").zip(&described.properties);
            let own = own.filter(|(property, named)| {
                is_enabled(*property) && is_variable_for(&named.name, suffix)
            });
            let responses = own
                .flat_map(|(property, _)| property.all("responseCodes"))
                .filter(|response| is_enabled(*response));
            let mut values =
                Vec::from_iter(responses.filter_map(|response| response.text("code/decode")));
            // An optional variable, such as the position, is no part of what a specialization measures.
            if values.is_empty()
                && let [specialization] = specialized[..]
            {
                let variables = specialization.variables().filter(|variable| {
                    is_variable_for(variable.name, suffix)
                        && (variable.is_mandatory || name == UNIT)
                });
                values.extend(variables.flat_map(|variable| variable.values.split_terminator(';')));
            }
            stated.insert(
                name,
                distinct(values.into_iter().map(|value| value.trim().to_owned())),
            );
        }
        let targets = variables
            .iter()
            .flat_map(|(dataset, name)| network.targets_of_value(dataset, name));
        let topics = specialized
            .iter()
            .filter_map(|specialization| specialization.topic());
        rows.add(&Recorded {
            kind: "concept",
            node: Some(node),
            dataset: joined(
                distinct(variables.iter().map(|(dataset, _)| *dataset)),
                "; ",
            ),
            variable: joined(
                distinct(variables.iter().map(|(_, name)| name.as_str())),
                "; ",
            ),
            value: joined(distinct(topics.map(|topic| topic.values)), "; "),
            label: node
                .text("label")
                .filter(|label| !label.is_empty())
                .unwrap_or(node.text_or_empty("name"))
                .to_owned(),
            code: code.cloned(),
            targets: distinct(targets),
            stated,
            own_loinc: loinc_among(
                [
                    node.at("code/standardCode"),
                    node.at("code/standardCodeAliases"),
                ]
                .concat(),
            ),
            specialized_loinc: only(&named).map(|specialization| specialization.loinc()),
            ..Recorded::default()
        })?;
    }
    Ok(())
}

fn is_enabled(node: Node<'_>) -> bool {
    node.text("isEnabled") != Some("false")
}

/// A LOINC code is for the result as it was reported, and so goes by the original unit.
fn is_variable_for(name: &str, suffix: &str) -> bool {
    name.ends_with(suffix) && !name.ends_with("STRESU")
}

/// Whether a protocol names a specialization of another test than its code says.
fn contradicts(specialization: &Specialization, code: Option<&String>) -> bool {
    code.is_some_and(|code| !codes_of_test(specialization.concept).contains(&code.as_str()))
}
