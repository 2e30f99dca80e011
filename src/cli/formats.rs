//! The names of the graph formats. Aliases are the usual file extensions.

use clap::ValueEnum;

use crate::{Format, MappingMode, Profile};

#[derive(Clone, Copy, ValueEnum, Default)]
pub(super) enum GraphFormat {
    #[default]
    #[value(alias = "ttl")]
    Turtle,
    #[value(alias = "nt", alias = "n-triples")]
    Ntriples,
    #[value(alias = "nq", alias = "n-quads")]
    Nquads,
    Trig,
    #[value(alias = "json-ld")]
    Jsonld,
    #[value(alias = "rdf", alias = "xml", alias = "owl")]
    Rdfxml,
}

impl From<GraphFormat> for Format {
    fn from(format: GraphFormat) -> Self {
        match format {
            GraphFormat::Turtle => Self::Turtle,
            GraphFormat::Ntriples => Self::NTriples,
            GraphFormat::Nquads => Self::NQuads,
            GraphFormat::Trig => Self::TriG,
            GraphFormat::Jsonld => Self::JsonLd,
            GraphFormat::Rdfxml => Self::RdfXml,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Mode {
    /// The model's own terms only
    None,
    /// Also labels, links between studies, the SKOS mappings in use, and properties such as skos:prefLabel
    Links,
    /// Also rdf:type for exact and broad matches
    Types,
}

impl From<Mode> for MappingMode {
    fn from(mode: Mode) -> Self {
        match mode {
            Mode::None => Self::None,
            Mode::Links => Self::Links,
            Mode::Types => Self::Types,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum ProfileName {
    /// Everything
    Full,
    /// Without bookkeeping; it cannot go back to JSON or XML
    Lean,
}

impl From<ProfileName> for Profile {
    fn from(name: ProfileName) -> Self {
        match name {
            ProfileName::Full => Self::Full,
            ProfileName::Lean => Self::Lean,
        }
    }
}

/// A choice among the formats of two kinds.
#[derive(Clone, Copy)]
pub(super) enum Either<A, B> {
    First(A),
    Second(B),
}

impl<A: ValueEnum + Copy + 'static, B: ValueEnum + Copy + 'static> ValueEnum for Either<A, B> {
    fn value_variants<'a>() -> &'a [Self] {
        let first = A::value_variants().iter().copied().map(Self::First);
        // Clap needs a slice of any lifetime, so the slice is leaked. Clap asks for the slice only
        // a few times.
        first
            .chain(B::value_variants().iter().copied().map(Self::Second))
            .collect::<Vec<_>>()
            .leak()
    }

    fn to_possible_value(&self) -> Option<clap::builder::PossibleValue> {
        match self {
            Self::First(format) => format.to_possible_value(),
            Self::Second(format) => format.to_possible_value(),
        }
    }
}
