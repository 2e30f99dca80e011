//! A specification workbook as the elements of the Define-XML that the workbook stands for. Each element has
//! the place of the cell that it came from.

mod analyses;
mod datasets;
mod rows;
mod where_clauses;

use indexmap::IndexMap;
use rows::{Messages, extra, holding};
use rustc_hash::FxHashMap;

use super::terms::standard_name;
use crate::base::{Diagnostic, Identifiers, Result, did_you_mean, joined, plain_name, quoted};
use crate::read::workbook::cells::Cells;
use crate::read::workbook::sheets::{self, CRF_IDS, DOCUMENT_ID, is_annotated_crf};
use crate::syntax::places::Step;
use crate::syntax::{Element, PlaceId, Places};

const STUDY_ATTRIBUTES: [&str; 6] = [
    "StudyName",
    "StudyDescription",
    "ProtocolName",
    "StandardName",
    "StandardVersion",
    "Language",
];

/// The MetaDataVersion that the sheets add to.
#[derive(Default)]
struct Definition {
    cells: Cells,
    messages: Messages,
    version: Element,
    /// The language of each text, if the workbook names a language.
    language: Option<String>,
    /// By OID.
    standards: IndexMap<String, Element>,
    /// By name in capitals.
    datasets: IndexMap<String, Element>,
    items: Vec<Element>,
    /// The place of each variable among `items`, by `DATASET.VARIABLE` in capitals.
    variables: FxHashMap<String, usize>,
    /// The OID of each where clause that a cell gave, by the clause's dataset and text.
    clauses: FxHashMap<String, String>,
    /// For rows which have no id.
    oids: Identifiers,
    /// The place among `version`'s children of each where clause of the sheet WhereClauses, by OID.
    listed_clauses: FxHashMap<String, usize>,
    annotated_crf: Option<String>,
}

/// A Study element, with the places of the cells.
pub(super) fn study(text: &str, notes: &mut Vec<Diagnostic>) -> Result<(Element, Places)> {
    let mut definition = Definition {
        cells: Cells::parse(text)?,
        ..Definition::default()
    };
    definition
        .messages
        .places
        .add(PlaceId::default(), Step::XmlRoot, 1);
    let mut study = definition.study()?;
    definition.documents()?;
    definition.datasets()?;
    definition.where_clause_sheet()?;
    definition.value_lists()?;
    definition.code_lists()?;
    definition.plain_sheets()?;
    definition.analyses()?;
    let Definition {
        cells,
        messages,
        mut version,
        language,
        standards,
        datasets,
        items,
        ..
    } = definition;
    for standard in standards.into_values() {
        version
            .reach("def:Standards", standard.place)
            .add([standard]);
    }
    version.add(datasets.into_values().chain(items));
    version.walk(&mut |element| {
        if element.is("TranslatedText") {
            element.set("xml:lang", language.as_ref());
        }
    });
    study.add([version]);
    if !cells.unread_sheets.is_empty() {
        let names = joined(cells.unread_sheets.iter().map(|name| quoted(name)), ", ");
        notes.push(Diagnostic::note(
            "workbook",
            format!("these sheets are not a part of the layout, and are not read: {names}"),
        ));
    }
    notes.extend(messages.notes);
    Ok((study, messages.places))
}

impl Definition {
    /// The Study element, without its MetaDataVersion.
    fn study(&mut self) -> Result<Element> {
        let rows = self.rows(&sheets::STUDY)?;
        let place = rows.first().map_or(PlaceId::default(), |row| row.place);
        let (mut study, mut standard) = (Element::new("Study").at(place), [None, None]);
        self.version = Element::new("MetaDataVersion").at(place);
        let mut given = FxHashMap::default();
        for row in &rows {
            row.add_extra_to(&mut self.version);
            let Some((value, place)) = row.cell("Value") else {
                continue;
            };
            let name = row.text("Attribute");
            if let Some(earlier) = given.insert(plain_name(name), row.place) {
                let what = format!("both the attribute {}", quoted(name));
                return Err(self.messages.repeat(earlier, row.place, &what));
            }
            match plain_name(name).as_str() {
                "studyname" => study.put("GlobalVariables/StudyName", value, place),
                "studydescription" => study.put("GlobalVariables/StudyDescription", value, place),
                "protocolname" => study.put("GlobalVariables/ProtocolName", value, place),
                "standardname" => standard[0] = Some((value, place)),
                "standardversion" => standard[1] = Some((value, place)),
                "language" => self.language = Some(value.to_owned()),
                _ => {
                    if let Some(hint) = did_you_mean(name, STUDY_ATTRIBUTES) {
                        let message =
                            format!("{} is kept as an extra attribute; {hint}", quoted(name));
                        self.messages.warn(row.place, &message);
                    }
                    self.version.attributes.push(extra(name, value, place));
                }
            }
        }
        let (words, places): (Vec<_>, Vec<_>) = standard.into_iter().flatten().unzip();
        if let Some(place) = places.first() {
            self.guide(&words.join(" "), *place);
        }
        let mut names = study.children.iter().flat_map(|names| &names.children);
        let name = names
            .find(|name| !name.is("StudyDescription"))
            .map_or("STUDY".to_owned(), Element::text);
        study.put("@OID", &name, place);
        // The newer layout has this column only for Define-XML 2.1.
        let datasets = self
            .cells
            .sheet(&sheets::DATASETS)?
            .into_iter()
            .flat_map(|(_, grid)| grid.values());
        let is_newer = datasets
            .flatten()
            .any(|(_, cell)| plain_name(&cell.text) == "standard");
        self.version.put("@OID", &format!("MDV.{name}"), place);
        self.version
            .put("@Name", &format!("Study {name} Data Definitions"), place);
        self.version.put(
            "@def:DefineVersion",
            if is_newer { "2.1.0" } else { "2.0.0" },
            place,
        );
        Ok(study)
    }

