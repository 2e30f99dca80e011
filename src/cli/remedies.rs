//! The library says what is wrong. This table says which flag or command helps.

use crate::Diagnostic;

pub(super) const OTHER_XML: &str =
    "--as define writes a definition as Define-XML, and --format rdfxml writes RDF/XML";

/// The remedy for a kind of diagnostic, in the words of the command line.
pub(super) fn remedy(diagnostic: &Diagnostic) -> Option<String> {
    let remedy = match (diagnostic.kind, &diagnostic.names[..]) {
        ("cannot-listen", _) => "--port chooses another port",
        ("damaged-manifest", _) => {
            "`trialgraph verify --repair` rebuilds the manifest, and deletes nothing"
        }
        ("different-standards", _) => {
            "`trialgraph query trace` follows a protocol into its datasets"
        }
        ("faulty-stored-set", _) => {
            "correct the file, and store it again with `trialgraph load --replace --mapping-set`"
        }
        ("formula-in-csv", _) => "--format json writes Dataset-JSON, which holds any text",
        ("lean-export", _) => {
            &format!("export the study again, without --profile lean; {OTHER_XML}")
        }
        ("lean-study", _) => "convert the study without --profile lean to keep the order",
        ("misplaced-values", _) => {
            "`trialgraph validate` shows each place, and a query of your own can ask for the key"
        }
        ("mixed-bases", _) => {
            "`export --base IRI` writes all the studies with one base, and `load --replace --base IRI` changes a stored study"
        }
        ("missing-parameter", [name]) => &format!("add --param {name}=VALUE"),
        ("name-in-load", _) => {
            "load it on its own, with --name; later loads of the folder keep that name"
        }
        ("name-in-store", _) => "--replace replaces it, and --name keeps both",
        ("name-on-server", _) => {
            "--replace replaces it, and `load --name` gives a study another IRI"
        }
        ("needs-inference", _) => {
            "the query works with --infer, under which `a` also matches superclasses and mapped classes"
        }
        ("no-check", _) => "choose some with --checks, or add --shapes FILE",
        ("no-coded-list", _) => "choose more with --checks",
        ("no-model", _) => "--shapes FILE checks it against shapes of your own",
        ("no-node", _) => "compare its IRIs with `trialgraph ontology`",
        ("no-pair", _) => {
            "a protocol and a data definition are paired by their names; --pair PROTOCOL=DEFINITION pairs two others"
        }
        ("no-revision", _) => "`trialgraph query versions` shows each series",
        ("no-root-class", _) => "name the file's class with --class",
        ("no-rule", _) => "choose more with --checks, or skip fewer rules",
        ("no-store", _) => "`trialgraph load FILE` makes one, and --store names another",
        ("not-from-xml", _) => OTHER_XML,
        ("not-in-layout", _) => {
            "--as define writes a new Define-XML file, with all that it can hold"
        }
        ("not-a-store", _) => "give --store a new or empty folder",
        ("paired-version", _) => "`trialgraph load --pair LATER=DEFINITION` moves it",
        ("partial-graph", _) => "push the studies again, after `load --pair` if they need pairing",
        ("revises-itself", _) => "--name gives the new version another name",
        ("set-name-in-store", _) => "--replace replaces it",
        ("staff-details", _) => "--keep-private puts them into RDF, answers, pages and reports",
        ("stored-subject-data", [file, name]) => &format!(
            "load {file} again with `trialgraph load --replace --name {name}`, or remove the study; a load leaves the data out, but take a listing out of a workbook first"
        ),
        ("too-many-to-explain", _) => "ask the same of a few studies, with --study or as files",
        ("unknown-code", _) => {
            "`trialgraph query where-used --param code=CODE` looks for a code in your studies"
        }
        ("unknown-file", _) => {
            "for one object of a model, name its class, as in --class NominalOccurrence"
        }
        ("unknown-query", _) => "`trialgraph query --list` shows them",
        ("unknown-rule", _) => "`trialgraph validate --list-rules` shows them",
        ("unknown-study", _) => "`trialgraph list` shows the names",
        ("unsettled-order", _) => {
            "`trialgraph load LATER --revises EARLIER` orders two versions, given the later file and the earlier name"
        }
        ("versions", _) => "a query counts each version, and --latest leaves out the earlier ones",
        ("unknown-term", _) => "`map --all` lists every mapped term",
        _ => return None,
    };
    Some(remedy.to_owned())
}
