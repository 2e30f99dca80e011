//! A study's findings, by rule and severity.

use std::collections::BTreeSet;

use maud::{Markup, html};

use super::frame::{address, choice, node_link, paged, problem, scrolling};
use crate::base::Result;
use crate::serve::{HttpRequest, ServedStudy};
use crate::validate::Finding;

const PAGE_SIZE: usize = 500;

pub(super) fn content(entry: &ServedStudy, request: &HttpRequest) -> Result<Markup> {
    let (report, rule, severity) = (
        entry.report()?,
        request.get("rule"),
        request.get("severity"),
    );
    if let Some(reason) = report.unchecked().first() {
        return Ok(problem(reason));
    }
    let mut findings = Vec::from_iter(report.findings());
    let rules: BTreeSet<_> = findings.iter().map(|finding| &*finding.rule).collect();
    findings.retain(|finding| {
        ["", &finding.rule].contains(&rule)
            && ["", &finding.severity.to_string()].contains(&severity)
    });
    findings.sort_by_key(|finding| (finding.severity, &finding.rule));
    let paged = paged(
        &findings,
        PAGE_SIZE,
        "finding",
        &address("", &[("rule", rule), ("severity", severity)]),
        request,
    );
    Ok(html! {
        form.filters {
            (choice("Rule", "rule", rule, "All", rules))
            (choice("Severity", "severity", severity, "All", ["violation", "warning"]))
            button { "Show" }
        }
        p { (paged.summary) ". The whole study: " (report.counts()) "." }
        (paged.links)
        (table(paged.shown.iter().copied()))
        (paged.links)
    })
}

pub(super) fn table<'a>(findings: impl Iterator<Item = &'a Finding>) -> Markup {
    let rows = html! {
        @for finding in findings {
            tr {
                td { span.tag.(finding.severity.to_string()) { (finding.severity) } }
                td { (finding.rule) }
                td.long { (finding.message) @if let Some(hint) = &finding.hint { small { "Hint: " (hint) } } }
                td { (node_link(&finding.node, finding.line.map_or("node".to_owned(), |line| format!("line\u{a0}{line}")))) }
            }
        }
    };
    scrolling("Findings", ["Severity", "Rule", "Finding", "Place"], &rows)
}
