//! A specification workbook in Pinnacle 21's layout: where each cell stands in Define-XML. Reading and
//! writing a workbook both work from these tables.

pub(crate) mod cells;
pub(crate) mod conditions;
mod listing;
pub(crate) mod sheets;

/// The namespace of a column that Define-XML has no place for. The column's heading is the name.
/// The namespace starts as `XML_NAMESPACES` does, so that the values count as the user's own and not as bookkeeping.
pub(crate) const COLUMN_NAMESPACE: &str = "urn:trialgraph:xmlns:column#";
/// An attribute of this namespace marks the attribute of the same name in `COLUMN_NAMESPACE` as from a hidden column.
pub(crate) const HIDDEN_NAMESPACE: &str = "urn:trialgraph:xmlns:hidden-column#";
