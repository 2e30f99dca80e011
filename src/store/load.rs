//! Putting studies in. The slow part needs no lock and runs on all cores; only publishing takes
//! turns.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::files::Blob;
use super::manifest::Manifest;
use super::{Store, StoredStudy, graph_file, summary};
use crate::base::wording::quoted;
use crate::standards::Standard;
use crate::standards::outline::Outline;
use crate::{Converter, Error, Report, Result, Study, Validator};

/// How many studies share one update of the manifest.
const GROUP: usize = 8;

/// How to load. The default keeps what is stored, and accepts a study with findings.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct LoadOptions {
    pub(super) replace: bool,
    strict: bool,
    validator: Validator,
}

impl LoadOptions {
    /// Whether other content under the same name is replaced.
    pub fn with_replace(self, replace: bool) -> Self {
        Self { replace, ..self }
    }

    /// What to check, instead of everything.
    pub fn with_validator(self, validator: Validator) -> Self {
        Self { validator, ..self }
    }

    /// Whether a study with a violation is left out.
    pub fn with_strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }
}

/// What loading did with a study.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoadStatus {
    /// It is new to the store.
    Added,
    /// It took the place of other content.
    Replaced,
    /// The store had it already.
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
    /// As [`Study::notes`].
    pub notes: Vec<String>,
    /// The name of the [`NamedQuery`](crate::NamedQuery) that shows a newcomer most of such a
    /// study.
    pub first_query: &'static str,
}

struct Prepared {
    loaded: Loaded,
    files: Vec<(Blob, Vec<u8>)>,
    summary: Vec<u8>,
}

impl Store {
    /// Validates a converted study and stores it.
    pub fn load(&self, study: &Study, options: &LoadOptions) -> Result<Loaded> {
        let mut outcomes = self.publish(
            vec![prepare(study, options)],
            options,
            &mut FxHashMap::default(),
        );
        outcomes
            .pop()
            .unwrap_or_else(|| Err(Error::store("nothing was loaded")))
    }

