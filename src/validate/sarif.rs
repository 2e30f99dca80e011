//! SARIF 2.1.0, which code hosts and editors show beside the source.

use serde_json::{Value, json};

use super::{Finding, Report, Severity};

fn level(severity: Severity) -> &'static str {
    match severity {
        Severity::Violation => "error",
        Severity::Warning => "warning",
        Severity::Info => "note",
    }
}

/// Brackets would start a link, and braces a placeholder.
fn message(text: &str) -> Value {
    json!({"text": text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]").replace('{', "{{").replace('}', "}}")})
}

fn result(finding: &Finding) -> Value {
    let uri: Vec<_> = finding
        .file
        .split(['/', '\\'])
        .map(|part| {
            if part.trim_matches('.').is_empty() {
                part.into()
            } else {
                crate::rdf::iri::segment(part)
            }
        })
        .collect();
    let scheme = if finding.file.starts_with('/') {
        "file://"
    } else {
        ""
    };
    let mut physical = json!({"artifactLocation": {"uri": scheme.to_owned() + &uri.join("/")}});
    if let Some(line) = finding.line {
        physical["region"] = json!({"startLine": line});
    }
    json!({
        "ruleId": finding.rule,
        "level": level(finding.severity),
        "message": message(&[Some(&finding.message), finding.hint.as_ref()].into_iter().flatten().cloned().collect::<Vec<_>>().join("; ")),
        "locations": [{"physicalLocation": physical, "logicalLocations": [{"fullyQualifiedName": finding.path.as_ref().unwrap_or(&finding.node)}]}],
    })
}

pub(super) fn log(report: &Report) -> Value {
    let rules = report.rules().map(|(rule, status)| {
        json!({"id": rule.id, "shortDescription": message(&rule.description), "defaultConfiguration": {"level": level(rule.severity)}, "properties": {"status": status}})
    });
    let driver = json!({"name": "trialgraph", "version": env!("CARGO_PKG_VERSION"), "rules": rules.collect::<Value>()});
    let mut run = json!({"tool": {"driver": driver}, "results": report.findings().iter().map(result).collect::<Value>()});
    if !report.unchecked().is_empty() {
        let notification = |reason: &crate::Error| json!({"level": "error", "message": message(&reason.to_string())});
        let notifications: Value = report.unchecked().iter().map(notification).collect();
        run["invocations"] =
            json!([{"executionSuccessful": false, "toolExecutionNotifications": notifications}]);
    }
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [run],
    })
}
