//! What the standards' classes and attributes mean to a comparison.

/// Ids, which producers renumber.
pub(crate) const IDS: [&str; 4] = ["id", "OID", "fileOID", "studyOID"];
/// What a person knows a thing by, best first.
pub(crate) const NAMES: [&str; 12] = [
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
/// If two things with different names are equal in one of these attributes, they are the same
/// thing.
pub(crate) const DISTINCTIVE: [&str; 6] = [
    "label",
    "description",
    "decode",
    "coding",
    "identifier",
    "text",
];
/// The path to what tells an object that has no id from the other objects in its list.
pub(crate) const IN_LIST_NAMES: &str = "codedValue|name|Name|code|item|ItemOID";
/// Objects that are one value to a person.
pub(crate) const VALUES: [&str; 5] = ["Code", "AliasCode", "Quantity", "Range", "Coding"];
/// Lists whose order means something, besides those that are chains.
pub(crate) const ORDERED: [&str; 10] = [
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
/// The links of a chain, each with the step that the link takes along the chain.
pub(crate) const CHAIN_LINKS: [(&str, isize); 2] = [("nextId", 1), ("previousId", -1)];
/// Attributes of XML that only say an order, which is compared as a whole.
pub(crate) const POSITIONS: [&str; 2] = ["OrderNumber", "KeySequence"];
/// Classes that hold a whole study, and so say nothing of where a change is.
pub(crate) const CONTAINERS: [&str; 3] = ["Study", "StudyVersion", "MetaDataVersion"];
/// Classes whose objects are defined apart from the variables that use them. A person knows such an
/// object by those variables.
pub(crate) const KNOWN_BY_USE: [&str; 6] = [
    "Method",
    "Comment",
    "WhereClause",
    "Condition",
    "DocumentReference",
    "Item",
];
/// Classes that only complete what refers to them, as an item holds the text of a criterion.
pub(crate) const PARTS: [&str; 2] = ["EligibilityCriterionItem", "WhereClause"];
/// Classes and types of group, in the words of the field.
pub(crate) const WORDS: [(&str, &str); 17] = [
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

/// Classes that a comparison puts in words of their own.
pub(crate) mod class {
    pub(crate) const ALIAS_CODE: &str = "AliasCode";
    pub(crate) const ANALYSIS: &str = "Analysis";
    pub(crate) const CODE: &str = "Code";
    pub(crate) const CODE_LIST: &str = "CodeList";
    pub(crate) const CODING: &str = "Coding";
    pub(crate) const COMMENT: &str = "Comment";
    pub(crate) const CONDITION: &str = "Condition";
    pub(crate) const DOCUMENT_REFERENCE: &str = "DocumentReference";
    pub(crate) const ITEM: &str = "Item";
    pub(crate) const ITEM_GROUP: &str = "ItemGroup";
    pub(crate) const QUANTITY: &str = "Quantity";
    pub(crate) const RANGE: &str = "Range";
    pub(crate) const RANGE_CHECK: &str = "RangeCheck";
    pub(crate) const TRANSLATED_TEXT: &str = "TranslatedText";
    pub(crate) const WHERE_CLAUSE: &str = "WhereClause";
}

/// Slots, and names in XML, that a comparison reads.
pub(crate) mod slot {
    pub(crate) const ACTIVITY_IDS: &str = "activityIds";
    pub(crate) const APPLICABLE_WHEN: &str = "applicableWhen";
    pub(crate) const CHECK_VALUES: &str = "checkValues";
    pub(crate) const CODE_SYSTEM_VERSION: &str = "codeSystemVersion";
    pub(crate) const COMPARATOR: &str = "comparator";
    pub(crate) const CONDITIONS: &str = "conditions";
    pub(crate) const CRITERION_IDS: &str = "criterionIds";
    pub(crate) const DECODE: &str = "decode";
    pub(crate) const DECODE_ELEMENT: &str = "Decode";
    pub(crate) const DEFAULT_CONDITION_ID: &str = "defaultConditionId";
    pub(crate) const DOCUMENT_REF: &str = "DocumentRef";
    pub(crate) const ENCOUNTER_ID: &str = "encounterId";
    pub(crate) const INSTANCES: &str = "instances";
    pub(crate) const ITEM_GROUP_REF: &str = "ItemGroupRef";
    pub(crate) const ITEM_OID: &str = "ItemOID";
    pub(crate) const ITEM_REF: &str = "ItemRef";
    pub(crate) const MANDATORY: &str = "Mandatory";
    pub(crate) const MAX_VALUE: &str = "maxValue";
    pub(crate) const MIN_VALUE: &str = "minValue";
    pub(crate) const NEXT_ID: &str = "nextId";
    pub(crate) const PDF_PAGE_REF: &str = "PDFPageRef";
    pub(crate) const PREVIOUS_ID: &str = "previousId";
    pub(crate) const RANGE_CHECKS: &str = "rangeChecks";
    pub(crate) const SLICES: &str = "slices";
    pub(crate) const STANDARD_CODE: &str = "standardCode";
    pub(crate) const UNIT: &str = "unit";
    pub(crate) const WHERE_CLAUSE_REF: &str = "WhereClauseRef";
}
