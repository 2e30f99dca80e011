//! The sheets and their columns.

use crate::base::{first_part, last_part};
use crate::syntax::Element;

/// How a cell's text becomes a value of Define-XML.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    Text,
    /// A whole number, which a cell may show as `8.0`.
    Number,
    YesNo,
    /// Define-XML has the attribute only if the value is Yes.
    YesOnly,
    /// An id, whose OID starts with this prefix.
    Id(&'static str),
    /// The path leads to the owner of an Alias with an NCIt code.
    Code,
    /// The path leads to a DocumentRef, or to its owner if the document is the annotated CRF.
    Pages,
    /// The code for the sheet deals with the cell, and finds the cell under the column's heading.
    Special,
    /// The layout has the column, but Define-XML has no place for the column's values.
    Extra,
}

pub(crate) struct Column {
    /// As in the newer layout.
    pub(crate) heading: &'static str,
    other_heading: Option<&'static str>,
    /// From the row to the value, through elements to an attribute or to a text.
    pub(crate) path: &'static str,
    pub(crate) form: Form,
    /// Whether the newer layout has the column.
    is_written: bool,
}

pub(crate) struct Sheet {
    /// The name in the newer layout, and then other names.
    pub(crate) names: &'static [&'static str],
    /// The headings by which the sheet's row of headings is known. Each row needs a value under each.
    pub(crate) keys: &'static [&'static str],
    pub(crate) columns: &'static [Column],
}

const fn column(heading: &'static str, path: &'static str, form: Form) -> Column {
    Column {
        heading,
        other_heading: None,
        path,
        form,
        is_written: true,
    }
}

const fn text(heading: &'static str, path: &'static str) -> Column {
    column(heading, path, Form::Text)
}

const fn special(heading: &'static str) -> Column {
    column(heading, "", Form::Special)
}

const fn extra(heading: &'static str) -> Column {
    column(heading, "", Form::Extra)
}

impl Column {
    const fn or(self, other_heading: &'static str) -> Self {
        Self {
            other_heading: Some(other_heading),
            ..self
        }
    }

    const fn only_read(self) -> Self {
        Self {
            is_written: false,
            ..self
        }
    }

    pub(crate) fn headings(&self) -> impl Iterator<Item = &'static str> {
        [self.heading].into_iter().chain(self.other_heading)
    }
}

const CODE_LIST_ID: Form = Form::Id("CL.");
const COMMENT_ID: Form = Form::Id("COM.");
pub(crate) const DOCUMENT_ID: Form = Form::Id("LF.");
const METHOD_ID: Form = Form::Id("MT.");
pub(crate) const DISPLAY_ID: Form = Form::Id("RD.");
const RESULT_ID: Form = Form::Id("AR.");
pub(crate) const WHERE_CLAUSE_ID: Form = Form::Id("WC.");
/// The ids by which the annotated CRF is known among the documents. Its file may have such a name instead.
pub(crate) const CRF_IDS: [&str; 2] = ["blankcrf", "acrf"];

const ORDER: Column = column("Order", "ItemRef/@OrderNumber", Form::Number);
const LABEL: Column = text("Label", "ItemDef/Description/TranslatedText").or("Description");
const DATA_TYPE: Column = text("Data Type", "ItemDef/@DataType");
const LENGTH: Column = column("Length", "ItemDef/@Length", Form::Number);
const DIGITS: Column = column(
    "Significant Digits",
    "ItemDef/@SignificantDigits",
    Form::Number,
);
const FORMAT: Column = text("Format", "ItemDef/@def:DisplayFormat");
const MANDATORY: Column = column("Mandatory", "ItemRef/@Mandatory", Form::YesNo);
const CODE_LIST: Column = column("Codelist", "ItemDef/CodeListRef/@CodeListOID", CODE_LIST_ID);
const ORIGIN: Column = text("Origin", "ItemDef/def:Origin/@Type");
const SOURCE: Column = text("Source", "ItemDef/def:Origin/@Source");
const CRF_PAGES: Column = column("Pages", "ItemDef/def:Origin/def:DocumentRef", Form::Pages);
const METHOD: Column = column("Method", "ItemRef/@MethodOID", METHOD_ID);
const PREDECESSOR: Column = text(
    "Predecessor",
    "ItemDef/def:Origin/Description/TranslatedText",
);
const COMMENT: Column = column("Comment", "ItemDef/@def:CommentOID", COMMENT_ID);
const ASSIGNED_VALUE: Column = extra("Assigned Value");
const NOTES: Column = extra("Developer Notes");

pub(crate) static STUDY: Sheet = Sheet {
    names: &["Define", "Study"],
    keys: &["Attribute"],
    columns: &[special("Attribute"), special("Value")],
};

