//! Putting studies in. The slow part needs no lock and runs on all cores; only publishing takes
//! turns.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};

use super::files::Blob;
use super::{Bases, Derived, Store, StoredStudy, graph_file, in_chunks};
use crate::base::{Diagnostic, Error, Result};
use crate::model::{Standard, StudyKind};
use crate::study::{Converter, Origin, Study};
use crate::validate::{Report, Validator};

/// At least this many studies share one update of the manifest.
const GROUP: usize = 16;
/// An update takes longer in a large store, so more studies share it there, up to this size of their files.
const GROUP_BYTES: usize = 128 << 20;

/// How to load. The default keeps what is stored, and accepts a study with findings.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct LoadOptions {
    pub(super) replace: bool,
    strict: bool,
    resume: bool,
    pub(crate) revises: Option<String>,
    pub(crate) validator: Validator,
}

impl LoadOptions {
    /// Whether other content under the same name is replaced.
    pub fn with_replace(self, replace: bool) -> Self {
        Self { replace, ..self }
    }

    /// Has the one study that is loaded follow the stored study of this name, whatever their files state. With an
    /// empty name, the files decide again.
    pub fn with_revises(self, name: impl Into<String>) -> Self {
        Self {
            revises: Some(name.into()),
            ..self
        }
    }

    /// What to check, instead of everything.
    pub fn with_validator(self, validator: Validator) -> Self {
        Self { validator, ..self }
    }

    /// Whether a study with a violation is left out.
    pub fn with_strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Whether a load passes over a file that it has loaded before with the same
    /// settings, so that an interrupted load goes on where it stopped. Such a study is
    /// [`LoadStatus::Unchanged`], with its stored counts, and with no findings or notes.
    pub fn with_resume(self, resume: bool) -> Self {
        Self { resume, ..self }
    }

    fn settings(&self, converter: &Converter) -> Option<String> {
        let (reading, checking) = (converter.settings()?, self.validator.settings()?);
        let all = format!(
            "{} {reading} {checking} {}",
            env!("CARGO_PKG_VERSION"),
            self.strict
        );
        Some(Blob::of(all.as_bytes(), "").checksum()[..16].to_owned())
    }
}

/// What loading did with a study.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoadStatus {
    /// The study is new to the store.
    Added,
    /// It took the place of other content.
    Replaced,
    /// The store had the study already.
    Unchanged,
    /// It has violations, and loading was strict.
    Rejected,
}

/// The outcome for one study. What it reports is on disk.
#[derive(Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// What was done.
    pub status: LoadStatus,
    /// The study's entry.
    pub study: StoredStudy,
    /// What validation found.
    pub report: Report,
    /// As [`Study::diagnostics`].
    pub diagnostics: Vec<Diagnostic>,

    /// The name of the [`NamedQuery`](crate::NamedQuery) that shows a newcomer most of such a
    /// study.
    pub first_query: &'static str,
}

/// A study that is ready to be published.
pub(super) struct Prepared {
    pub(super) loaded: Loaded,
    /// Empty if the study is known to be stored already.
    pub(super) files: Vec<(Blob, Vec<u8>)>,
    pub(super) derived: Vec<u8>,
    pub(super) kind: Option<StudyKind>,
}

impl Prepared {
    fn size(&self) -> usize {
        let files: usize = self.files.iter().map(|(_, bytes)| bytes.len()).sum();
        files + self.derived.len()
    }
}

impl Store {
    /// Validates a converted study and stores it.
    pub(crate) fn load(&self, study: &Study, options: &LoadOptions) -> Result<Loaded> {
        let prepared = prepare(study, options, None, &Derived::of(self)?);
        let mut outcomes = self.publish(vec![prepared], options, &mut FxHashMap::default());
        outcomes
            .pop()
            .unwrap_or_else(|| Err(Error::store("nothing was loaded")))
    }

