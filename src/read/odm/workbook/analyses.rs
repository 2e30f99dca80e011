//! The sheets of analysis results.

use indexmap::IndexMap;

use super::datasets::names_in;
use super::rows::{Row, holding, put_pages};
use super::{Definition, oid_of};
use crate::base::{Result, quoted};
use crate::read::workbook::sheets;
use crate::read::workbook::sheets::{DISPLAY_ID, DOCUMENT_ID};
use crate::syntax::{Element, PlaceId};

const DATASETS: &str = "arm:AnalysisDatasets";

/// Each name in a text such as `ADSL[SAFFL EQ Y] ADAE[]` or `SAP(4 5), CSR`, with what its brackets hold.
fn bracketed(text: &str, [open, close]: [char; 2]) -> Option<Vec<(&str, &str)>> {
    let (mut found, mut rest) = (Vec::new(), text);
    loop {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || ",;".contains(c));
        if rest.is_empty() {
            return Some(found);
        }
        let (name, after) = rest.split_at(rest.find([open, ',', ';', '\n']).unwrap_or(rest.len()));
        let mut is_quoted = false;
        let is_end = |c: char| {
            is_quoted ^= c == '"';
            c == close && !is_quoted
        };
        let inner;
        (inner, rest) = match after.strip_prefix(open) {
            Some(inside) => inside.split_once(is_end)?,
            None => ("", after),
        };
        found.push((name.trim(), inner.trim()));
    }
}

impl Definition {
    pub(super) fn analyses(&mut self) -> Result<()> {
        let mut displays = IndexMap::new();
        for mut row in self.rows(&sheets::DISPLAYS)? {
            let mut display = row.take("arm:ResultDisplay");
            self.check_pages(&display);
            row.add_extra_to(&mut display);
            if let Some(earlier) = displays.insert(oid_of(&display), display) {
                return Err(self.messages.repeat(
                    earlier.place,
                    row.place,
                    "the id of the same display",
                ));
            }
        }
        let mut criteria = IndexMap::<_, Vec<Row>>::new();
        for mut row in self.rows(&sheets::CRITERIA)? {
            criteria
                .entry(oid_of(&row.take("arm:AnalysisResult")))
                .or_default()
                .push(row);
        }
        for mut row in self.rows(&sheets::RESULTS)? {
            let (display, mut result) = (
                row.take("arm:ResultDisplay"),
                row.take("arm:AnalysisResult"),
            );
            self.check_pages(&result);
            for own in criteria.swap_remove(&oid_of(&result)).unwrap_or_default() {
                let name = own.text("Dataset");
                let mut dataset = self.analysis_dataset(name, own.place, own.cell("Where Clause"));
                for variable in names_in(own.text("Variables")) {
                    dataset.add([self.analysis_variable(name, variable, own.place)]);
                }
                own.add_extra_to(&mut dataset);
                result.reach(DATASETS, own.place).add([dataset]);
            }
            self.result(&mut result, &row)?;
            row.add_extra_to(&mut result);
            if !displays.contains_key(&oid_of(&display)) {
                self.messages.warn(
                    display.attributes[0].place,
                    "this display is not in the sheet Analysis Displays",
                );
            }
            displays
                .entry(oid_of(&display))
                .or_insert(display)
                .add([result]);
        }
        if let Some(row) = criteria.values().flatten().next() {
            return Err(self
                .messages
                .error(row.place, "names no row of the sheet Analysis Results"));
        }
        for (oid, display) in displays {
            let all = self
                .version
                .reach("arm:AnalysisResultDisplays", display.place);
            all.add([display.with("Name", Some(DISPLAY_ID.id(&oid)))]);
        }
        Ok(())
    }

    fn analysis_dataset(
        &mut self,
        name: &str,
        place: PlaceId,
        condition: Option<(&str, PlaceId)>,
    ) -> Element {
        let mut dataset = holding(
            "arm:AnalysisDataset",
            "@ItemGroupOID",
            &self.dataset_oid(name),
            place,
        );
        if let Some(cell) = condition {
            dataset.add(self.where_clauses(cell, name, None));
        }
        dataset
    }

    fn analysis_variable(&self, dataset: &str, variable: &str, place: PlaceId) -> Element {
        holding(
            "arm:AnalysisVariable",
            "@ItemOID",
            &self.variable_oid(dataset, variable),
            place,
        )
    }

    /// Adds the cells of a result that each hold a list.
    fn result(&mut self, result: &mut Element, row: &Row) -> Result<()> {
        let parts = |heading, brackets| {
            let (text, place) = row.cell(heading).unwrap_or_default();
            match bracketed(text, brackets) {
                Some(parts) => Ok((parts, place)),
                None => Err(self
                    .messages
                    .error(place, "has a bracket or a quote that does not close")),
            }
        };
        let (criteria, place) = parts("Selection Criteria", ['[', ']'])?;
        let (documents, documents_place) = parts("Documentation Refs", ['(', ')'])?;
        for &(name, condition) in &criteria {
            let cell = (!condition.is_empty()).then_some((condition, place));
            result
                .reach(DATASETS, place)
                .add([self.analysis_dataset(name, place, cell)]);
            // A result is about a parameter if its records are chosen by the parameter's code.
            if names_in(condition).any(|word| word == "PARAMCD")
                && result.get("ParameterOID").is_none()
            {
                result.put("@ParameterOID", &self.variable_oid(name, "PARAMCD"), place);
            }
        }
        for (id, pages) in documents {
            let mut reference = holding(
                "def:DocumentRef",
                "@leafID",
                &DOCUMENT_ID.oid(id),
                documents_place,
            );
            put_pages(&mut reference, pages, documents_place);
            result
                .reach("arm:Documentation", documents_place)
                .add([reference]);
        }
        let (variables, place) = row.cell("Variables").unwrap_or_default();
        for variable in names_in(variables) {
            let name = match (variable.split_once('.'), &criteria[..]) {
                (Some((dataset, _)), _) | (None, &[(dataset, _)]) => dataset,
                _ => {
                    let message = format!("does not say which dataset has {}", quoted(variable));
                    return Err(self
                        .messages
                        .error(place, &message)
                        .with_hint("write it as DATASET.VARIABLE"));
                }
            };
            let (oid, variable) = (
                self.dataset_oid(name),
                self.analysis_variable(name, variable, place),
            );
            let datasets = &mut result.reach(DATASETS, place).children;
            match datasets
                .iter_mut()
                .find(|dataset| dataset.get("ItemGroupOID") == Some(&oid))
            {
                Some(dataset) => dataset.add([variable]),
                None => datasets.push(
                    self.analysis_dataset(name, place, None)
                        .with_children([variable]),
                ),
            }
        }
        Ok(())
    }
}