    /// Converts, validates and stores files on all cores. A file that fails does not stop the
    /// others.
    pub fn load_each<'a>(
        &'a self,
        converter: &'a Converter,
        files: &'a [impl AsRef<Path> + Sync],
        options: &'a LoadOptions,
    ) -> impl Iterator<Item = Result<Loaded>> + 'a {
        let mut prepared = converter.each(files, None, |study| prepare(&study, options));
        let mut this_run = FxHashMap::default();
        let groups = std::iter::from_fn(move || {
            Some(prepared.by_ref().take(GROUP).collect::<Vec<_>>())
                .filter(|group| !group.is_empty())
        });
        groups.flat_map(move |group| self.publish(group, options, &mut this_run))
    }

    fn publish(
        &self,
        mut group: Vec<Result<Prepared>>,
        options: &LoadOptions,
        this_run: &mut FxHashMap<String, String>,
    ) -> Vec<Result<Loaded>> {
        let is_wanted = |prepared: &Result<Prepared>| {
            prepared
                .as_ref()
                .is_ok_and(|one| one.loaded.status != LoadStatus::Rejected)
        };
        if group.iter().any(is_wanted) {
            let published = self.change(|manifest| {
                let mut changed = false;
                for slot in group.iter_mut().filter(|prepared| is_wanted(prepared)) {
                    let Ok(prepared) = slot else { continue };
                    match self.place(prepared, manifest, options, this_run) {
                        Ok(is_new) => changed |= is_new,
                        Err(error) => *slot = Err(error.in_file(&prepared.loaded.study.file)),
                    }
                }
                Ok(changed)
            });
            if let Err(error) = published {
                group
                    .iter_mut()
                    .filter(|prepared| is_wanted(prepared))
                    .for_each(|slot| *slot = Err(error.clone()));
            }
        }
        group
            .into_iter()
            .map(|prepared| Ok(prepared?.loaded))
            .collect()
    }

    /// Puts a study in the manifest, and says whether that changed it.
    fn place(
        &self,
        prepared: &mut Prepared,
        manifest: &mut Manifest,
        options: &LoadOptions,
        this_run: &mut FxHashMap<String, String>,
    ) -> Result<bool> {
        let Prepared {
            loaded: Loaded { status, study, .. },
            files,
            summary,
        } = prepared;
        let name = quoted(&study.name);
        if let Some(other) = manifest
            .studies
            .iter()
            .find(|other| other.graph == study.graph && other.name != study.name)
        {
            return Err(Error::store(format!(
                "{name} would have the same graph IRI as {}",
                quoted(&other.name)
            )));
        }
        let index = manifest
            .studies
            .iter()
            .position(|other| other.name == study.name);
        if let Some(stored) = index.map(|index| &manifest.studies[index]) {
            study.implements = stored.implements.clone();
            let is_whole = || stored.blobs().all(|blob| blob.read(&self.folder).is_ok());
            *status = match (stored.has_content_of(study), this_run.get(&study.name)) {
                (true, _) if is_whole() && is_current(stored, study) => LoadStatus::Unchanged,
                (true, _) => LoadStatus::Replaced,
                (false, Some(file)) => {
                    let error = Error::store(format!(
                        "has the name {name}, as {file} has, but other content"
                    ));
                    return Err(error.with_hint("load it on its own, with --name"));
                }
                (false, None) if options.replace => LoadStatus::Replaced,
                (false, None) => {
                    let error = Error::store(format!(
                        "the store has other content under the name {name}, from {}",
                        stored.file
                    ));
                    return Err(error.with_hint("--replace replaces it, and --name keeps both"));
                }
            };
        }
        this_run.insert(study.name.clone(), study.file.clone());
        self.write_summary(study, summary);
        if let Some(stored) = index
            .map(|index| &mut manifest.studies[index])
            .filter(|_| *status == LoadStatus::Unchanged)
        {
            // The counts are those of the last check, and a load without one leaves them.
            if study.is_unchecked() {
                (study.counts, study.checks) = (stored.counts, stored.checks.clone());
            }
            let is_new = (stored.counts, &stored.checks) != (study.counts, &study.checks);
            (stored.counts, stored.checks) = (study.counts, study.checks.clone());
            return Ok(is_new);
        }
        files
            .iter()
            .try_for_each(|(blob, bytes)| blob.write(&self.folder, bytes))?;
        index.map(|index| manifest.studies.remove(index));
        manifest.studies.push(study.clone());
        Ok(true)
    }
}

/// Whether a stored study is what its file gives today. An earlier release may have kept subject
/// data, for one.
fn is_current(stored: &StoredStudy, converted: &StoredStudy) -> bool {
    stored.source_file == converted.source_file
        && (stored.revision == converted.revision || stored.graph_file == converted.graph_file)
}

fn prepare(study: &Study, options: &LoadOptions) -> Result<Prepared> {
    let source = study.source()?;
    let (report, graph) = rayon::join(
        || options.validator.validate(study),
        || graph_file::pack(study),
    );
    let (report, graph) = (report?, graph?);
    if let Some(unchecked) = report.unchecked().first().filter(|_| options.strict) {
        return Err(unchecked.clone());
    }
    let model = (!study.model.0.is_built_in())
        .then(|| serde_json::to_vec(&study.model.0.files))
        .transpose()
        .map_err(std::io::Error::from)?;
    let entry = StoredStudy {
        name: study.name.clone(),
        graph: study.graph_iri().to_owned(),
        model: study.model_name().to_owned(),
        file: source.file,
        sha256: source.sha256,
        triples: study.triple_count(),
        counts: report.counts(),
        checks: Some(report.checks().collect()),
        implements: None,
        identifiers: Outline::of(&study.graph)
            .map(|outline| outline.identifiers)
            .unwrap_or_default(),
        revision: crate::convert::REVISION,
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
        summary: summary::of(study, &entry)?,
        loaded: Loaded {
            status,
            study: entry,
            report,
            notes: study.notes.clone(),
            first_query: Standard::of(&study.model.0).first_query,
        },
        files,
    })
}
