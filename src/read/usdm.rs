//! Which release of USDM a file is. Labels are often wrong, or name a version between releases, so
//! shape decides.

use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::wording::quoted;
use crate::model::usdm::{DIALECT, STANDARD};
use crate::model::{Model, Schema};
use crate::syntax::{Kind, Value};

/// The release that the label names, unless the file's classes and keys fit another better.
pub(crate) fn nearest(root: &Value) -> Result<Model> {
    let major = label(root)
        .and_then(|label| label.split('.').next()?.parse::<u32>().ok())
        .unwrap_or(u32::MAX);
    let labelled = STANDARD
        .releases()
        .rfind(|release| release.major_version >= major)
        .or(STANDARD.releases().next());
    let mut best: Option<(usize, Model)> = None;
    for release in labelled.into_iter().chain(
        STANDARD
            .releases()
            .filter(|release| Some(*release) != labelled),
    ) {
        let model = release.model()?;
        match misfits(&model.0, root) {
            0 => return Ok(model),
            faults if best.as_ref().is_none_or(|(fewest, _)| faults < *fewest) => {
                best = Some((faults, model))
            }
            _ => {}
        }
    }
    best.map(|(_, model)| model)
        .ok_or_else(|| Error::usage("no release of USDM is built in"))
}

fn label(root: &Value) -> Option<&str> {
    root.text("usdmVersion")
        .map(|label| label.trim().trim_start_matches(['v', 'V']))
}

/// A note, unless the label is the release that the file is read as.
pub(crate) fn note(root: &Value, model: &Model) -> Option<Diagnostic> {
    let (label, release) = (label(root)?, model.name().strip_prefix("usdm-")?);
    let mut parts = label.split('.');
    let matches = parts.next() == Some(release) && parts.next().is_none_or(|minor| minor == "0");
    (!matches).then(|| {
        Diagnostic::note(
            "release",
            format!(
                "usdmVersion is {}; read as USDM {release}, the release nearest to its shape",
                quoted(label)
            ),
        )
    })
}

/// How many classes and keys the model lacks.
fn misfits(schema: &Schema, value: &Value) -> usize {
    if let Kind::List(items) = &value.kind {
        return items.iter().map(|item| misfits(schema, item)).sum();
    }
    let here = value.text(DIALECT.class_key).map_or(0, |name| {
        match schema
            .class_named(name)
            .filter(|class| schema[*class].is_concrete)
        {
            Some(class) => value
                .members()
                .iter()
                .filter(|member| {
                    &*member.key != DIALECT.class_key && schema[class].slot(&member.key).is_none()
                })
                .count(),
            None => value.members().len(),
        }
    });
    let inner = value
        .members()
        .iter()
        .filter(|member| member.value.is_list() || member.value.is_object());
    here + inner
        .map(|member| misfits(schema, &member.value))
        .sum::<usize>()
}
