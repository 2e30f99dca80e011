//! The namespaces that need no declaration, and the terms that the code names.

use oxrdf::{NamedNodeRef, TripleRef};
use rustc_hash::FxHashMap;

use super::graph::term_text;
use crate::syntax::reserved;

pub(crate) const ODM: &str = "https://cdisc.org/odm2/";
pub(crate) const USDM: &str = "https://cdisc.org/usdm/";
pub(crate) const NCIT: &str = "http://ncicb.nci.nih.gov/xml/owl/EVS/Thesaurus.owl#";
pub(crate) const OBO_NCIT: &str = "http://purl.obolibrary.org/obo/NCIT_";
pub(crate) const TG: &str = "urn:trialgraph:";
/// Keys that the model lacks get a namespace of trialgraph's, so that no term is made up in CDISC's
/// namespace.
pub(crate) const KEY: &str = "urn:trialgraph:key:";
/// Each `tg:Link` is named here, by a checksum of what it says.
pub(crate) const LINK: &str = "urn:trialgraph:link:";
/// The node that gives a mapping's source is named here, by a checksum of the mapping.
pub(crate) const MAPPING: &str = "urn:trialgraph:mapping:";
pub(crate) const LOINC: &str = "http://loinc.org/rdf/";
pub(crate) const UCUM: &str = "https://units-of-measurement.org/";
/// Where OHDSI shows each of OMOP's concepts, by its id.
pub(crate) const ATHENA: &str = "https://athena.ohdsi.org/search-terms/terms/";
pub(crate) const SKOS: &str = "http://www.w3.org/2004/02/skos/core#";

pub(crate) const PREFIXES: &[(&str, &str)] = &[
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
    ("xsd", "http://www.w3.org/2001/XMLSchema#"),
    ("owl", "http://www.w3.org/2002/07/owl#"),
    ("sh", "http://www.w3.org/ns/shacl#"),
    ("odm", ODM),
    ("usdm", USDM),
    ("ncit", NCIT),
    ("tg", TG),
    ("key", KEY),
    ("skos", SKOS),
    ("prov", "http://www.w3.org/ns/prov#"),
    ("fhir", "http://hl7.org/fhir/"),
    ("omop", "https://omop.org/omop-cdm/"),
    ("sdmx", "http://purl.org/linked-data/sdmx#"),
    ("qb", "http://purl.org/linked-data/cube#"),
    ("dcat", "http://www.w3.org/ns/dcat#"),
    ("dprod", "https://ekgf.github.io/dprod/"),
    ("osb", "https://openstudybuilder.com/"),
    ("dcterms", "http://purl.org/dc/terms/"),
    ("schema", "https://schema.org/"),
    ("odm12", "http://www.cdisc.org/ns/odm/v1.2#"),
    ("odm13", "http://www.cdisc.org/ns/odm/v1.3#"),
    ("odm20", "http://www.cdisc.org/ns/odm/v2.0#"),
    ("def10", "http://www.cdisc.org/ns/def/v1.0#"),
    ("def20", "http://www.cdisc.org/ns/def/v2.0#"),
    ("def21", "http://www.cdisc.org/ns/def/v2.1#"),
    ("arm", "http://www.cdisc.org/ns/arm/v1.0#"),
    // These standards publish no IRIs for their terms.
    ("sdtm", "urn:trialgraph:sdtm:"),
    ("send", "urn:trialgraph:send:"),
    ("adam", "urn:trialgraph:adam:"),
    ("cdash", "urn:trialgraph:cdash:"),
    ("cosmos", "urn:trialgraph:cosmos:"),
    ("m11", "urn:trialgraph:m11:"),
    ("ctgov", "urn:trialgraph:ctgov:"),
    ("ctis", "urn:trialgraph:ctis:"),
    ("cpt", "urn:trialgraph:cpt:"),
];

/// Other namespaces under which the same terms are published, each with the namespace that we use.
pub(crate) const ALIASES: [(&str, &str); 4] = [
    ("https://cdisc.org/odm2/class/", ODM),
    ("https://example.org/usdm/v4/linkml/", USDM),
    ("https://w3id.org/cdisc/usdm/v4/", USDM),
    (OBO_NCIT, NCIT),
];