    /// Converts, validates and stores files on all cores. A file that fails does not stop the others.
    pub(crate) fn load_each<'a>(
        &'a self,
        converter: &'a Converter,
        files: &'a [PathBuf],
        options: &'a LoadOptions,
        derived: &'a Derived,
    ) -> Result<impl Iterator<Item = Result<Loaded>> + 'a> {
        converter.refuse_one_name(files)?;
        let (settings, studies) = (options.settings(converter), self.list()?);
        let (bases, mut seen, mut earlier) =
            (Bases::of(&studies), studies.len(), FxHashMap::default());
        let given_names = if files.len() > 1 {
            given_names(&studies)
        } else {
            FxHashMap::default()
        };
        if options.resume && files.len() > 1 && settings.is_some() {
            let alike = studies
                .into_iter()
                .filter(|study| study.settings == settings);
            earlier.extend(alike.map(|study| (study.file.clone(), study)));
        }
        let of_file = move |file: &PathBuf| match earlier.get(&file.display().to_string()) {
            Some(entry) if self.is_loaded(file, entry) => vec![self.known(entry.clone())],
            _ => {
                let mut converter = converter.clone();
                if !given_names.is_empty()
                    && let Some(name) = file
                        .canonicalize()
                        .ok()
                        .and_then(|path| given_names.get(&path))
                {
                    converter = converter.with_name(name);
                }
                let settings = if converter.has_name() {
                    &None
                } else {
                    &settings
                };
                let prepared = |study: Result<Study>| {
                    let mut prepared = prepare(&study?, options, settings.clone(), derived)?;
                    prepared.loaded.study.is_named = converter.has_name();
                    Ok(prepared)
                };
                converter
                    .convert_all(file, |name| bases.for_study(name))
                    .map(prepared)
                    .collect()
            }
        };
        let (mut prepared, mut this_run) =
            (in_chunks(files, of_file).flatten(), FxHashMap::default());
        let groups = std::iter::from_fn(move || {
            let (mut group, mut bytes) = (Vec::new(), 0);
            while (group.len() < GROUP || group.len() < seen / GROUP && bytes < GROUP_BYTES)
                && let Some(study) = prepared.next()
            {
                bytes += study.as_ref().map_or(0, Prepared::size);
                group.push(study);
            }
            seen += group.len();
            (!group.is_empty()).then(|| self.publish(group, options, &mut this_run))
        });
        Ok(groups.flatten())
    }

    /// Whether the file has not changed since it gave this entry, and the entry's stored files are whole.
    fn is_loaded(&self, file: &Path, entry: &StoredStudy) -> bool {
        let mut digest = Sha256::new();
        // A pipe can be read only once.
        file.is_file()
            && std::fs::File::open(file)
                .and_then(|mut file| std::io::copy(&mut file, &mut digest))
                .is_ok()
            && format!("{:x}", digest.finalize()) == entry.sha256
            && self.is_whole(entry)
    }

    pub(super) fn is_whole(&self, entry: &StoredStudy) -> bool {
        entry.blobs().all(|blob| blob.read(&self.folder).is_ok())
    }

    fn known(&self, study: StoredStudy) -> Result<Prepared> {
        let loaded = Loaded {
            first_query: Standard::of(&self.model_of(&study)?.0).first_query,
            status: LoadStatus::Unchanged,
            study,
            report: Report::default(),
            diagnostics: Vec::new(),
        };
        Ok(Prepared {
            loaded,
            files: Vec::new(),
            derived: Vec::new(),
            kind: None,
        })
    }
}

/// The name of each file that is stored only once, and under a name that the user gave.
fn given_names(studies: &[StoredStudy]) -> FxHashMap<PathBuf, String> {
    let mut by_file = FxHashMap::<_, Vec<_>>::default();
    for study in studies {
        by_file.entry(&study.file).or_default().push(study);
    }
    let mut names = FxHashMap::default();
    for (file, entries) in by_file {
        if let [only] = entries[..]
            && only.is_named
            && let Ok(path) = Path::new(file).canonicalize()
        {
            names.insert(path, only.name.clone());
        }
    }
    names
}

fn prepare(
    study: &Study,
    options: &LoadOptions,
    settings: Option<String>,
    derived: &Derived,
) -> Result<Prepared> {
    let (source, whole, public) = (study.source()?, study.whole(), study.public());
    let (report, graph) = rayon::join(
        || options.validator.validate(study),
        || graph_file::pack(&whole),
    );
    let (report, graph) = (report?, graph?);
    if options.strict
        && let Some(unchecked) = report.unchecked().first()
    {
        return Err(unchecked.clone());
    }
    let model = (!study.model.0.is_built_in())
        .then(|| serde_json::to_vec(&study.model.0.files))
        .transpose()
        .map_err(std::io::Error::from)?;
    let outline = public.outline();
    // A file of RDF may hold several studies, of which only some were stored.
    let is_whole_file = matches!(
        study.origin,
        Origin::Converted {
            places: Some(_),
            ..
        }
    );
    let entry = StoredStudy {
        name: study.name.clone(),
        graph: study.graph_iri().to_owned(),
        model: study.model_name().to_owned(),
        file: source.file,
        sha256: source.sha256,
        triples: whole.graph.len(),
        counts: report.counts(),
        checks: Some(report.checks().collect()),
        implements: None,
        source: None,
        revises: None,
        identifiers: outline
            .iter()
            .flat_map(|outline| outline.identifiers.clone())
            .collect(),
        settings: if is_whole_file { settings } else { None },
        is_named: false,
        revision: study.revision,
        is_from_outside: !study.is_ours(),
        class: study.class.clone(),
        graph_file: Blob::of(&graph, "nt.gz"),
        source_file: Blob::of(source.text.as_bytes(), "source"),
        model_file: model.as_ref().map(|model| Blob::of(model, "json")),
    };
    let mut files = vec![
        (entry.graph_file.clone(), graph),
        (entry.source_file.clone(), source.text.into_bytes()),
    ];
    files.extend(entry.model_file.clone().zip(model));
    let status = if options.strict && !report.conforms() {
        LoadStatus::Rejected
    } else {
        LoadStatus::Added
    };
    Ok(Prepared {
        derived: derived.bytes(&public, outline, &entry)?,
        kind: study.model.kind(),
        loaded: Loaded {
            status,
            study: entry,
            report,
            diagnostics: study.diagnostics.clone(),

            first_query: Standard::of(&study.model.0).first_query,
        },
        files,
    })
}
