//! The files of the query page's editor, and the terms that the editor completes.

use std::collections::BTreeSet;

use oxhttp::model::StatusCode;
use oxigraph::model::vocab::rdf;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::error::Result;
use crate::link;
use crate::rdf::sparql::print::written;
use crate::serve::catalog::Snapshot;
use crate::serve::http::{HttpRequest, Reply};

/// In a large store, this many studies of each model stand for all the studies.
const SAMPLE: usize = 20;

macro_rules! joined {
    ($($file:literal),+; $ours:literal) => {
        concat!(
            "/* CodeMirror:\n", include_str!("../../../vendor/codemirror/LICENSE"), "*/\n",
            $(include_str!(concat!("../../../vendor/codemirror/", $file)),)+
            include_str!($ours)
        )
    };
}

pub(super) const SCRIPT: &str =
    joined!("codemirror.js", "sparql.js", "show-hint.js", "matchbrackets.js"; "editor.js");
pub(super) const STYLE: &str = joined!("codemirror.css", "show-hint.css"; "editor.css");

/// The classes and properties in use, as a query would write them.
pub(super) fn terms(snapshot: &Snapshot, request: &HttpRequest) -> Result<Reply> {
    let mut counts = FxHashMap::<&str, usize>::default();
    let studies = match request.get("study") {
        "" => Vec::from_iter(snapshot.studies.iter().map(|study| &**study)),
        name => vec![snapshot.chosen(name)?],
    };
    let mut classes = BTreeSet::new();
    let mut properties = BTreeSet::from(link::PROPERTIES.map(|property| written(&property.into())));
    for listed in studies {
        let count = counts.entry(&listed.model_name).or_default();
        *count += 1;
        if *count > SAMPLE {
            continue;
        }
        let open = listed.open()?;
        let mapped = open.study.mapped(&snapshot.mappings)?;
        let (mut types, mut predicates) = (FxHashSet::default(), FxHashSet::default());
        for triple in mapped.triples() {
            if triple.predicate == rdf::TYPE {
                types.insert(triple.object);
            } else {
                predicates.insert(triple.predicate);
            }
        }
        classes.extend(types.into_iter().map(|class| written(&class.into())));
        properties.extend(
            predicates
                .into_iter()
                .map(|property| written(&property.into())),
        );
    }
    let json = serde_json::json!({ "classes": classes, "properties": properties });
    Ok(Reply::new(
        StatusCode::OK,
        "application/json",
        json.to_string().into_bytes(),
    ))
}
