//! Which release of USDM a file is. Labels are often wrong, or name a version between releases, so shape decides.

use crate::model::{Schema, dialect::USDM};
use crate::read::{Kind, Value};
use crate::wording::quoted;
use crate::{Model, Result};

pub(super) fn nearest(root: &Value) -> Result<Model> {
    let major = label(root).and_then(|label| label.split('.').next()?.parse::<u32>().ok());
    // Files from half-way between the releases have more in common with the later one.
    let says_three = major.is_some_and(|major| major <= 3);
    let [labelled, other] = if says_three { ["usdm-3", "usdm-4"] } else { ["usdm-4", "usdm-3"] };
    let labelled = Model::built_in(labelled)?;
    let faults = misfits(&labelled.0, root);
    if faults == 0 {
        return Ok(labelled);
    }
    let other = Model::built_in(other)?;
    Ok(if misfits(&other.0, root) < faults { other } else { labelled })
}

fn label(root: &Value) -> Option<&str> {
    root.text("usdmVersion").map(|label| label.trim().trim_start_matches(['v', 'V']))
}

/// A note, unless the label is the release that the file is read as.
pub(super) fn note(root: &Value, model: &Model) -> Option<String> {
    let (label, release) = (label(root)?, model.name().strip_prefix("usdm-")?);
    let mut parts = label.split('.');
    let matches = parts.next() == Some(release) && parts.next().is_none_or(|minor| minor == "0");
    (!matches)
        .then(|| format!("usdmVersion is {}; read as USDM {release}, the release nearest to its shape", quoted(label)))
}

/// How many classes and keys the model lacks.
fn misfits(schema: &Schema, value: &Value) -> usize {
    if let Kind::List(items) = &value.kind {
        return items.iter().map(|item| misfits(schema, item)).sum();
    }
    let own = value.text(USDM.class_key).map_or(0, |name| {
        match schema.class_named(name).filter(|class| schema[*class].is_concrete) {
            Some(class) => value
                .members()
                .iter()
                .filter(|member| &*member.key != USDM.class_key && schema[class].slot(&member.key).is_none())
                .count(),
            None => value.members().len(),
        }
    });
    let inner = value.members().iter().filter(|member| member.value.is_list() || member.value.is_object());
    own + inner.map(|member| misfits(schema, &member.value)).sum::<usize>()
}