pub(crate) static DATASETS: Sheet = Sheet {
    names: &["Datasets"],
    keys: &["Dataset"],
    columns: &[
        text("Dataset", "ItemGroupDef/@Name"),
        text("Label", "ItemGroupDef/Description/TranslatedText").or("Description"),
        text("Class", "ItemGroupDef/def:Class/@Name"),
        text("SubClass", "ItemGroupDef/def:Class/def:SubClass/@Name"),
        text("Structure", "ItemGroupDef/@def:Structure"),
        text("Purpose", "ItemGroupDef/@Purpose").only_read(),
        text("Domain", "ItemGroupDef/@Domain").only_read(),
        special("Key Variables"),
        special("Standard"),
        column("Has No Data", "ItemGroupDef/@def:HasNoData", Form::YesOnly),
        column("Repeating", "ItemGroupDef/@Repeating", Form::YesNo),
        column(
            "Reference Data",
            "ItemGroupDef/@IsReferenceData",
            Form::YesNo,
        ),
        column("Comment", "ItemGroupDef/@def:CommentOID", COMMENT_ID),
        NOTES,
    ],
};

pub(crate) static VARIABLES: Sheet = Sheet {
    names: &["Variables"],
    keys: &["Variable", "Dataset"],
    columns: &[
        ORDER,
        special("Dataset"),
        special("Variable"),
        LABEL,
        DATA_TYPE,
        LENGTH,
        DIGITS,
        FORMAT,
        MANDATORY,
        ASSIGNED_VALUE,
        CODE_LIST,
        extra("Common"),
        ORIGIN,
        SOURCE,
        CRF_PAGES,
        METHOD,
        PREDECESSOR,
        text("Role", "ItemRef/@Role"),
        column("Has No Data", "ItemRef/@def:HasNoData", Form::YesOnly),
        COMMENT,
        NOTES,
    ],
};

pub(crate) static VALUE_LEVEL: Sheet = Sheet {
    names: &["ValueLevel"],
    keys: &["Variable", "Dataset"],
    columns: &[
        ORDER,
        special("Dataset"),
        special("Variable"),
        special("Where Clause"),
        LABEL,
        DATA_TYPE,
        LENGTH,
        DIGITS,
        FORMAT,
        MANDATORY,
        ASSIGNED_VALUE,
        CODE_LIST,
        ORIGIN,
        SOURCE,
        CRF_PAGES,
        METHOD,
        PREDECESSOR,
        column("Comment", COMMENT.path, COMMENT_ID).or("Value Level Comment"),
        column(
            "Join Comment",
            "def:WhereClauseDef/@def:CommentOID",
            COMMENT_ID,
        )
        .only_read(),
        NOTES,
    ],
};

/// Only the older layout has this sheet.
pub(crate) static WHERE_CLAUSES: Sheet = Sheet {
    names: &["WhereClauses"],
    keys: &["ID"],
    columns: &[
        column("ID", "def:WhereClauseDef/@OID", WHERE_CLAUSE_ID),
        special("Dataset"),
        special("Variable"),
        text("Comparator", "RangeCheck/@Comparator"),
        special("Value"),
        column("Comment", "def:WhereClauseDef/@def:CommentOID", COMMENT_ID),
    ],
};

pub(crate) static CODE_LISTS: Sheet = Sheet {
    names: &["Codelists"],
    keys: &["ID"],
    columns: &[
        column("ID", "CodeList/@OID", CODE_LIST_ID),
        text("Name", "CodeList/@Name"),
        column("NCI Codelist Code", "CodeList", Form::Code),
        text("Data Type", "CodeList/@DataType"),
        special("Terminology"),
        column("Comment", "CodeList/@def:CommentOID", COMMENT_ID),
        column("Order", "CodeListItem/@OrderNumber", Form::Number),
        text("Term", "CodeListItem/@CodedValue"),
        column("NCI Term Code", "CodeListItem", Form::Code),
        text("Decoded Value", "CodeListItem/Decode/TranslatedText"),
    ],
};

pub(crate) static DICTIONARIES: Sheet = Sheet {
    names: &["Dictionaries"],
    keys: &["ID"],
    columns: &[
        column("ID", "CodeList/@OID", CODE_LIST_ID),
        text("Name", "CodeList/@Name"),
        text("Data Type", "CodeList/@DataType"),
        text("Dictionary", "CodeList/ExternalCodeList/@Dictionary"),
        text("Version", "CodeList/ExternalCodeList/@Version"),
    ],
};

pub(crate) static METHODS: Sheet = Sheet {
    names: &["Methods"],
    keys: &["ID"],
    columns: &[
        column("ID", "MethodDef/@OID", METHOD_ID),
        text("Name", "MethodDef/@Name"),
        text("Type", "MethodDef/@Type"),
        text("Description", "MethodDef/Description/TranslatedText"),
        text("Expression Context", "MethodDef/FormalExpression/@Context"),
        text("Expression Code", "MethodDef/FormalExpression"),
        column("Document", "MethodDef/def:DocumentRef/@leafID", DOCUMENT_ID),
        column("Pages", "MethodDef/def:DocumentRef", Form::Pages),
    ],
};

