//! The commands, and their help.

use std::path::PathBuf;

use clap::{Parser, Subcommand};

use super::{convert, diff, map, models, query, servers, store, validate};

/// Turns CDISC USDM protocols and ODM2 data definitions into a knowledge graph.
#[derive(Parser)]
#[command(
    name = "trialgraph",
    version,
    after_help = "Examples:
  trialgraph load protocol.json define.json
  trialgraph query schedule
  trialgraph serve
  trialgraph convert protocol.json -o protocol.ttl

Exit status: 0 done, 1 violations or differences found, 2 could not do it."
)]
pub(super) struct Cli {
    /// The store's folder
    #[arg(
        long,
        global = true,
        env = "TRIALGRAPH_STORE",
        default_value = ".trialgraph",
        value_name = "DIR"
    )]
    pub(super) store: PathBuf,
    #[command(subcommand)]
    pub(super) command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Convert files to RDF
    #[command(after_help = "Examples:
  trialgraph convert protocol.json -o protocol.ttl
  trialgraph convert studies/ --format nquads --mappings types
  trialgraph convert protocol.json --as fhir -o bundle.json
  trialgraph convert protocol.json --as sdtm -o trial-design
  trialgraph convert spec.xlsx --as define -o define.xml
  trialgraph convert define.xml --as workbook -o spec.xlsx
  trialgraph convert define.ttl --format xml -o define.xml
  trialgraph convert protocol.json --compact -o protocol.jsonld
  trialgraph convert studies/ --as property-graph -o neo4j
  trialgraph convert visit.yaml --class NominalOccurrence")]
    Convert(convert::ConvertArgs),
    /// Check files, or the stored studies, against the standard
    #[command(after_help = "Examples:
  trialgraph validate protocol.json
  trialgraph validate studies/ --format json -o findings.json
  trialgraph validate define.xml -o review.xlsx
  trialgraph validate define.xml --baseline review.xlsx
  trialgraph validate data.ttl --checks none --shapes ours.ttl
  trialgraph validate --study AUR-201-v2-usdm-4")]
    Validate(validate::Args),
    /// Convert, validate and store files
    #[command(after_help = "Examples:
  trialgraph load studies/
  trialgraph load protocol.json --name draft --replace --strict
  trialgraph load amended.json --name amended --revises draft")]
    Load(store::LoadArgs),
    /// List the stored studies
    #[command(after_help = "Example:\n  trialgraph list --format json")]
    List(store::ListArgs),
    /// Remove studies or mapping sets from the store
    #[command(after_help = "Example:\n  trialgraph remove AUR-201-v2-usdm-4")]
    Remove {
        /// Names, as `list` shows them
        #[arg(required = true, value_name = "NAME")]
        names: Vec<String>,
    },
    /// Write stored studies as RDF
    #[command(after_help = "Examples:
  trialgraph export -o portfolio.trig
  trialgraph export AUR-201-v2-usdm-4 --mappings none")]
    Export(convert::ExportArgs),
    /// Ask a named or a SPARQL query of the store, or of files
    #[command(after_help = "Examples:
  trialgraph query --list
  trialgraph query variables --param dataset=VS
  trialgraph query \"SELECT ?x { ?x a/skos:narrowMatch fhir:Encounter }\"
  trialgraph query visits.rq protocol.json --format csv")]
    Query(query::Args),
    /// Show the classes in use, or the properties of a class, to write a query from
    #[command(after_help = "Examples:
  trialgraph describe
  trialgraph describe protocol.json --class usdm:Encounter
  trialgraph describe -o void.ttl")]
    Describe(query::DescribeArgs),
    /// Show what differs between two studies, whatever their ids
    #[command(after_help = "Examples:
  trialgraph diff version-1.json version-2.json
  trialgraph diff AUR-201-v2-usdm-4 draft.json -o changes.html")]
    Diff(diff::Args),
    /// Serve pages to browse, and a read-only SPARQL endpoint
    #[command(after_help = "Examples:
  trialgraph serve
  trialgraph serve protocol.json define.xml --port 8080")]
    Serve(servers::ServeArgs),
    /// Publish stored studies and the vocabulary to a SPARQL Graph Store endpoint
    #[command(after_help = "Example:
  trialgraph push http://localhost:7878/store

Credentials come from TRIALGRAPH_TOKEN, or from TRIALGRAPH_USER and TRIALGRAPH_PASSWORD.")]
    Push(servers::PushArgs),
    /// Check each stored file against its checksum, and for subject data
    #[command(
        after_help = "Examples:\n  trialgraph verify --store portfolio\n  trialgraph verify --repair"
    )]
    Verify {
        /// First rebuild a missing or damaged manifest from the stored files; nothing is deleted
        #[arg(long)]
        repair: bool,
    },
    /// Look up what a term is in other standards
    #[command(after_help = "Examples:
  trialgraph map C25298
  trialgraph map \"heart rate\"
  trialgraph map --file terms.csv --column test -o found.csv
  trialgraph map AE.AETERM --to omop
  trialgraph map F --codelist VSRESU
  trialgraph map -- --ORRES
  trialgraph map usdm:Code --to fhir
  trialgraph map --from usdm --to sdtm
  trialgraph map --all -o mappings.sssom.tsv")]
    Map(map::Args),
    /// Write a model's SHACL shapes
    #[command(
        after_help = "Example:\n  trialgraph shapes usdm-4 --checks structure,terminology,rules -o usdm-4.ttl"
    )]
    Shapes(models::ShapesArgs),
    /// Write a model as an OWL ontology, with its mappings; the model `tg` is trialgraph's own terms
    #[command(after_help = "Examples:
  trialgraph ontology odm2 -o odm2.ttl
  trialgraph ontology tg
  trialgraph ontology usdm-4 --format context")]
    Ontology(models::OntologyArgs),
    /// Write a manual page for each command
    #[command(after_help = "Example:\n  trialgraph manpages ~/.local/share/man/man1")]
    Manpages { folder: PathBuf },
    /// Write completions for a shell
    #[command(after_help = "Example:\n  source <(trialgraph completions bash)")]
    Completions { shell: clap_complete::Shell },
}

impl Command {
    pub(super) fn reads_store(&self) -> bool {
        match self {
            Self::Validate(args) => args.reads_store(),
            Self::Query(args) => args.reads_store(),
            Self::Diff(args) => args.reads_store(),
            Self::Describe(args) => args.files.is_empty(),
            Self::Serve(args) => args.files.is_empty(),
            Self::Convert(_)
            | Self::Shapes(_)
            | Self::Ontology(_)
            | Self::Manpages { .. }
            | Self::Completions { .. } => false,
            _ => true,
        }
    }
}
