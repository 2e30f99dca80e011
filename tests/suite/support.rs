use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use oxigraph::io::{RdfFormat, RdfParser};
use serde_json::Value;
use trialgraph::{
    Change, Check, Converter, Dataset, Exporter, Format, MappingMode, ProjectionFormat,
    Projections, Query, Report, Result, Studies, Study, Target, Validator,
};

pub(crate) const PROTOCOL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/protocol.json");
pub(crate) const DATASETS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/datasets.yaml");
pub(crate) const PROTOCOL_NAME: &str = "AUR-201-v2-usdm-4";
pub(crate) const DEFINE: &str = include_str!("../data/define.xml");
pub(crate) const EDC: &str = include_str!("../data/edc.xml");
/// The graph of a study made by [`convert`].
pub(crate) const GRAPH: &str = "https://example.org/study/s";

pub(crate) fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// How many cases a seeded test tries: `usual`, unless a long run asks for more.
pub(crate) fn cases(usual: u32) -> u32 {
    std::env::var("CASES").map_or(usual, |cases| cases.parse().unwrap())
}

pub(crate) fn shared(path: &str) -> PathBuf {
    project("../shared").join(path)
}

/// A file of one study. Its jobs are those of [`Studies`], and it derefs to its [`Study`].
#[derive(Debug)]
pub(crate) struct Input {
    pub(crate) path: PathBuf,
    pub(crate) studies: Studies,
    study: Study,
    /// The folder of a file that the test wrote.
    _desk: Option<Desk>,
}

/// Opens an [`Input`] with a converter's settings.
pub(crate) trait Open {
    fn open_file(&self, path: impl AsRef<Path>) -> Result<Input>;

    /// Saves the bytes as a file of this name first.
    fn open_bytes(&self, name: &str, bytes: &[u8]) -> Result<Input> {
        let desk = Desk::new();
        desk.write(name, bytes);
        let input = self.open_file(desk.path(name))?;
        Ok(Input {
            _desk: Some(desk),
            ..input
        })
    }
}

impl Open for Converter {
    fn open_file(&self, path: impl AsRef<Path>) -> Result<Input> {
        Ok(Input {
            study: self.convert_file(&path)?,
            studies: Studies::open_with([&path], self.clone())?,
            path: path.as_ref().to_owned(),
            _desk: None,
        })
    }
}

impl std::ops::Deref for Input {
    type Target = Study;

    fn deref(&self) -> &Study {
        &self.study
    }
}

impl Input {
    pub(crate) fn validate(&self) -> Result<Report> {
        self.validate_with(&Validator::new())
    }

    pub(crate) fn validate_with(&self, validator: &Validator) -> Result<Report> {
        self.studies.validate(validator)
    }

    pub(crate) fn diff(&self, later: &Self) -> Result<Vec<Change>> {
        self.studies.diff(&later.studies)
    }

    pub(crate) fn to_json(&self) -> Result<String> {
        self.studies.to_json()
    }

    pub(crate) fn export(&self, format: Format, mode: MappingMode) -> String {
        let (exporter, mut out) = (Exporter::new(format).with_mapping_mode(mode), Vec::new());
        self.studies.export(&exporter, &mut out).unwrap();
        String::from_utf8(out).unwrap()
    }

    pub(crate) fn project(&self, target: Target, format: ProjectionFormat) -> Projections {
        let projections = self.studies.project(target, format).unwrap();
        assert!(
            projections.left_out.is_empty(),
            "{:?}",
            projections.left_out
        );
        projections
    }

    /// What reading the file has to say.
    pub(crate) fn notes(&self) -> Vec<&str> {
        let diagnostics = self.diagnostics().iter();
        diagnostics.map(|note| note.message.as_str()).collect()
    }
}

/// This and the three functions that convert keep the private values, so that a test sees all of its input.
pub(crate) fn corpus(path: &str) -> Input {
    Converter::new()
        .with_private()
        .open_file(shared("corpus").join(path))
        .unwrap()
}

pub(crate) fn read_json(path: impl AsRef<Path>) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

pub(crate) fn read_yaml(path: impl AsRef<Path>) -> Value {
    serde_saphyr::from_str(&std::fs::read_to_string(path).unwrap()).unwrap()
}

pub(crate) fn convert(document: &Value) -> Input {
    Converter::new()
        .with_private()
        .with_name("s")
        .open_bytes("s.json", format!("{document:#}").as_bytes())
        .unwrap()
}

pub(crate) fn convert_text(text: impl AsRef<[u8]>) -> Input {
    Converter::new()
        .with_private()
        .with_name("s")
        .open_bytes("s", text.as_ref())
        .unwrap()
}

pub(crate) fn convert_as(class: &str, document: &Value) -> Input {
    Converter::new()
        .with_private()
        .with_name("s")
        .with_class(class)
        .open_bytes("s.json", format!("{document:#}").as_bytes())
        .unwrap()
}

