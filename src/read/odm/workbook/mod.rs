//! A specification workbook as the elements of the Define-XML that the workbook stands for.

mod analyses;
mod datasets;
mod definition;
mod maker;
mod rows;
mod study;
mod where_clauses;

use definition::Definition;
use maker::Maker;

use super::element::Element;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::wording::quoted;
use crate::read::workbook::cells::Cells;
use crate::syntax::Places;

/// A Study element, with the places of the cells.
pub(super) fn study(
    text: &str,
    places: Places,
    notes: &mut Vec<Diagnostic>,
) -> Result<(Element, Places)> {
    let cells = Cells::parse(text)?;
    let mut definition = Definition::new(&cells, Maker::new(places));
    let study = definition.study()?;
    definition.documents()?;
    definition.datasets()?;
    definition.where_clause_sheet()?;
    definition.value_lists()?;
    definition.code_lists()?;
    definition.plain_sheets()?;
    definition.analyses()?;
    let (study, maker) = definition.finish(study);
    if !cells.unread_sheets.is_empty() {
        let names = Vec::from_iter(cells.unread_sheets.iter().map(|name| quoted(name))).join(", ");
        notes.push(Diagnostic::note(
            "workbook",
            format!("these sheets are not a part of the layout, and are not read: {names}"),
        ));
    }
    notes.extend(maker.notes);
    Ok((study, maker.places))
}