    /// The OID of the implementation guide that a cell names, as in `SDTMIG 3.4`.
    fn guide(&mut self, text: &str, place: PlaceId) -> String {
        let (name, version) = name_and_version(text);
        let name = standard_name(name).unwrap_or(name);
        let values = [("@Name", name), ("@Type", "IG"), ("@Version", version)];
        self.standard(&format!("STD.{name}.{version}"), &values, place)
    }

    /// The OID of the terminology that a cell names, as in `SDTM 2024-03-29`.
    fn terminology(&mut self, text: &str, place: PlaceId) -> String {
        let (name, version) = name_and_version(text);
        let values = [
            ("@Name", "CDISC/NCI"),
            ("@Type", "CT"),
            ("@PublishingSet", name),
            ("@Version", version),
        ];
        self.standard(&format!("STD.CT.{name}.{version}"), &values, place)
    }

    fn standard(&mut self, oid: &str, values: &[(&'static str, &str)], place: PlaceId) -> String {
        let oid = oid.replace(' ', "_");
        if !self.standards.contains_key(&oid) {
            let mut standard = holding("def:Standard", "@OID", &oid, place);
            for (path, value) in values.iter().filter(|(_, value)| !value.is_empty()) {
                standard.put(path, value, place);
            }
            self.standards.insert(oid.clone(), standard);
        }
        oid
    }

    fn documents(&mut self) -> Result<()> {
        for mut row in self.rows(&sheets::DOCUMENTS)? {
            let mut leaf = row.take("def:leaf");
            row.add_extra_to(&mut leaf);
            let id = leaf.get("ID").unwrap_or_default();
            let list = if is_annotated_crf(&leaf) {
                self.annotated_crf.get_or_insert(id.to_owned());
                "def:AnnotatedCRF"
            } else {
                "def:SupplementalDoc"
            };
            self.version.reach(list, row.place).add([holding(
                "def:DocumentRef",
                "@leafID",
                id,
                row.place,
            )]);
            self.version.add([leaf]);
        }
        self.annotated_crf
            .get_or_insert(DOCUMENT_ID.oid(CRF_IDS[0]));
        Ok(())
    }

    fn code_lists(&mut self) -> Result<()> {
        let mut lists = IndexMap::new();
        for mut row in self.rows(&sheets::CODE_LISTS)? {
            let mut list = row.take("CodeList");
            if let Some((text, place)) = row.cell("Terminology") {
                list.put("@def:StandardOID", &self.terminology(text, place), place);
            }
            let mut term = row.take_stated("CodeListItem");
            if let Some(term) = &mut term {
                term.place = term
                    .attribute("CodedValue")
                    .map_or(term.place, |value| value.place);
            }
            row.add_extra_to(term.as_mut().unwrap_or(&mut list));
            self.merged(&mut lists, list).add(term);
        }
        self.add_merged(lists);
        Ok(())
    }

    /// The one element for all the rows that have this element's id.
    fn merged<'a>(
        &mut self,
        by_oid: &'a mut IndexMap<String, Element>,
        of_row: Element,
    ) -> &'a mut Element {
        let first = by_oid
            .entry(oid_of(&of_row))
            .or_insert_with(|| of_row.shell());
        self.messages.merge(first, of_row);
        first
    }

    /// The rows that have the same id make one element, so an id typed in another letter case splits an element.
    fn add_merged(&mut self, by_oid: IndexMap<String, Element>) {
        let mut places = FxHashMap::default();
        for (oid, element) in by_oid {
            if let Some(earlier) = places.insert(oid.to_uppercase(), element.place) {
                let message = format!(
                    "the id differs from the id in {} only by letter case, and starts a separate definition",
                    self.messages.places.path(earlier)
                );
                self.messages.warn(element.place, &message);
            }
            self.version.add([element]);
        }
    }

    /// The sheets in which each row is one element.
    fn plain_sheets(&mut self) -> Result<()> {
        for (sheet, name) in [
            (&sheets::DICTIONARIES, "CodeList"),
            (&sheets::METHODS, "MethodDef"),
            (&sheets::COMMENTS, "def:CommentDef"),
        ] {
            for mut row in self.rows(sheet)? {
                let mut element = row.take(name);
                self.check_pages(&element);
                row.add_extra_to(&mut element);
                self.version.add([element]);
            }
        }
        Ok(())
    }

    fn check_pages(&mut self, element: &Element) {
        for part in element.descendants() {
            if part.is("DocumentRef") && part.get("leafID").is_none() {
                self.messages
                    .warn(part.place, "the row has pages, but names no document");
            }
        }
    }
}

fn oid_of(element: &Element) -> String {
    element.oid().unwrap_or_default().to_owned()
}

fn name_and_version(text: &str) -> (&str, &str) {
    let is_digit = |c: char| c.is_ascii_digit();
    match text.rsplit_once(' ') {
        Some((name, version)) if version.contains(is_digit) => (name.trim(), version),
        _ if text.starts_with(is_digit) => ("", text),
        // A date may follow without a space, as in `SDTM_2024-03-29`.
        _ => match text.split_once('_') {
            Some((name, version)) if version.starts_with(is_digit) => (name, version),
            _ => (text, ""),
        },
    }
}
