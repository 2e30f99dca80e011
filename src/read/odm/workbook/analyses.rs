//! The sheets of analysis results.

use indexmap::IndexMap;

use super::datasets::names_in;
use super::definition::Definition;
use super::maker::Placed;
use super::rows::Row;
use crate::base::error::{Error, Result};
use crate::base::wording::quoted;
use crate::read::odm::element::Element;
use crate::read::workbook::sheets;
use crate::read::workbook::sheets::{DISPLAY_ID, DOCUMENT_ID};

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

impl Definition<'_> {
    pub(super) fn analyses(&mut self) -> Result<()> {
        let mut displays = IndexMap::<String, Element>::new();
        for mut row in self.maker.rows(self.cells, &sheets::DISPLAYS)? {
            let Some(mut display) = row.take("ResultDisplay") else {
                continue;
            };
            self.check_pages(&display);
            display.attributes.append(&mut row.extra);
            if let Some(earlier) =
                displays.insert(display.oid().unwrap_or_default().to_owned(), display)
            {
                let [first, second] =
                    [earlier.place, row.place()].map(|place| self.maker.places.path(place));
                return Err(Error::input(format!(
                    "{first} and {second} are the id of the same display"
                )));
            }
        }
        let mut criteria = IndexMap::<String, Vec<Row>>::new();
        for mut row in self.maker.rows(self.cells, &sheets::CRITERIA)? {
            let result = row.take("AnalysisResult");
            criteria
                .entry(
                    result
                        .as_ref()
                        .and_then(Element::oid)
                        .unwrap_or_default()
                        .to_owned(),
                )
                .or_default()
                .push(row);
        }
        for mut row in self.maker.rows(self.cells, &sheets::RESULTS)? {
            let Some((display, mut result)) =
                row.take("ResultDisplay").zip(row.take("AnalysisResult"))
            else {
                continue;
            };
            self.check_pages(&result);
            for mut own in criteria
                .swap_remove(result.oid().unwrap_or_default())
                .unwrap_or_default()
            {
                let name = own.text("Dataset").to_owned();
                let mut dataset =
                    self.analysis_dataset(&(name.clone(), own.place()), own.cell("Where Clause"));
                for variable in names_in(own.text("Variables")) {
                    let oid = self.variable_oid(&name, variable);
                    dataset.children.push(self.maker.with(
                        "arm:AnalysisVariable",
                        "@ItemOID",
                        &oid,
                        own.place(),
                    ));
                }
                dataset.attributes.append(&mut own.extra);
                self.maker
                    .reach(&mut result, DATASETS, own.place())
                    .children
                    .push(dataset);
            }
            self.result(&mut result, &row)?;
            result.attributes.append(&mut row.extra);
            let oid = display.oid().unwrap_or_default().to_owned();
            if !displays.contains_key(&oid) {
                self.maker.warn(
                    display.attributes[0].place,
                    "this display is not in the sheet Analysis Displays",
                );
            }
            displays.entry(oid).or_insert(display).children.push(result);
        }
        if let Some(row) = criteria.values().flatten().next() {
            return Err(Error::input(format!(
                "{} names no row of the sheet Analysis Results",
                self.maker.places.path(row.place())
            )));
        }
        for (oid, mut display) in displays {
            let place = display.place;
            self.maker
                .put(&mut display, "@Name", DISPLAY_ID.id(&oid), place);
            self.maker
                .reach(&mut self.version, "arm:AnalysisResultDisplays", place)
                .children
                .push(display);
        }
        Ok(())
    }

    fn analysis_dataset(&mut self, (name, place): &Placed, condition: Option<&Placed>) -> Element {
        let oid = self.dataset_oid(name);
        let mut dataset = self
            .maker
            .with("arm:AnalysisDataset", "@ItemGroupOID", &oid, *place);
        dataset.children.extend(
            condition
                .into_iter()
                .flat_map(|cell| self.where_clauses(cell, name, None)),
        );
        dataset
    }

    /// Adds the cells of a result that each hold a list.
    fn result(&mut self, result: &mut Element, row: &Row) -> Result<()> {
        let parts = |heading: &str, brackets| {
            let Some((text, place)) = row.cell(heading) else {
                return Ok(Vec::new());
            };
            let unpaired = || {
                Error::input(format!(
                    "{} has a bracket or a quote that does not close",
                    self.maker.places.path(*place)
                ))
            };
            let placed = |(name, inner): (&str, &str)| {
                ((name.to_owned(), *place), (inner.to_owned(), *place))
            };
            bracketed(text, brackets)
                .map(|parts| parts.into_iter().map(placed).collect())
                .ok_or_else(unpaired)
        };
        let (criteria, documents) = (
            parts("Selection Criteria", ['[', ']'])?,
            parts("Documentation Refs", ['(', ')'])?,
        );
        for (name, condition) in &criteria {
            let dataset =
                self.analysis_dataset(name, Some(condition).filter(|(text, _)| !text.is_empty()));
            self.maker
                .reach(result, DATASETS, name.1)
                .children
                .push(dataset);
            // A result is about a parameter if its records are chosen by the parameter's code.
            if names_in(&condition.0).any(|word| word == "PARAMCD")
                && result.get("ParameterOID").is_none()
            {
                let oid = self.variable_oid(&name.0, "PARAMCD");
                self.maker.put(result, "@ParameterOID", &oid, name.1);
            }
        }
        for ((id, place), (pages, _)) in documents {
            let mut reference =
                self.maker
                    .with("def:DocumentRef", "@leafID", &DOCUMENT_ID.oid(&id), place);
            self.maker.put_pages(&mut reference, &pages, place);
            self.maker
                .reach(result, "arm:Documentation", place)
                .children
                .push(reference);
        }
        let Some((variables, place)) = row.cell("Variables") else {
            return Ok(());
        };
        for variable in names_in(variables) {
            let name = match (variable.split_once('.'), &criteria[..]) {
                (Some((dataset, _)), _) => dataset,
                (None, [((only, _), _)]) => only,
                _ => {
                    let message = format!(
                        "{} does not say which dataset has {}",
                        self.maker.places.path(*place),
                        quoted(variable)
                    );
                    return Err(Error::input(message).with_hint("write it as DATASET.VARIABLE"));
                }
            };
            let (group, item) = (self.dataset_oid(name), self.variable_oid(name, variable));
            let datasets = &mut self.maker.reach(result, DATASETS, *place).children;
            let index = datasets
                .iter()
                .position(|dataset| dataset.get("ItemGroupOID") == Some(&group))
                .unwrap_or(datasets.len());
            if index == datasets.len() {
                datasets.push(self.maker.with(
                    "arm:AnalysisDataset",
                    "@ItemGroupOID",
                    &group,
                    *place,
                ));
            }
            datasets[index].children.push(self.maker.with(
                "arm:AnalysisVariable",
                "@ItemOID",
                &item,
                *place,
            ));
        }
        Ok(())
    }
}
