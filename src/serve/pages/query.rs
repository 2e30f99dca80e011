//! A page to write a query on, starting from a named query.

use std::collections::BTreeSet;

use maud::{Markup, html};
use oxhttp::model::StatusCode;
use oxrdf::vocab::rdf;
use rustc_hash::{FxHashMap, FxHashSet};

use super::frame::{address, choice, download, left_out, page, paged, problem, scrolling};
use super::node::iri_link;
use crate::base::{Error, Result};
use crate::link;
use crate::query::{Answer, AnswerFormat, NamedQuery, Query};
use crate::rdf::sparql::print::written;
use crate::rdf::{Format, named_node, tg};
use crate::serve::access::policy_with_script;
use crate::serve::sparql::{QueryRunner, with_inference};
use crate::serve::{HttpRequest, Reply, Snapshot};
use crate::studies::options::media_type;

const PAGE_SIZE: usize = 1000;
/// The server takes 8 KiB for a request's address and headers.
const LONGEST_LINK: usize = 6000;
/// Each download's name in the form, which is also its extension.
const DOWNLOADS: [(&str, AnswerFormat); 4] = [
    ("csv", AnswerFormat::Csv),
    ("tsv", AnswerFormat::Tsv),
    ("json", AnswerFormat::Json),
    ("ttl", AnswerFormat::Rdf(Format::Turtle)),
];
const FIRST: &str = "SELECT ?class (COUNT(*) AS ?nodes)\nWHERE { ?node a ?class }\nGROUP BY ?class\nORDER BY DESC(?nodes)\n";

pub(super) fn show(
    queries: &QueryRunner,
    snapshot: &Snapshot,
    request: &HttpRequest,
) -> Result<Reply> {
    let (written, study) = (request.get("query"), request.get("study"));
    let named = NamedQuery::find(request.get("name")).ok();
    let make = || {
        let query = with_inference(Query::parse(written)?, request)?;
        if study.is_empty() {
            return Ok(query);
        }
        let study = named_node(&snapshot.chosen(study)?.graph_iri);
        Ok(query.within(&[study, tg::VOCABULARY.into_owned(), tg::LINKS.into_owned()]))
    };
    let studies = snapshot.set.quiet();
    let outcome =
        (!written.trim().is_empty()).then(|| queries.run(make, |query| studies.query(query)));
    let chosen = DOWNLOADS
        .iter()
        .find(|(name, _)| *name == request.get("format"));
    if let (Some(Ok(answer)), Some((extension, format))) = (&outcome, chosen) {
        let mut file = Vec::new();
        answer.write(*format, &mut file)?;
        return Ok(download(
            &format!("answer.{extension}"),
            media_type(*format),
            file,
        ));
    }
    let link = address(
        "/query",
        &[
            ("query", written),
            ("study", study),
            ("infer", request.get("infer")),
        ],
    );
    let link = Some(link.as_str()).filter(|link| link.len() <= LONGEST_LINK);
    let is_graph = matches!(&outcome, Some(Ok(answer)) if answer.is_graph());
    let text = if written.is_empty() {
        named.map_or(FIRST, |named| named.text)
    } else {
        written
    };
    let content = html! {
        h1 { "Query" }
        (left_out(snapshot))
        p.tags { @for query in NamedQuery::ALL { a.tag.chosen[named == Some(*query)] href=(address("/query", &[("name", query.name)])) title=(query.summary()) { (query.name) } } }
        form method="post" action="/query#answer" {
            p { label for="query" { "SPARQL. The standard prefixes are declared already. Ctrl+Space completes a term, and Ctrl+Enter runs the query." } }
            textarea #query name="query" rows="14" spellcheck="false" { "\n" (text) }
            div.filters {
                (choice("Study", "study", study, "All", snapshot.names()))
                label.check { input type="checkbox" name="infer" value="true" checked[request.get("infer") == "true"]; " Infer superclasses" }
                button { "Run" }
                @for format in ["csv", "tsv", "json"] { button.quiet name="format" value=(format) { "Download " (format.to_uppercase()) } }
                @if is_graph { button.quiet name="format" value="ttl" { "Download Turtle" } }
            }
        }
        div #answer {
            @match &outcome {
                None => {},
                Some(Err(error)) => { (problem(error)) (place(text, error)) },
                Some(Ok(answer)) => { @for hint in studies.take_diagnostics() { p.problem { (hint.message) } } (results(snapshot, answer, request, link)) },
            }
        }
        link rel="stylesheet" href="/editor.css";
        script src="/editor.js" {}
    };
    let reply = page("Query", &content).with(("content-security-policy", policy_with_script()));
    // A link to a query is long, and would not fit in the next request a second time.
    Ok(reply.with(("referrer-policy", "strict-origin".to_owned())))
}

/// The line of an error, marked from where the parser gave up.
fn place(text: &str, error: &Error) -> Markup {
    let line = error
        .line()
        .and_then(|number| text.lines().nth(number.checked_sub(1)?))
        .unwrap_or_default();
    let column = line
        .char_indices()
        .nth(error.column().unwrap_or(1).saturating_sub(2))
        .map_or(line.len(), |(index, _)| index);
    html! { @if !line.is_empty() { pre { (line[..column]) mark { (line[column..]) } } } }
}

/// `link` is the address of this answer, unless the query is too long for an address.
fn results(
    snapshot: &Snapshot,
    answer: &Answer,
    request: &HttpRequest,
    link: Option<&str>,
) -> Markup {
    let share = html! {
        p { @if let Some(link) = link { a href={ (link) "#answer" } { "Link to this query" } } @else { "The query is too long for a link. A download has all the rows." } }
    };
    if let Some(value) = answer.boolean() {
        return html! { h2 { @if value { "Yes" } @else { "No" } } (share) };
    }
    let answer = answer.as_rows();
    let paged = paged(
        answer.rows(),
        PAGE_SIZE,
        "row",
        link.unwrap_or_default(),
        request,
    );
    let rows = html! {
        @for row in paged.shown {
            tr { @for value in row { td.long[value.as_ref().is_some_and(|value| !value.is_iri() && value.as_str().len() > 60)] {
                @if let Some(value) = value { @if value.is_iri() { (iri_link(snapshot, value.as_str())) } @else { (value.as_str()) } }
            } } }
        }
    };
    html! {
        h2 { (paged.summary) }
        (share)
        (scrolling("Answer", answer.columns(), &rows))
        @if link.is_some() { (paged.links) }
    }
}

// The files of the query page's editor, and the terms that the editor completes.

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
    let of_links = link::LinkPart::BOTH
        .into_iter()
        .flat_map(link::LinkPart::properties);
    let mut properties = BTreeSet::from_iter(of_links.map(|property| written(&property.into())));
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
