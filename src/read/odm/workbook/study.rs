//! The sheet of the study's own attributes.

use rustc_hash::FxHashMap;

use super::definition::Definition;
use crate::base::error::{Error, Result};
use crate::base::wording::{did_you_mean, quoted};
use crate::read::odm::element::Element;
use crate::read::workbook::sheets;
use crate::syntax::PlaceId;
use crate::syntax::xlsx::plain_name;

const ATTRIBUTES: [&str; 6] = [
    "StudyName",
    "StudyDescription",
    "ProtocolName",
    "StandardName",
    "StandardVersion",
    "Language",
];

impl Definition<'_> {
    /// The Study element, without its MetaDataVersion.
    pub(super) fn study(&mut self) -> Result<Element> {
        let mut rows = self.maker.rows(self.cells, &sheets::STUDY)?;
        let place = rows.first().map_or(PlaceId::default(), |row| row.place());
        let (mut study, mut standard) = (self.maker.element("Study", place), [None, None]);
        self.version.place = place;
        let mut given = FxHashMap::default();
        for row in &mut rows {
            self.version.attributes.append(&mut row.extra);
            let Some(cell @ (value, place)) = row.cell("Value") else {
                continue;
            };
            let attribute = plain_name(row.text("Attribute"));
            let earlier = given.insert(attribute.clone(), row.place());
            if let Some(earlier) = earlier {
                let [first, second] =
                    [earlier, row.place()].map(|place| self.maker.places.path(place));
                return Err(Error::input(format!(
                    "{first} and {second} are both the attribute {}",
                    quoted(row.text("Attribute"))
                )));
            }
            match attribute.as_str() {
                "studyname" => {
                    self.maker
                        .put(&mut study, "GlobalVariables/StudyName", value, *place)
                }
                "studydescription" => self.maker.put(
                    &mut study,
                    "GlobalVariables/StudyDescription",
                    value,
                    *place,
                ),
                "protocolname" => {
                    self.maker
                        .put(&mut study, "GlobalVariables/ProtocolName", value, *place)
                }
                "standardname" => standard[0] = Some(cell.clone()),
                "standardversion" => standard[1] = Some(cell.clone()),
                "language" => self.maker.language = Some(value.clone()),

                _ => {
                    let name = row.text("Attribute");
                    if let Some(hint) = did_you_mean(name, ATTRIBUTES) {
                        let message =
                            format!("{} is kept as an extra attribute; {hint}", quoted(name));
                        self.maker.warn(row.place(), &message);
                    }
                    self.version
                        .attributes
                        .push(self.maker.extra(name, cell.clone()));
                }
            }
        }
        if let Some((_, place)) = standard.iter().flatten().next() {
            let words = Vec::from_iter(standard.iter().flatten().map(|(word, _)| word.as_str()));
            self.standard(&(words.join(" "), *place), false);
        }
        let name = study.child("GlobalVariables").and_then(|names| {
            names
                .children
                .iter()
                .find(|name| !name.is("StudyDescription"))
        });
        let name = name.map_or_else(|| "STUDY".to_owned(), Element::text);
        self.maker.put(&mut study, "@OID", &name, place);
        // The newer layout has this column only for Define-XML 2.1.
        let datasets = self
            .cells
            .sheet(&sheets::DATASETS)?
            .into_iter()
            .flat_map(|(_, grid)| grid.values());
        let is_older = !datasets
            .flat_map(|cells| cells.values())
            .any(|cell| plain_name(&cell.text) == "standard");
        for (path, value) in [
            ("@OID", format!("MDV.{name}")),
            ("@Name", format!("Study {name} Data Definitions")),
            (
                "@def:DefineVersion",
                if is_older { "2.0.0" } else { "2.1.0" }.to_owned(),
            ),
        ] {
            self.maker.put(&mut self.version, path, &value, place);
        }
        Ok(study)
    }
}
