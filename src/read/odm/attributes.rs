//! The XML attributes that are each just one slot of ODM2. Reading XML, writing it back and writing
//! Define-XML all work from these tables.

use ValueKind::{Reference, Text, Typed};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ValueKind {
    Text,
    /// A number, a date, or a boolean that XML writes as Yes or No.
    Typed,
    /// The OID of another object.
    Reference,
}

/// The slot, the attribute's name with the prefix that Define-XML gives it, and the kind of value.
pub(crate) type SlotAttribute = (&'static str, &'static str, ValueKind);

pub(crate) const ODM: &[SlotAttribute] = &[
    ("fileOID", "FileOID", Text),
    ("fileType", "FileType", Text),
    ("odmVersion", "ODMVersion", Text),
    ("context", "def:Context", Text),
    ("originator", "Originator", Text),
    ("sourceSystem", "SourceSystem", Text),
    ("sourceSystemVersion", "SourceSystemVersion", Text),
    ("creationDateTime", "CreationDateTime", Typed),
    ("asOfDateTime", "AsOfDateTime", Typed),
];
pub(crate) const ITEM_GROUP_DEF: &[SlotAttribute] = &[
    ("domain", "Domain", Text),
    ("purpose", "Purpose", Text),
    ("structure", "def:Structure", Text),
    ("isReferenceData", "IsReferenceData", Typed),
    ("hasNoData", "def:HasNoData", Typed),
    ("isNonStandard", "def:IsNonStandard", Typed),
    ("standard", "def:StandardOID", Reference),
];
pub(crate) const ITEM_REF: &[SlotAttribute] = &[
    ("hasNoData", "def:HasNoData", Typed),
    ("role", "Role", Text),
    ("preSpecifiedValue", "PreSpecifiedValue", Text),
    ("method", "MethodOID", Reference),
    ("roleCodeList", "RoleCodeListOID", Reference),
    (
        "collectionExceptionCondition",
        "CollectionExceptionConditionOID",
        Reference,
    ),
];
pub(crate) const ITEM_DEF: &[SlotAttribute] = &[
    ("length", "Length", Typed),
    ("significantDigits", "SignificantDigits", Typed),
    ("displayFormat", "def:DisplayFormat", Text),
];
pub(crate) const CODE_LIST: &[SlotAttribute] = &[
    ("formatName", "SASFormatName", Text),
    ("isNonStandard", "def:IsNonStandard", Typed),
    ("standard", "def:StandardOID", Reference),
];
pub(crate) const TERM: &[SlotAttribute] = &[
    ("codedValue", "CodedValue", Text),
    ("weight", "Rank", Typed),
    ("other", "Other", Typed),
];
pub(crate) const RANGE_CHECK: &[SlotAttribute] = &[
    ("item", "def:ItemOID", Reference),
    ("comparator", "Comparator", Text),
    ("softHard", "SoftHard", Text),
];

pub(crate) fn of_element(local: &str) -> &'static [SlotAttribute] {
    match local {
        "ItemGroupDef" => ITEM_GROUP_DEF,
        "ItemRef" => ITEM_REF,
        "ItemDef" => ITEM_DEF,
        "CodeList" => CODE_LIST,
        "CodeListItem" | "EnumeratedItem" => TERM,
        _ => &[],
    }
}

pub(crate) fn yes_or_no(boolean: &str) -> &str {
    match boolean {
        "true" => "Yes",
        "false" => "No",
        other => other,
    }
}
