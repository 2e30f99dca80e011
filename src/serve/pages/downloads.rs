//! A study in the other standards, as files.

use maud::{Markup, html};

use super::frame::{download, not_found, part_address};
use crate::base::{Cancellation, Result};
use crate::export::projections::ProjectionFormat::{Csv, Json, Rdf};
use crate::export::projections::{ProjectionFormat, Target, project};
use crate::rdf::Format;
use crate::serve::{HttpRequest, Reply, ServedStudy};

/// A format and its media type.
type Download = (ProjectionFormat, &'static str);

const TURTLE: Download = (Rdf(Format::Turtle), "text/turtle");
/// Each target's name in an address, its heading, and its downloads.
const TARGETS: [(Target, &str, &str, &[Download]); 3] = [
    (
        Target::Fhir,
        "fhir",
        "FHIR R5",
        &[(Json, "application/fhir+json"), TURTLE],
    ),
    (
        Target::Sdtm,
        "sdtm",
        "SDTM trial design",
        &[(Csv, "text/csv"), (Json, "application/json")],
    ),
    (Target::Cube, "cube", "RDF Data Cube", &[TURTLE]),
];

pub(super) fn content(entry: &ServedStudy) -> Markup {
    html! {
        @for (target, name, heading, formats) in TARGETS {
            h2 { (heading) }
            @match project(&entry.study, target, None, &Cancellation::default()) {
                Err(error) => p.none { (error) },
                Ok(projection) => {
                    @for (format, _) in formats {
                        p.tags { @for file in projection.file_names(*format) {
                            a.tag href=(part_address(entry, "downloads", &[("as", name), ("file", &file)])) { (file) }
                        } }
                    }
                    ul.footnotes { @for line in projection.account { li { (line) } } }
                }
            }
        }
    }
}

/// The file that the request names.
pub(super) fn file(entry: &ServedStudy, request: &HttpRequest) -> Result<Reply> {
    let (standard, file) = (request.get("as"), request.get("file"));
    if let Some((target, .., formats)) = TARGETS.iter().find(|(_, name, ..)| *name == standard) {
        let projection = project(&entry.study, *target, None, &Cancellation::default())?;
        // Only the file's own format is written, since a study that one format refuses may still go into another.
        for (format, media_type) in *formats {
            if let Some(place) = projection
                .file_names(*format)
                .iter()
                .position(|name| name == file)
            {
                return Ok(download(
                    file,
                    media_type,
                    projection.files(*format)?.remove(place).1,
                ));
            }
        }
    }
    Ok(not_found("This study has no such file."))
}