/// The IRI that we use for a term, given any that it is published under.
pub(crate) fn canonical(iri: &str) -> String {
    let ours = ALIASES
        .iter()
        .find_map(|(alias, ours)| Some(format!("{ours}{}", iri.strip_prefix(alias)?)));
    ours.unwrap_or_else(|| iri.to_owned())
}

/// The prefix with the longest namespace that `iri` is in, and the rest of the IRI.
pub(crate) fn split<'a, 'p>(
    iri: &'a str,
    prefixes: impl IntoIterator<Item = (&'p str, &'p str)>,
) -> Option<(&'p str, &'a str)> {
    prefixes
        .into_iter()
        .filter_map(|(prefix, namespace)| Some((prefix, iri.strip_prefix(namespace)?)))
        .min_by_key(|(_, local)| local.len())
}

/// The prefix that needs no declaration, and the rest of the IRI.
pub(crate) fn split_known(iri: &str) -> Option<(&str, &str)> {
    split(iri, PREFIXES.iter().copied())
}

/// A CURIE if a standard prefix fits the IRI, else the IRI.
pub(crate) fn curie(iri: &str) -> String {
    split_known(iri).map_or_else(
        || iri.to_owned(),
        |(prefix, local)| format!("{prefix}:{local}"),
    )
}

pub(crate) fn namespace(prefix: &str) -> Option<&'static str> {
    PREFIXES
        .iter()
        .find(|(known, _)| *known == prefix)
        .map(|(_, namespace)| *namespace)
}

/// The IRI of a CURIE such as `skos:Concept`, by the prefixes that a file declares and then by the
/// standard prefixes.
pub(crate) fn expand(curie: &str, declared: &[(String, String)]) -> Option<String> {
    let (prefix, local) = curie.split_once(':')?;
    let declared = declared
        .iter()
        .find(|(known, _)| known == prefix)
        .map(|(_, namespace)| namespace.as_str());
    Some([declared.or_else(|| namespace(prefix))?, local].concat())
}

