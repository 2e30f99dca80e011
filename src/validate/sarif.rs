//! SARIF 2.1.0, which code hosts and editors show beside the source.

use serde_json::{Value, json};

use super::{Finding, Report, Severity};
use crate::base::joined;
use crate::rdf::iri;

fn level(severity: Severity) -> &'static str {
    match severity {
        Severity::Error | Severity::Violation => "error",
        Severity::Warning => "warning",
        Severity::Info | Severity::Hint => "note",
    }
}

/// Brackets would start a link, and braces a placeholder.
fn message(text: &str) -> Value {
    json!({"text": text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]").replace('{', "{{").replace('}', "}}")})
}

/// A path as a URI reference: a `file:` URI if the path is absolute, on any system (RFC 8089).
fn uri(path: &str) -> String {
    let path = path.strip_prefix(r"\\?\").unwrap_or(path);
    let (start, rest) = match path.as_bytes() {
        [letter, b':', b'/' | b'\\', ..] if letter.is_ascii_alphabetic() => {
            (format!("file:///{}", &path[..2]), &path[2..])
        }
        // The path names a server.
        [b'\\', b'\\', ..] => ("file:".to_owned(), path),
        [b'/', ..] => ("file://".to_owned(), path),
        _ => (String::new(), path),
    };
    let segment = |part| {
        if str::trim_matches(part, '.').is_empty() {
            part.into()
        } else {
            iri::segment(part)
        }
    };
    start + &joined(rest.split(['/', '\\']).map(segment), "/")
}

fn result(finding: &Finding) -> Value {
    let mut physical = json!({"artifactLocation": {"uri": uri(&finding.file)}});
    if let Some(line) = finding.line {
        physical["region"] = json!({"startLine": line});
    }
    let mut text = finding.message.clone();
    if let Some(hint) = &finding.hint {
        text += &format!("; {hint}");
    }
    let mut result = json!({
        "ruleId": finding.rule,
        "level": level(finding.severity),
        "message": message(&text),
        "locations": [{"physicalLocation": physical, "logicalLocations": [{"fullyQualifiedName": finding.path.as_ref().unwrap_or(&finding.node)}]}],
        // Two studies can have the same fingerprint, so it is only a part of what identifies a result.
        "partialFingerprints": {"trialgraph/v1": finding.fingerprint},
    });
    if let Some(is_new) = finding.is_new {
        result["baselineState"] = json!(if is_new { "new" } else { "unchanged" });
    }
    if let Some(explanation) = &finding.explanation {
        result["properties"] = json!({"explanation": explanation});
    }
    result
}

pub(super) fn log(report: &Report) -> Value {
    let rules = report.rules().map(|(rule, status)| {
        let description = if rule.description.is_empty() { &rule.id } else { &rule.description };
        let help = format!(
            "{description}\n\nThis rule is a part of the check \"{}\". The option --skip {} leaves it out.",
            rule.check, rule.id
        );
        json!({
            "id": rule.id,
            "shortDescription": message(description),
            "fullDescription": message(description),
            "help": message(&help),
            "defaultConfiguration": {"level": level(rule.severity)},
            "properties": {"status": status},
        })
    });
    let driver = json!({"name": "trialgraph", "version": env!("CARGO_PKG_VERSION"), "rules": rules.collect::<Value>()});
    let mut run = json!({"tool": {"driver": driver}, "results": report.findings().iter().map(result).collect::<Value>()});
    if !report.unchecked().is_empty() {
        let notifications = Value::from_iter(
            report
                .unchecked
                .iter()
                .map(|reason| json!({"level": "error", "message": message(&reason.to_string())})),
        );
        run["invocations"] =
            json!([{"executionSuccessful": false, "toolExecutionNotifications": notifications}]);
    }
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [run],
    })
}