pub(crate) static COMMENTS: Sheet = Sheet {
    names: &["Comments"],
    keys: &["ID"],
    columns: &[
        column("ID", "def:CommentDef/@OID", COMMENT_ID),
        text("Description", "def:CommentDef/Description/TranslatedText"),
        column(
            "Document",
            "def:CommentDef/def:DocumentRef/@leafID",
            DOCUMENT_ID,
        ),
        column("Pages", "def:CommentDef/def:DocumentRef", Form::Pages),
    ],
};

pub(crate) static DOCUMENTS: Sheet = Sheet {
    names: &["Documents"],
    keys: &["ID"],
    columns: &[
        column("ID", "def:leaf/@ID", DOCUMENT_ID),
        text("Title", "def:leaf/def:title"),
        text("Href", "def:leaf/@xlink:href"),
    ],
};

pub(crate) static DISPLAYS: Sheet = Sheet {
    names: &["Analysis Displays"],
    keys: &["ID"],
    columns: &[
        column("ID", "arm:ResultDisplay/@OID", DISPLAY_ID),
        text("Title", "arm:ResultDisplay/Description/TranslatedText"),
        column(
            "Document",
            "arm:ResultDisplay/def:DocumentRef/@leafID",
            DOCUMENT_ID,
        ),
        column("Pages", "arm:ResultDisplay/def:DocumentRef", Form::Pages),
    ],
};

pub(crate) static RESULTS: Sheet = Sheet {
    names: &["Analysis Results"],
    keys: &["ID", "Display"],
    columns: &[
        column("Display", "arm:ResultDisplay/@OID", DISPLAY_ID),
        column("ID", "arm:AnalysisResult/@OID", RESULT_ID),
        text(
            "Description",
            "arm:AnalysisResult/Description/TranslatedText",
        ),
        special("Variables"),
        text("Reason", "arm:AnalysisResult/@AnalysisReason"),
        text("Purpose", "arm:AnalysisResult/@AnalysisPurpose"),
        special("Selection Criteria"),
        column(
            "Join Comment",
            "arm:AnalysisResult/arm:AnalysisDatasets/@def:CommentOID",
            COMMENT_ID,
        ),
        text(
            "Documentation",
            "arm:AnalysisResult/arm:Documentation/Description/TranslatedText",
        ),
        special("Documentation Refs"),
        text(
            "Programming Context",
            "arm:AnalysisResult/arm:ProgrammingCode/@Context",
        ),
        text(
            "Programming Code",
            "arm:AnalysisResult/arm:ProgrammingCode/arm:Code",
        ),
        column(
            "Programming Document",
            "arm:AnalysisResult/arm:ProgrammingCode/def:DocumentRef/@leafID",
            DOCUMENT_ID,
        ),
        column(
            "Pages",
            "arm:AnalysisResult/arm:ProgrammingCode/def:DocumentRef",
            Form::Pages,
        ),
    ],
};

/// Only the older layout has this sheet, with a row for each dataset of an analysis result.
pub(crate) static CRITERIA: Sheet = Sheet {
    names: &["Analysis Criteria"],
    keys: &["Result", "Dataset"],
    columns: &[
        special("Display"),
        column("Result", "arm:AnalysisResult/@OID", RESULT_ID),
        special("Dataset"),
        special("Variables"),
        special("Where Clause"),
    ],
};

pub(crate) static ALL: [&Sheet; 13] = [
    &STUDY,
    &DATASETS,
    &VARIABLES,
    &VALUE_LEVEL,
    &WHERE_CLAUSES,
    &CODE_LISTS,
    &DICTIONARIES,
    &METHODS,
    &COMMENTS,
    &DOCUMENTS,
    &DISPLAYS,
    &RESULTS,
    &CRITERIA,
];
/// The sheets that a workbook must have.
pub(crate) static REQUIRED: [&Sheet; 3] = [&STUDY, &DATASETS, &VARIABLES];

impl Sheet {
    /// The columns of the newer layout.
    pub(crate) fn written_columns(&self) -> impl Iterator<Item = &Column> {
        self.columns.iter().filter(|column| column.is_written)
    }
}

impl Form {
    /// The OID for an id of this form.
    pub(crate) fn oid(self, id: &str) -> String {
        match self {
            Self::Id(prefix) if !id.starts_with(prefix) => [prefix, id].concat(),
            _ => id.to_owned(),
        }
    }

    /// The id that [`Form::oid`] makes this OID of.
    pub(crate) fn id(self, oid: &str) -> &str {
        match self {
            Self::Id(prefix) => oid
                .strip_prefix(prefix)
                .filter(|id| !id.is_empty() && !id.starts_with(prefix))
                .unwrap_or(oid),
            _ => oid,
        }
    }
}

/// Whether a leaf is the annotated CRF, by its id or by its file.
pub(crate) fn is_annotated_crf(leaf: &Element) -> bool {
    let [id, href] = ["ID", "href"].map(|name| leaf.get(name).unwrap_or_default());
    let file = last_part(href, "/\\");
    let names = [DOCUMENT_ID.id(id), first_part(file, ".")];
    names
        .iter()
        .any(|name| CRF_IDS.contains(&name.to_ascii_lowercase().as_str()))
}
