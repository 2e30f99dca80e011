//! Explains an answer that has no rows, or a column without values.
//!
//! The search adds the query's patterns in order until no rows are left. The search then looks up
//! which terms the data has in place of the last pattern's terms, and puts those terms into the query's
//! text. A correction is offered only if the edited query has been run and has the missing rows or values.

mod corrections;
mod detours;
mod optional;
mod probe;
mod steps;

use std::time::Duration;

use oxigraph::model::vocab::rdf;
use oxigraph::model::{Term, Variable};
use spargebra::term::TermPattern;

use self::corrections::{Correction, Source};
use self::optional::{has_foreign_attribute, optional_variables};
use self::probe::{Probe, gaps};
use self::steps::{Link, Loss};
use super::{Answer, Dataset, Query};
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::wording::shortened;
use crate::rdf::sparql::print::written;
use crate::rdf::sparql::tokens::tokens;
use crate::rdf::sparql::{print, with_large_stack};
use crate::syntax::position;
use crate::terminology::time::duration_parts;

/// How long the search may take in all.
const BUDGET: Duration = Duration::from_secs(3);
/// Each correction parses the text again, and parsing cannot be stopped. So a longer query, such as
/// a query with a long list of values, is not explained.
const LONGEST_TEXT: usize = 20_000;
/// How many columns without values are explained.
const MOST_COLUMNS: usize = 3;
/// How many classes or values a hint names.
const NAMED: usize = 5;

impl Query {
    /// Whether the answer to a user's own query has no rows, or has a column that should have values.
    pub(crate) fn wants_explanation(&self, answer: &Answer) -> bool {
        !self.is_shipped_text()
            && self
                .suspect_gaps(answer)
                .is_none_or(|columns| !columns.is_empty())
    }

    /// The columns without values, or `None` if the answer has no rows. An optional column may well be empty,
    /// so it counts only if the query has a term that no model has, or that its node cannot have.
    fn suspect_gaps(&self, answer: &Answer) -> Option<Vec<Variable>> {
        let mut columns = gaps(answer)?;
        if !columns.is_empty() && self.diagnostics().is_empty() {
            let drop_optional = || {
                if !has_foreign_attribute(&self.algebra) {
                    let optional = optional_variables(&self.algebra);
                    columns.retain(|column| !optional.contains(column));
                }
                Ok(())
            };
            // Only a thread that cannot be started fails, and the columns are then searched.
            let _ = with_large_stack(drop_optional);
        }
        Some(columns)
    }
}

impl Dataset {
    /// Hints on what the answer lacks. The dataset must hold all the properties of its studies.
    pub(crate) fn explain(&self, query: &Query, answer: &Answer) -> Vec<Diagnostic> {
        let search = || {
            let text = query
                .text
                .clone()
                .unwrap_or_else(|| print::query(&query.algebra));
            if text.len() > LONGEST_TEXT {
                return Ok(Vec::new());
            }
            let (probe, source) = (Probe::new(self, query, answer, BUDGET), Source::of(&text));
            let explain = |column: Option<&Variable>| {
                let (cause, correction) = search(&probe, &source, column);
                hint(cause, correction, query.text.as_deref())
            };
            let mut hints = match query.suspect_gaps(answer) {
                None => vec![explain(None)],
                Some(columns) => columns
                    .iter()
                    .take(MOST_COLUMNS)
                    .map(Some)
                    .map(explain)
                    .collect(),
            };
            hints.extend(probe.gives_more_with_inference().then(inference_hint));
            Ok(hints)
        };
        with_large_stack(search).unwrap_or_default()
    }
}

