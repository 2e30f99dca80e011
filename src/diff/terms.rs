//! What the standards' classes and attributes mean to a comparison.

/// Ids, which producers renumber.
pub(super) const IDS: [&str; 4] = ["id", "OID", "fileOID", "studyOID"];
/// What a person knows a thing by, best first.
pub(super) const NAMES: [&str; 12] = [
    "name",
    "codedValue",
    "abbreviatedText",
    "tag",
    "number",
    "versionIdentifier",
    "title",
    "version",
    "Name",
    "studyIdentifier",
    "text",
    "href",
];
/// Attributes that show two things with different names to be one, if they are equal.
pub(super) const DISTINCTIVE: [&str; 6] = ["label", "description", "decode", "coding", "identifier", "text"];
/// Objects that are one value to a person.
pub(super) const VALUES: [&str; 5] = ["Code", "AliasCode", "Quantity", "Range", "Coding"];
/// Lists whose order means something, besides those that are chains.
pub(super) const ORDERED: [&str; 10] = [
    "items",
    "codeListItems",
    "keySequence",
    "elementIds",
    "childIds",
    "parameters",
    "dimensions",
    "lines",
    "item",
    "text",
];
/// The links of a chain, each with the step that it takes along it.
pub(super) const CHAIN_LINKS: [(&str, isize); 2] = [("nextId", 1), ("previousId", -1)];
/// Attributes of XML that only say an order, which is compared as a whole.
pub(super) const POSITIONS: [&str; 2] = ["OrderNumber", "KeySequence"];
/// Classes that hold a whole study, and so say nothing of where a change is.
pub(super) const CONTAINERS: [&str; 3] = ["Study", "StudyVersion", "MetaDataVersion"];
/// Classes that are defined apart from the variables that use them, and that a person knows by those.
pub(super) const KNOWN_BY_USE: [&str; 6] =
    ["Method", "Comment", "WhereClause", "Condition", "DocumentReference", "Item"];
/// Classes that only complete what refers to them, as an item holds the text of a criterion.
pub(super) const PARTS: [&str; 2] = ["EligibilityCriterionItem", "WhereClause"];
/// Classes and types of group, in the words of the field.
pub(super) const WORDS: [(&str, &str); 17] = [
    ("Encounter", "visit"),
    ("EligibilityCriterion", "criterion"),
    ("EligibilityCriterionItem", "criterion"),
    ("Item", "variable"),
    ("ItemRef", "use of the variable"),
    ("ItemGroup", "dataset"),
    ("CodeListItem", "term"),
    ("StudyArm", "arm"),
    ("StudyEpoch", "epoch"),
    ("StudyEventDef", "visit"),
    ("DocumentReference", "document"),
    ("PDFPageRef", "page reference"),
    ("Form", "form"),
    ("Section", "section"),
    ("ValueList", "value list"),
    ("UsdmDocument", "file"),
    ("Odm2Document", "file"),
];