/// The triples of a document, as lines of N-Triples.
pub(crate) fn triples(text: &str, format: RdfFormat) -> BTreeSet<String> {
    RdfParser::from_format(format)
        .for_slice(text)
        .map(|quad| oxigraph::model::Triple::from(quad.unwrap()).to_string())
        .collect()
}

pub(crate) fn dataset(studies: &[&Input]) -> Dataset {
    let dataset = Dataset::new().unwrap();
    studies.iter().for_each(|study| dataset.add(study).unwrap());
    dataset
}

/// Each row as its cells joined by `|`, with the graph of [`convert`] left out of IRIs.
pub(crate) fn rows(dataset: &Dataset, query: &Query) -> Vec<String> {
    let cell = |value: &Option<trialgraph::Value>| match value {
        Some(value) => {
            value.as_str().replace(&format!("{GRAPH}/"), "")
                + &value
                    .language()
                    .map(|tag| format!("@{tag}"))
                    .unwrap_or_default()
        }
        None => String::new(),
    };
    dataset
        .query(query)
        .unwrap()
        .rows()
        .iter()
        .map(|row| row.iter().map(cell).collect::<Vec<_>>().join("|"))
        .collect()
}

pub(crate) fn select(study: &Input, query: &str) -> Vec<String> {
    rows(&dataset(&[study]), &Query::parse(query).unwrap())
}

pub(crate) fn structure(study: &Input) -> Report {
    study
        .validate_with(&Validator::new().with_checks([Check::Structure]))
        .unwrap()
}

/// The kind of each finding of structure. The counts that `convert` prints must agree.
pub(crate) fn faults(study: &Input) -> Vec<String> {
    let report = structure(study);
    let exporter = Exporter::new(Format::NTriples).with_mapping_mode(MappingMode::None);
    match &study.studies.export(&exporter, std::io::sink()).unwrap()[..] {
        [(_, counts)] => assert_eq!(*counts, report.counts()),
        _ => assert!(report.findings().is_empty()),
    }
    report
        .findings()
        .iter()
        .map(|finding| finding.kind.to_owned())
        .collect()
}

/// A folder to run the command in.
#[derive(Debug)]
pub(crate) struct Desk(tempfile::TempDir);

#[derive(Debug)]
pub(crate) struct Ran {
    pub(crate) status: i32,
    pub(crate) out: String,
    pub(crate) err: String,
}

impl Desk {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        // Another build can be tested, as in the tests against peers.
        let binary = std::env::var_os("TRIALGRAPH");
        let mut command = Command::new(binary.unwrap_or(env!("CARGO_BIN_EXE_trialgraph").into()));
        command
            .args(arguments)
            .current_dir(self.0.path())
            .env_remove("TRIALGRAPH_STORE")
            .stdin(Stdio::null());
        command
    }

    pub(crate) fn run(&self, arguments: &[&str]) -> Ran {
        let output = self.command(arguments).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran {
            status: output.status.code().unwrap(),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    /// Runs a command that must succeed, and gives its output.
    #[track_caller]
    pub(crate) fn ok(&self, arguments: &[&str]) -> String {
        let ran = self.run(arguments);
        assert_eq!(ran.status, 0, "{ran:?}");
        ran.out
    }

    /// Runs a command that must fail with a message that has each of `words`.
    #[track_caller]
    pub(crate) fn refuses(&self, arguments: &[&str], words: &[&str]) {
        let ran = self.run(arguments);
        assert!(ran.status == 2, "{ran:?}");
        assert!(ran.out.is_empty(), "{ran:?}");
        assert!(words.iter().all(|word| ran.err.contains(word)), "{ran:?}");
    }

    /// Every file under a folder, with its content.
    pub(crate) fn snapshot(&self, folder: &str) -> Vec<(PathBuf, Vec<u8>)> {
        let files = walkdir::WalkDir::new(self.path(folder))
            .sort_by_file_name()
            .into_iter()
            .flatten();
        files
            .filter(|entry| entry.file_type().is_file())
            .map(|entry| {
                (
                    entry.path().to_owned(),
                    std::fs::read(entry.path()).unwrap(),
                )
            })
            .collect()
    }
}

/// The example protocol after an edit.
pub(crate) fn protocol_with(edit: impl FnOnce(&mut Value)) -> Value {
    let mut protocol = read_json(PROTOCOL);
    edit(&mut protocol["study"]["versions"][0]);
    protocol
}

/// Every value in a document, itself included.
pub(crate) fn descendants(value: &Value) -> Vec<&Value> {
    let children: Vec<_> = match value {
        Value::Array(items) => items.iter().collect(),
        Value::Object(members) => members.values().collect(),
        _ => Vec::new(),
    };
    [value]
        .into_iter()
        .chain(children.into_iter().flat_map(descendants))
        .collect()
}