/// The cause in words, and a correction that works. Without a column, the answer has no rows.
fn search<'a>(
    probe: &Probe<'_>,
    source: &Source<'a>,
    column: Option<&Variable>,
) -> (String, Option<Correction<'a>>) {
    let lack = column.map_or("there are no rows".to_owned(), |column| {
        format!("{column} has no value in any row")
    });
    let working = |corrections: Vec<Correction<'a>>| {
        corrections
            .into_iter()
            .find(|correction| probe.gives_more(&source.corrected(correction), column))
    };
    if let Some(correction) = working(source.renamed_variables()) {
        return (
            format!("{lack}, and {} stands only once", correction.old()),
            Some(correction),
        );
    }
    if let Some(correction) = working(source.standard_iris()) {
        return (
            format!(
                "{lack}, because the studies have another IRI for {}",
                correction.old()
            ),
            Some(correction),
        );
    }
    let mut first_cause = None;
    // A computed column has no value if an argument has none.
    let arguments = column.map_or(Vec::new(), |column| source.arguments_of(column.as_str()));
    let arguments = Vec::from_iter(
        arguments
            .iter()
            .filter_map(|token| token.variable().map(Variable::new_unchecked)),
    );
    let sought = [column].into_iter().chain(arguments.iter().map(Some));
    for loss in sought.flat_map(|variable| steps::losses(probe, variable)) {
        let cause = format!(
            "{lack}, because nothing is left after {}{}",
            loss.step_in_words(),
            detail(probe, &loss)
        );
        if let Some(correction) = source.corrections_at(probe, &loss, &working) {
            return (cause, Some(correction));
        }
        first_cause.get_or_insert(cause);
    }
    match (first_cause, column) {
        (Some(cause), _) => (cause, None),
        (None, Some(column)) if arguments.is_empty() && source.uses(column.as_str()) == 1 => (
            format!("{lack}, because no pattern has that variable"),
            None,
        ),
        (None, Some(column))
            if let Some(correction) = working(source.converted_arguments(column.as_str())) =>
        {
            (
                format!("{lack}, because a function needs a text in every row"),
                Some(correction),
            )
        }
        (None, _) if probe.is_late() => (
            format!("{lack}, and the search for the cause ran out of time"),
            None,
        ),
        (None, _) => (format!("{lack}, and the search found no cause"), None),
    }
}

fn some_of(terms: &[Term]) -> String {
    let named = Vec::from_iter(
        terms
            .iter()
            .take(NAMED)
            .map(|term| shortened(&written(term), 60).to_string()),
    )
    .join(", ");
    match terms.len() > NAMED {
        true => format!("{named} and others"),
        false => named,
    }
}

/// What the data has where the query asks for something else.
fn detail(probe: &Probe<'_>, loss: &Loss) -> String {
    let Some(Link {
        subject,
        path,
        object,
    }) = loss.link()
    else {
        let has_duration = tokens(&loss.step.to_string()).iter().any(|token| {
            token
                .text
                .split('"')
                .nth(1)
                .and_then(duration_parts)
                .is_some()
        });
        return if has_duration {
            ": the studies have durations as text, which cannot be compared by length"
        } else {
            ""
        }
        .to_owned();
    };
    let Some(values) = probe.values(loss, &subject, &path) else {
        return String::new();
    };
    if values.is_empty() {
        let classes = loss
            .binds(&subject)
            .then(|| probe.values(loss, &subject, &rdf::TYPE.into_owned().into()))
            .flatten();
        return match classes.filter(|classes| !classes.is_empty()) {
            Some(classes) => format!(
                ": the subject is {}, which has no such property here",
                some_of(&classes)
            ),
            None => String::new(),
        };
    }
    match &object {
        TermPattern::NamedNode(class) if path == rdf::TYPE.into_owned().into() => {
            match probe.subclasses_in_use(class) {
                subclasses if subclasses.is_empty() => String::new(),
                subclasses => format!(": nodes have only its subclasses, {}", some_of(&subclasses)),
            }
        }
        TermPattern::Literal(_) if values.iter().all(Term::is_literal) => {
            format!(": the values are {}", some_of(&values))
        }
        _ => String::new(),
    }
}

/// `text` is the query as its user wrote it. A query that was given parameters has no such text.
fn hint(cause: String, correction: Option<Correction<'_>>, text: Option<&str>) -> Diagnostic {
    let mut hint = Diagnostic::new(Severity::Hint, "empty-answer", cause);
    if let Some(correction) = correction {
        let (old, new) = (correction.old(), &correction.new);
        hint.message += &format!("; it works with {new} in place of {old}");
        hint.names = vec![old.to_owned(), new.clone()];
        if let Some(also) = &correction.also {
            hint.message += &format!(", and {} in place of {}", also.new, also.old());
            hint.names.extend([also.old().to_owned(), also.new.clone()]);
        }
        if let (Some(text), [token]) = (text, &correction.tokens[..]) {
            let (line, column) = position(text.as_bytes(), token.start);
            (hint.file, hint.line, hint.column) =
                (Some("query".to_owned()), Some(line), Some(column));
        }
    }
    hint
}

fn inference_hint() -> Diagnostic {
    Diagnostic {
        remedy: Some(
            "the query works with inference, under which `a` also matches superclasses".to_owned(),
        ),
        ..Diagnostic::new(
            Severity::Hint,
            "needs-inference",
            "the query works with inference",
        )
    }
}
