//! Writes `models/`, `mappings/`, `schemas/`, `terminology/` and `vocabularies/` from a standard's release.
//!
//! Only facts are carried over: names, ranges, cardinalities, codes, terms and mappings.

mod cdash;
mod cdash_to_sdtm;
mod cdisc_to_fhir;
mod codes;
mod cosmos;
mod dds;
mod fhir_to_omop;
mod guides;
mod hl7;
mod linkml;
mod omop;
mod published;
mod r5;
mod schemas;
mod sdtm_to_omop;
mod sheet;
mod sssom;
mod tables;
mod terminology;
mod usdm;
mod usdm3;
mod xsd;
mod xsd_files;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use serde_json::Value;

const USAGE: &str =
    "usage: cargo xtask odm2|usdm-4|usdm-3|schemas|terminology|guides|codes|omop RELEASE_FOLDER [PROJECT_FOLDER]
       cargo xtask fhir STANDARDS_FOLDER R5_PACKAGE [PROJECT_FOLDER]";

/// A file to write: its path in the project, and its text.
type Output = (String, String);

fn main() -> Result<()> {
    let mut arguments = std::env::args().skip(1);
    let model = arguments.next().context(USAGE)?;
    let release = PathBuf::from(arguments.next().context(USAGE)?);
    let package = (model == "fhir").then(|| arguments.next()).flatten();
    let project = arguments.next().map_or_else(
        || Path::new(env!("CARGO_MANIFEST_DIR")).join(".."),
        PathBuf::from,
    );
    let outputs = match model.as_str() {
        "odm2" => dds::import(&release)?,
        "usdm-4" => usdm::import(&release, 4)?,
        "usdm-3" => usdm::import(&release, 3)?,
        "schemas" => schemas::import(&release)?,
        "terminology" => {
            let sets = published::read(&release.join("terminology-history"))?;
            let sdtm = sets.get("SDTM").context("the history lacks SDTM")?;
            [
                terminology::import(&release, sdtm)?,
                published::write(&sets),
                cosmos::import(&release.join("cosmos"))?,
            ]
            .concat()
        }
        "guides" => {
            let (guides, omop) = (
                guides::Guides::read(&release)?,
                omop::Tables::read(&release.join("omop"))?,
            );
            let conventions =
                sdtm_to_omop::import(&release.join("crosswalks/sdtm-to-omop"), &guides, &omop)?;
            vec![
                guides.write(),
                cdash::wording(&cdash::fields(&release)?),
                cdash_to_sdtm::import(&release, &guides)?,
                conventions,
            ]
        }
        "codes" => codes::import(&release.join("concept-mappings"))?,
        "omop" => vec![omop::Tables::read(&release)?.write()],
        "fhir" => {
            let r5 = r5::Elements::read(Path::new(&package.context(USAGE)?))?;
            let omop = omop::Tables::read(&release.join("omop"))?;
            vec![
                r5.write(),
                hl7::import(&release, &r5)?,
                cdisc_to_fhir::import(&release, &r5)?,
                fhir_to_omop::import(&release.join("crosswalks/fhir-to-omop"), &r5, &omop)?,
            ]
        }
        _ => bail!(USAGE),
    };
    for (name, text) in outputs {
        let path = project.join(&name);
        std::fs::create_dir_all(path.parent().unwrap_or(&project))?;
        let bytes = if name.ends_with(".gz") {
            gzipped(&text)?
        } else {
            text.into_bytes()
        };
        std::fs::write(&path, bytes).with_context(|| format!("writing {}", path.display()))?;
        eprintln!("wrote {name}");
    }
    Ok(())
}

fn gzipped(text: &str) -> Result<Vec<u8>> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(text.as_bytes())?;
    Ok(encoder.finish()?)
}

/// The name, without its extension, and the text of each file in a folder, in order of name.
fn texts_in(folder: &Path) -> Result<std::collections::BTreeMap<String, String>> {
    let files =
        std::fs::read_dir(folder).with_context(|| format!("reading {}", folder.display()))?;
    files
        .map(|file| {
            let path = file?.path();
            let name = path
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned();
            Ok((name, std::fs::read_to_string(&path)?))
        })
        .collect()
}

/// Reads YAML, and so JSON too.
fn read_tree(path: &Path) -> Result<Value> {
    let context = || format!("reading {}", path.display());
    serde_saphyr::from_str(&std::fs::read_to_string(path).with_context(context)?)
        .with_context(context)
}

fn members(value: &Value) -> impl Iterator<Item = (&String, &Value)> {
    value.as_object().into_iter().flatten()
}

fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}
