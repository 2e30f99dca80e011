//! A study in the other standards, as files.

use maud::{Markup, html};
use oxhttp::model::StatusCode;

use super::frame::{address, study_address};
use crate::base::error::Result;
use crate::export::projections::ProjectionFormat::{Csv, Json, Rdf};
use crate::export::projections::{ProjectionFormat, Target};
use crate::rdf::format::Format;
use crate::serve::http::{HttpRequest, Reply};
use crate::serve::study::ServedStudy;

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

pub(super) fn content(entry: &ServedStudy) -> Result<Markup> {
    Ok(html! {
        @for (target, name, heading, formats) in TARGETS {
            h2 { (heading) }
            @match entry.study.project(target) {
                Err(error) => p.none { (error) },
                Ok(projection) => {
                    @for (format, _) in formats {
                        p.tags { @for file in projection.file_names(*format) {
                            a.tag href=(address(&study_address(entry.study.name(), "downloads"), &[("as", name), ("file", &file)])) { (file) }
                        } }
                    }
                    ul.footnotes { @for line in projection.account() { li { (line) } } }
                }
            }
        }
    })
}

/// The file that the request names, if the study has it.
pub(super) fn file(entry: &ServedStudy, request: &HttpRequest) -> Result<Option<Reply>> {
    let Some((target, .., formats)) = TARGETS
        .into_iter()
        .find(|(_, name, ..)| *name == request.get("as"))
    else {
        return Ok(None);
    };
    let projection = entry.study.project(target)?;
    for (format, media_type) in formats {
        // A study that one format refuses may still go into another.
        if !projection
            .file_names(*format)
            .iter()
            .any(|name| name == request.get("file"))
        {
            continue;
        }
        if let Some((name, bytes)) = projection
            .files(*format)?
            .into_iter()
            .find(|(name, _)| name == request.get("file"))
        {
            let header = (
                "content-disposition",
                format!("attachment; filename=\"{}\"", name.replace('/', "-")),
            );
            return Ok(Some(
                Reply::new(StatusCode::OK, media_type, bytes).with(header),
            ));
        }
    }
    Ok(None)
}
