//! Which columns of a sheet are hidden. The library that reads the cells does not tell.

use std::io::{BufReader, Cursor};
use std::ops::RangeInclusive;

use quick_xml::events::Event;
use rustc_hash::FxHashMap;

/// Excel measures a column in characters.
const WIDTH_OF_A_PIXEL: f64 = 0.08;

type Archive<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;
/// An element's attributes, by their names without a prefix.
type Attributes = FxHashMap<String, String>;

/// The hidden columns of a workbook's sheet, from 0, or `None` if the sheet cannot be found.
pub(super) fn hidden_columns(
    archive: &mut Archive<'_>,
    sheet: &str,
) -> Option<Vec<RangeInclusive<u32>>> {
    let is_workbook = |link: &Attributes| {
        link.get("Type")
            .is_some_and(|kind| kind.ends_with("/officeDocument"))
    };
    let workbook = linked_part(archive, "", is_workbook)?;
    let sheets = elements(archive, &workbook, "sheet")?;
    let id = sheets
        .iter()
        .find(|listed| listed.get("name").is_some_and(|name| name == sheet))?
        .get("id");
    let part = linked_part(archive, &workbook, |link| link.get("Id") == id)?;
    let mut hidden = Vec::new();
    for column in elements(archive, &part, "col")? {
        let number = |name: &str| column.get(name)?.parse::<f64>().ok();
        if column
            .get("hidden")
            .is_some_and(|flag| flag == "1" || flag == "true")
            || number("width").is_some_and(|width| width < WIDTH_OF_A_PIXEL)
        {
            let [first, last] =
                [number("min")?, number("max")?].map(|number| (number as u32).saturating_sub(1));
            hidden.push(first..=last);
        }
    }
    Some(hidden)
}

/// The name of the part that a link of the part `owner` leads to.
fn linked_part(
    archive: &mut Archive<'_>,
    owner: &str,
    is_wanted: impl Fn(&Attributes) -> bool,
) -> Option<String> {
    let (folder, file) = owner.split_at(owner.rfind('/').map_or(0, |slash| slash + 1));
    let links = elements(
        archive,
        &format!("{folder}_rels/{file}.rels"),
        "Relationship",
    )?;
    let target = links.iter().find(|link| is_wanted(link))?.get("Target")?;
    Some(
        target
            .strip_prefix('/')
            .map_or_else(|| [folder, target].concat(), str::to_owned),
    )
}

/// The elements of this name in a part, up to where a sheet's cells start.
fn elements(archive: &mut Archive<'_>, part: &str, name: &str) -> Option<Vec<Attributes>> {
    let is_part = |index: &usize| {
        archive
            .name_for_index(*index)
            .and_then(Result::ok)
            .is_some_and(|known| known.replace('\\', "/").eq_ignore_ascii_case(part))
    };
    let index = (0..archive.len()).find(is_part)?;
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(archive.by_index(index).ok()?));
    let (mut buffer, mut found) = (Vec::new(), Vec::new());
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).ok()? {
            Event::Start(tag) | Event::Empty(tag) if tag.local_name().as_ref() == name => {
                let mut attributes = Attributes::default();
                for attribute in tag.attributes() {
                    let attribute = attribute.ok()?;
                    let value = quick_xml::escape::unescape(&attribute.value).ok()?;
                    attributes.insert(
                        attribute.key.local_name().as_ref().to_owned(),
                        value.into_owned(),
                    );
                }
                found.push(attributes);
            }
            Event::Start(tag) if tag.local_name().as_ref() == "sheetData" => return Some(found),
            Event::Eof => return Some(found),
            _ => {}
        }
    }
}
