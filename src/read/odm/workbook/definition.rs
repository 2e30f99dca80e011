//! The MetaDataVersion that a workbook's sheets add to, and the sheets that refer to no dataset.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::maker::{Maker, Placed};
use crate::base::error::Result;
use crate::read::odm::element::Element;
use crate::read::workbook::cells::Cells;
use crate::read::workbook::sheets;
use crate::read::workbook::sheets::{CRF_IDS, DOCUMENT_ID, is_annotated_crf};
use crate::syntax::PlaceId;

pub(super) struct Definition<'a> {
    pub(super) cells: &'a Cells,
    pub(super) maker: Maker,
    pub(super) version: Element,
    /// By OID.
    pub(super) standards: IndexMap<String, Element>,
    /// By name in capitals.
    pub(super) datasets: IndexMap<String, Element>,
    pub(super) items: Vec<Element>,
    /// The place of each variable among `items`, by `DATASET.VARIABLE` in capitals.
    pub(super) variables: FxHashMap<String, usize>,
    /// The OID of each where clause that a cell gave, by the clause's dataset and text.
    pub(super) clauses: FxHashMap<String, String>,
    /// The OIDs that were made for rows which have no id.
    pub(super) oids: FxHashMap<String, usize>,
    /// The place among `version`'s children of each where clause of the sheet WhereClauses, by OID.
    pub(super) listed_clauses: FxHashMap<String, usize>,
    annotated_crf: String,
}

impl<'a> Definition<'a> {
    pub(super) fn new(cells: &'a Cells, mut maker: Maker) -> Self {
        Self {
            cells,
            version: maker.element("MetaDataVersion", PlaceId::default()),
            maker,
            standards: IndexMap::new(),
            datasets: IndexMap::new(),
            items: Vec::new(),
            variables: FxHashMap::default(),
            clauses: FxHashMap::default(),
            oids: FxHashMap::default(),
            listed_clauses: FxHashMap::default(),
            annotated_crf: DOCUMENT_ID.oid(CRF_IDS[0]),
        }
    }

    pub(super) fn fresh_oid(&mut self, wanted: String) -> String {
        let times = self.oids.entry(wanted.clone()).or_default();
        *times += 1;
        match *times {
            1 => wanted,
            times => self.fresh_oid(format!("{wanted}.{times}")),
        }
    }

    /// The OID of the standard that a cell names, as in `SDTMIG 3.4`, or as in `SDTM 2024-03-29` for terminology.
    pub(super) fn standard(&mut self, (text, place): &Placed, is_terminology: bool) -> String {
        let last_word = text
            .rsplit_once(' ')
            .filter(|(_, last)| last.contains(|c: char| c.is_ascii_digit()));
        let (name, version) = match last_word {
            Some((name, version)) => (name.trim(), version),
            None if text.starts_with(|c: char| c.is_ascii_digit()) => ("", text.as_str()),
            None => (text.as_str(), ""),
        };
        let name = super::super::terms::standard_name(name)
            .filter(|_| !is_terminology)
            .unwrap_or(name);
        let oid = format!(
            "STD.{}{name}.{version}",
            if is_terminology { "CT." } else { "" }
        )
        .replace(' ', "_");
        if !self.standards.contains_key(&oid) {
            let mut standard = self.maker.with("def:Standard", "@OID", &oid, *place);
            let values = match is_terminology {
                true => [
                    ("@Name", "CDISC/NCI"),
                    ("@Type", "CT"),
                    ("@PublishingSet", name),
                    ("@Version", version),
                ],
                false => [
                    ("@Name", name),
                    ("@Type", "IG"),
                    ("@PublishingSet", ""),
                    ("@Version", version),
                ],
            };
            for (path, value) in values.into_iter().filter(|(_, value)| !value.is_empty()) {
                self.maker.put(&mut standard, path, value, *place);
            }
            self.standards.insert(oid.clone(), standard);
        }
        oid
    }

