//! A study's findings, by rule and severity.

use std::collections::BTreeSet;

use maud::{Markup, html};

use super::frame::{address, choice, node_address, problem};
use super::paging::Paging;
use super::rows::scrolling;
use crate::base::error::Result;
use crate::serve::http::HttpRequest;
use crate::serve::study::ServedStudy;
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
    let rules: BTreeSet<_> = report
        .findings()
        .iter()
        .map(|finding| finding.rule.as_str())
        .collect();
    let is_wanted = |finding: &&Finding| {
        ["", &finding.rule].contains(&rule)
            && ["", &finding.severity.to_string()].contains(&severity)
    };
    let mut findings: Vec<_> = report.findings().iter().filter(is_wanted).collect();
    findings.sort_by_key(|finding| (finding.severity, &finding.rule));
    let paging = Paging::new(&findings, PAGE_SIZE, request);
    let links = paging.links(&address("", &[("rule", rule), ("severity", severity)]));
    Ok(html! {
        form.filters {
            (choice("Rule", "rule", rule, "All", rules))
            (choice("Severity", "severity", severity, "All", ["violation", "warning"]))
            button { "Show" }
        }
        p { (paging.summary("finding")) ". The whole study: " (report.counts()) "." }
        (links)
        (table(paging.shown().iter().copied()))
        (links)
    })
}

pub(super) fn table<'a>(findings: impl Iterator<Item = &'a Finding>) -> Markup {
    let rows = html! {
        @for finding in findings {
            tr {
                td { span.tag.(finding.severity.to_string()) { (finding.severity) } }
                td { (finding.rule) }
                td.long { (finding.message) @if let Some(hint) = &finding.hint { small { "Hint: " (hint) } } }
                td { a href=(node_address(&finding.node)) { @if let Some(line) = finding.line { "line\u{a0}" (line) } @else { "node" } } }
            }
        }
    };
    scrolling("Findings", ["Severity", "Rule", "Finding", "Place"], &rows)
}
