//! OHDSI's conventions for converting SDTM to OMOP, from their tables in Markdown.

use std::path::Path;

use anyhow::Result;

use crate::Output;
use crate::guides::Guides;
use crate::omop::Tables;
use crate::sssom::{self, Row};

const DESCRIPTION: &str = "The SDTM variables from which OHDSI's Clinical Trials Working Group (OHDSI/ClinicalTrialsWGETL) fills \
    each field of OMOP CDM 5.4. OHDSI states no SKOS relation, so each row is skos:relatedMatch, and its comment keeps the \
    other sources and the condition.";
/// A field of CDM 6, and the field that has its place in 5.4.
const FROM_CDM_6: ([&str; 2], [&str; 2]) =
    (["person", "death_datetime"], ["death", "death_datetime"]);
/// The fields that a record's subject decides. Any other field names the subject only to join tables.
const OF_SUBJECT: [&str; 2] = ["person_id", "visit_occurrence_id"];

pub(crate) fn import(folder: &Path, guides: &Guides, omop: &Tables) -> Result<Output> {
    let mut rows = Vec::new();
    for (_, text) in crate::texts_in(folder)? {
        let (mut table, mut dataset, mut topic) = ("", String::new(), None);
        for line in text.lines() {
            if let Some(name) = line.strip_prefix("## Table name:") {
                table = name.trim();
            } else if let Some(heading) = line.strip_prefix("### ") {
                let source = heading.split_once("src.").map_or(
                    heading.rsplit(' ').next().unwrap_or_default(),
                    |(_, source)| source,
                );
                dataset = source.get(..2).unwrap_or_default().to_uppercase();
                topic = heading
                    .split_once("src.")
                    .map(|(_, source)| source.trim_end_matches([')', ' ']))
                    .filter(|source| source.contains('.'));
            }
            let [_, field, source, logic, ..] = Vec::from_iter(line.split('|').map(str::trim))[..]
            else {
                continue;
            };
            let is_moved = [table, field] == FROM_CDM_6.0;
            let [to_table, to_field] = if is_moved {
                FROM_CDM_6.1
            } else {
                [table, field]
            };
            // The other rows are headings, and fields that only the conversion needs.
            let Some(object) = omop.term(to_table, Some(to_field)) else {
                continue;
            };
            let (mut sources, conditions) = (
                variables(source, &dataset, guides).0,
                variables(logic, &dataset, guides).1,
            );
            if sources.is_empty() {
                sources = variables(logic, &dataset, guides).0;
                sources.retain(|variable| {
                    !variable.ends_with(".USUBJID") || OF_SUBJECT.contains(&field)
                });
            }
            for variable in &sources {
                let others = Vec::from_iter(
                    sources
                        .iter()
                        .filter(|other| *other != variable)
                        .map(String::as_str),
                );
                let remarks = [
                    topic.map(|topic| format!("in the record for {topic}")),
                    (!others.is_empty()).then(|| format!("with {}", others.join(", "))),
                    (!conditions.is_empty()).then(|| format!("if {}", conditions.join(" and "))),
                    is_moved.then(|| format!("OHDSI names {table}.{field}, a field of CDM 6")),
                ];
                let comment = Vec::from_iter(remarks.into_iter().flatten()).join("; ");
                rows.push(Row::related(
                    format!("sdtm:{}", variable.replace('.', "/")),
                    object.clone(),
                    comment,
                ));
            }
        }
    }
    sssom::crosswalk(
        "sdtm-omop-ohdsi",
        DESCRIPTION,
        "https://www.apache.org/licenses/LICENSE-2.0",
        rows,
    )
}

/// The variables that a cell reads, as in `AE.AELLT`, and its comparisons of a variable with a constant.
fn variables(cell: &str, dataset: &str, guides: &Guides) -> (Vec<String>, Vec<String>) {
    let (mut read, mut compared) = (Vec::new(), Vec::new());
    let parts = Vec::from_iter(cell.split('\''));
    for (place, code) in parts.iter().enumerate().step_by(2) {
        for word in code.split(|c: char| !c.is_alphanumeric() && !"._".contains(c)) {
            let name = word.trim_end_matches('.').to_uppercase();
            let (owner, name) = name.split_once('.').unwrap_or((dataset, &name));
            if !guides.allows(owner, name) {
                continue;
            }
            let is_tested = code
                .trim_end()
                .strip_suffix('=')
                .is_some_and(|left| left.trim_end().ends_with(word));
            match parts.get(place + 1).filter(|_| is_tested) {
                Some(constant) => compared.push(format!("{owner}.{name} is {constant}")),
                None => read.extend(
                    Some(format!("{owner}.{name}")).filter(|variable| !read.contains(variable)),
                ),
            }
        }
    }
    (read, compared)
}