    pub(super) fn documents(&mut self) -> Result<()> {
        let mut has_crf = false;
        for mut row in self.maker.rows(self.cells, &sheets::DOCUMENTS)? {
            let Some(mut leaf) = row.take("leaf") else {
                continue;
            };
            let id = leaf.get("ID").unwrap_or_default().to_owned();
            let is_crf =
                is_annotated_crf(DOCUMENT_ID.id(&id), leaf.get("href").unwrap_or_default());
            if is_crf && !std::mem::replace(&mut has_crf, true) {
                self.annotated_crf.clone_from(&id);
            }
            let reference = self
                .maker
                .with("def:DocumentRef", "@leafID", &id, leaf.place);
            let list = if is_crf {
                "def:AnnotatedCRF"
            } else {
                "def:SupplementalDoc"
            };
            self.maker
                .reach(&mut self.version, list, leaf.place)
                .children
                .push(reference);
            leaf.attributes.append(&mut row.extra);
            self.version.children.push(leaf);
        }
        Ok(())
    }

    /// The pages of an origin are those of the annotated CRF.
    pub(super) fn point_to_crf(&mut self, item: &mut Element) {
        let origins = item.children.iter_mut().filter(|child| child.is("Origin"));
        for reference in origins
            .flat_map(|origin| &mut origin.children)
            .filter(|child| child.is("DocumentRef"))
        {
            self.maker
                .put(reference, "@leafID", &self.annotated_crf, reference.place);
        }
    }

    pub(super) fn code_lists(&mut self) -> Result<()> {
        let mut lists = IndexMap::<String, Element>::new();
        for mut row in self.maker.rows(self.cells, &sheets::CODE_LISTS)? {
            let Some(mut list) = row.take("CodeList") else {
                continue;
            };
            if let Some(cell) = row.cell("Terminology") {
                let oid = self.standard(cell, true);
                self.maker.put(&mut list, "@def:StandardOID", &oid, cell.1);
            }
            let mut term = row.take("CodeListItem");
            if let Some(term) = &mut term {
                term.place = term
                    .attribute("CodedValue")
                    .map_or(term.place, |value| value.place);
            }
            term.as_mut()
                .unwrap_or(&mut list)
                .attributes
                .append(&mut row.extra);
            let oid = list.oid().unwrap_or_default().to_owned();
            let first = lists.entry(oid).or_insert_with(|| Element {
                attributes: Vec::new(),
                children: Vec::new(),
                ..list.clone()
            });
            self.maker.merge(first, list);
            first.children.extend(term);
        }
        self.maker.warn_of_split_ids(lists.values());
        self.version.children.extend(lists.into_values());
        Ok(())
    }

    /// The sheets in which each row is one element.
    pub(super) fn plain_sheets(&mut self) -> Result<()> {
        for (sheet, name) in [
            (&sheets::DICTIONARIES, "CodeList"),
            (&sheets::METHODS, "MethodDef"),
            (&sheets::COMMENTS, "CommentDef"),
        ] {
            for mut row in self.maker.rows(self.cells, sheet)? {
                let Some(mut element) = row.take(name) else {
                    continue;
                };
                self.check_pages(&element);
                element.attributes.append(&mut row.extra);
                self.version.children.push(element);
            }
        }
        Ok(())
    }

    pub(super) fn check_pages(&mut self, element: &Element) {
        element.walk(&mut |part| {
            if part.is("DocumentRef") && part.get("leafID").is_none() {
                self.maker
                    .warn(part.place, "the row has pages, but names no document");
            }
        });
    }

    pub(super) fn finish(mut self, mut study: Element) -> (Element, Maker) {
        if let Some(place) = self.standards.first().map(|(_, standard)| standard.place) {
            self.maker
                .reach(&mut self.version, "def:Standards", place)
                .children
                .extend(self.standards.into_values());
        }
        self.version
            .children
            .extend(self.datasets.into_values().chain(self.items));
        study.children.push(self.version);
        (study, self.maker)
    }
}