/// Declares a module with a constant for each term of a namespace.
macro_rules! terms {
    ($module:ident, $namespace:literal, $($name:ident = $local:literal),+ $(,)?) => {
        pub(crate) mod $module {
            use oxrdf::NamedNodeRef;
            $(pub(crate) const $name: NamedNodeRef<'static> = NamedNodeRef::new_unchecked(concat!($namespace, $local));)+
        }
    };
}

pub(crate) use terms;

terms!(
    tg,
    "urn:trialgraph:",
    VOCABULARY = "vocabulary",
    ROOT = "root",
    MODEL = "model",
    MODEL_LABELLED_MATCH = "modelLabelledMatch",
    BARE = "bare",
    CROSSWALK_ROW = "CrosswalkRow",
    ABOUT = "about",
    TERMS_OF = "termsOf",
    TARGET = "target",
    ROUTE_FROM = "routeFrom",
    KIND = "kind",
    SHORT_NAME = "shortName",
    FULL_NAME = "fullName",
    NCIT_CODE = "ncitCode",
    FHIR = "fhir",
    OMOP = "omop",
    THROUGH = "through",
    LOINC = "loinc",
    LOINC_CANDIDATES = "loincCandidates",
    UCUM = "ucum",
    OMOP_CONCEPT = "omopConcept",
    OMOP_UNIT_CONCEPT = "omopUnitConcept",
    SOURCES = "sources",
    FILE_NAME = "fileName",
    SHA256 = "sha256",
    LAYOUT = "layout",
    CONCEPT = "concept",
    CLASS_STATED = "classStated",
    ENTRY = "entry",
    PROPERTY = "property",
    POSITION = "position",
    VALUE = "value",
    JSON = "json",
    INLINE = "inline",
    ITEM = "item",
    XML = "xml",
    PLAIN_TEXT = "plainText",
    ORDINAL = "ordinal",
    TIMES_WRITTEN = "timesWritten",
    RULE = "rule",
    CHECKED_IN_CODE = "checkedInCode",
    FRAGMENT = "fragment",
    KEYED = "keyed",
    ID = "id",
    TEXT = "text",
    MARKUP = "markup",
    OCCURRENCE = "occurrence",
    DANGLING_REFERENCE = "danglingReference",
    ATTRIBUTE = "Attribute",
    ATTRIBUTE_OF = "attributeOf",
    WRITTEN_WITH = "writtenWith",
    CONFLICTS_WITH = "conflictsWith",
    SHARES_ID_WITH = "sharesIdWith",
    LINKED_BY_NAME = "linkedByName",
    UNKNOWN_CLASS = "unknownClass",
    NOT_TEXT = "notText",
    NOT_A_LIST = "notAList",
    UNEXPECTED_LIST = "unexpectedList",
    UNEXPECTED_REFERENCE = "unexpectedReference",
    UNEXPECTED_OBJECT = "unexpectedObject",
    REPEATED_KEY = "repeatedKey",
    BAD_LANGUAGE = "badLanguage",
    ACTIVITY = "activity",
    CALLS = "calls",
    CAPTION = "caption",
    CASEBOOK_ROW = "CasebookRow",
    COMMENT = "comment",
    CONDITION = "condition",
    CONTRADICTED = "contradicted",
    DATASET = "dataset",
    DATA_TYPE = "dataType",
    DOMAIN = "domain",
    EVIDENCE = "evidence",
    EXPECTS = "expects",
    FORM = "form",
    FORM_OF = "formOf",
    ASSESSES = "assesses",
    LINEAGE_END = "lineageEnd",
    LISTED_ITEM = "listedItem",
    PAGES = "pages",
    PLANS = "plans",
    VALUE_LEVEL_OF = "valueLevelOf",
    FORM_ROW = "FormRow",
    FROM = "from",
    IMPLEMENTS = "implements",
    INCLUDES = "includes",
    INSTANCE = "instance",
    KEY = "key",
    LINK = "Link",
    LINKS = "links",
    MANDATORY = "mandatory",
    OCCURS_AT = "occursAt",
    PROFILE = "profile",
    QUESTION = "question",
    RECORDS = "records",
    RELATION = "relation",
    RELATIVE = "relative",
    REQUIRES = "requires",
    ROW_OF = "rowOf",
    SCHEDULE_ROW = "ScheduleRow",
    SECTION = "section",
    SKIP_WHEN = "skipWhen",
    SLICE_OF = "sliceOf",
    SPECIALIZATION = "specialization",
    SUBJECT_TO = "subjectTo",
    TIMING = "timing",
    TIMING_LABEL = "timingLabel",
    TO = "to",
    TOPIC_VALUE = "topicValue",
    TOPIC_VARIABLE = "topicVariable",
    UNIT = "unit",
    VALUE_LIST = "valueList",
    VALUE_LIST_ROW = "ValueListRow",
    VARIABLE = "variable",
    VISIT = "visit",
    WEAK = "weak",
    WHERE = "where",
    WINDOW = "window",
    DAYS = "days",
    WINDOW_LOWER_DAYS = "windowLowerDays",
    WINDOW_UPPER_DAYS = "windowUpperDays",
    STUDY_DAY = "studyDay",
    MIN_AGE_YEARS = "minAgeYears",
    MAX_AGE_YEARS = "maxAgeYears",
    PLACE = "place",
    COUNT = "count",
    GUIDE_VARIABLE = "guideVariable",
    GUIDE_DATASET = "guideDataset",
    VARIABLE_OF = "variableOf",
    CORE = "core",
    ROLE = "role",
    CODE_LIST = "codeList",
    PERMITTED_UNIT = "permittedUnit",
    SHARES_CODE = "sharesCode",
    STUDY_CLASS = "Study",
    STUDY = "study",
    LATEST = "latest",
    SERIES = "series",
    VERSION_ORDER = "versionOrder",
    VERSION_NUMBER = "versionNumber",
    LAST_AMENDMENT = "lastAmendment",
    VERSION_DATE = "versionDate",
    UNSETTLED = "unsettled",
    MAY_DERIVE_FROM = "mayDeriveFrom",
    CHANGE_OF = "changeOf",
    CHANGE_NUMBER = "changeNumber",
    CHANGE_KIND = "changeKind",
    CHANGED = "changed",
    CHANGED_WHAT = "changedWhat",
    CHANGED_NAME = "changedName",
    CHANGED_WITHIN = "changedWithin",
    CHANGED_ATTRIBUTE = "changedAttribute",
    BEFORE = "before",
    AFTER = "after",
    TOUCHES = "touches",
    MAY_TOUCH = "mayTouch",
);
terms!(
    dcterms,
    "http://purl.org/dc/terms/",
    IS_PART_OF = "isPartOf",
    IS_VERSION_OF = "isVersionOf",
    SOURCE = "source",
);
terms!(
    prov,
    "http://www.w3.org/ns/prov#",
    ENTITY = "Entity",
    ACTIVITY = "Activity",
    USED = "used",
    WAS_DERIVED_FROM = "wasDerivedFrom",
    WAS_GENERATED_BY = "wasGeneratedBy",
    WAS_REVISION_OF = "wasRevisionOf",
);
terms!(
    skos,
    "http://www.w3.org/2004/02/skos/core#",
    CONCEPT = "Concept",
    CONCEPT_SCHEME = "ConceptScheme",
    IN_SCHEME = "inScheme",
    NOTATION = "notation",
    PREF_LABEL = "prefLabel",
    ALT_LABEL = "altLabel",
    HIDDEN_LABEL = "hiddenLabel",
    EXACT_MATCH = "exactMatch",
    CLOSE_MATCH = "closeMatch",
    NARROW_MATCH = "narrowMatch",
    BROAD_MATCH = "broadMatch",
    RELATED_MATCH = "relatedMatch",
);
terms!(
    owl,
    "http://www.w3.org/2002/07/owl#",
    ONTOLOGY = "Ontology",
    IMPORTS = "imports",
    CLASS = "Class",
    OBJECT_PROPERTY = "ObjectProperty",
    DATATYPE_PROPERTY = "DatatypeProperty",
    ANNOTATION_PROPERTY = "AnnotationProperty",
    AXIOM = "Axiom",
    ANNOTATED_SOURCE = "annotatedSource",
    ANNOTATED_PROPERTY = "annotatedProperty",
    ANNOTATED_TARGET = "annotatedTarget",
    NAMED_INDIVIDUAL = "NamedIndividual",
    EQUIVALENT_CLASS = "equivalentClass",
);
terms!(
    schema,
    "https://schema.org/",
    DOMAIN_INCLUDES = "domainIncludes",
    RANGE_INCLUDES = "rangeIncludes"
);

/// The properties that say which version of which trial a document is.
pub(crate) const OF_VERSIONS: [NamedNodeRef<'static>; 8] = [
    tg::STUDY,
    tg::LATEST,
    tg::SERIES,
    tg::VERSION_ORDER,
    tg::VERSION_NUMBER,
    tg::LAST_AMENDMENT,
    tg::VERSION_DATE,
    tg::UNSETTLED,
];

/// The properties of a change between two versions.
pub(crate) const OF_CHANGES: [NamedNodeRef<'static>; 12] = [
    tg::CHANGE_OF,
    tg::CHANGE_NUMBER,
    tg::CHANGE_KIND,
    tg::CHANGED,
    tg::CHANGED_WHAT,
    tg::CHANGED_NAME,
    tg::CHANGED_WITHIN,
    tg::CHANGED_ATTRIBUTE,
    tg::BEFORE,
    tg::AFTER,
    tg::TOUCHES,
    tg::MAY_TOUCH,
];

/// The reserved keys of a document that are written as a `tg:` property.
pub(crate) const RESERVED_PROPERTIES: [(&str, NamedNodeRef<'static>); 7] = [
    (reserved::KEYED, tg::KEYED),
    (reserved::XML, tg::XML),
    (reserved::FRAGMENT, tg::FRAGMENT),
    (reserved::ID, tg::ID),
    (reserved::TEXT, tg::TEXT),
    (reserved::MARKUP, tg::MARKUP),
    (reserved::DANGLING, tg::DANGLING_REFERENCE),
];

/// What each `tg:Link` among the triples states: its start, relation and end.
pub(crate) fn stated_links<'a>(
    triples: impl Iterator<Item = TripleRef<'a>>,
) -> FxHashMap<&'a str, [&'a str; 3]> {
    let mut links = FxHashMap::<_, [&str; 3]>::default();
    for triple in triples {
        if let Some(part) = [tg::FROM, tg::RELATION, tg::TO]
            .iter()
            .position(|part| triple.predicate == *part)
        {
            links.entry(term_text(triple.subject)).or_default()[part] = term_text(triple.object);
        }
    }
    links
}
