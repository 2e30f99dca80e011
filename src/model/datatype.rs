//! LinkML's built-in types, as XML Schema datatypes.

use oxrdf::NamedNodeRef;
use oxrdf::vocab::xsd;
use oxsdatatypes::{Decimal, Integer};

use crate::base::datatypes;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Datatype {
    String,
    Boolean,
    Integer,
    Decimal,
    Float,
    Double,
    Date,
    DateTime,
    Time,
    Uri,
}

impl Datatype {
    pub(crate) fn from_linkml(name: &str) -> Option<Self> {
        Some(match name {
            "string" | "ncname" | "curie" | "jsonpointer" | "jsonpath" | "sparqlpath"
            | "date_or_datetime" => Self::String,
            "boolean" => Self::Boolean,
            "integer" => Self::Integer,
            "decimal" => Self::Decimal,
            "float" => Self::Float,
            "double" => Self::Double,
            "date" => Self::Date,
            "datetime" => Self::DateTime,
            "time" => Self::Time,
            "uri" | "uriorcurie" | "objectidentifier" | "nodeidentifier" => Self::Uri,
            _ => return None,
        })
    }

    /// The type that values of this XML Schema datatype are written as. One derived from integer is
    /// an integer.
    pub(super) fn from_xsd(name: &str) -> Option<Self> {
        match datatypes::base(name) {
            "integer" => Some(Self::Integer),
            "anyURI" => Some(Self::Uri),
            _ => Self::from_linkml(&name.to_ascii_lowercase()),
        }
    }

    /// The same for the Python class that a LinkML type has as its `base`.
    pub(super) fn from_python(name: &str) -> Option<Self> {
        Some(match name {
            "int" => Self::Integer,
            "float" => Self::Float,
            "Decimal" => Self::Decimal,
            "bool" | "Bool" => Self::Boolean,
            "XSDDate" => Self::Date,
            "XSDDateTime" => Self::DateTime,
            "XSDTime" => Self::Time,
            _ => return None,
        })
    }

    pub(crate) fn iri(self) -> NamedNodeRef<'static> {
        match self {
            Self::String => xsd::STRING,
            Self::Boolean => xsd::BOOLEAN,
            Self::Integer => xsd::INTEGER,
            Self::Decimal => xsd::DECIMAL,
            Self::Float => xsd::FLOAT,
            Self::Double => xsd::DOUBLE,
            Self::Date => xsd::DATE,
            Self::DateTime => xsd::DATE_TIME,
            Self::Time => xsd::TIME,
            Self::Uri => xsd::ANY_URI,
        }
    }

    fn name(self) -> &'static str {
        datatypes::name(self.iri().as_str())
    }

    pub(crate) fn in_words(self) -> &'static str {
        match self {
            Self::Date => "a date (YYYY-MM-DD)",
            Self::DateTime => "a date and time (YYYY-MM-DDThh:mm:ss)",
            Self::Time => "a time (hh:mm:ss)",
            _ => datatypes::in_words(self.name()),
        }
    }

    pub(crate) fn is_number(self) -> bool {
        matches!(
            self,
            Self::Integer | Self::Decimal | Self::Float | Self::Double
        )
    }

    /// Whether `text` is in the datatype's lexical space, and is a value that JSON and Oxigraph can hold.
    pub(crate) fn admits(self, text: &str) -> bool {
        match self {
            Self::Boolean => matches!(text, "true" | "false"),
            Self::Integer => text.parse::<Integer>().is_ok(),
            Self::Decimal => text.parse::<Decimal>().is_ok(),
            Self::Float | Self::Double => text.parse::<f64>().is_ok_and(f64::is_finite),
            _ => datatypes::admits(self.name(), text),
        }
    }
}
