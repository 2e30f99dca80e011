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

use oxrdf::vocab::rdf;
use oxrdf::{Term, Variable};
use spargebra::term::TermPattern;

use self::corrections::{Correction, QueryText};
use self::optional::{has_foreign_attribute, optional_variables};
use self::probe::{Probe, gaps};
use self::steps::{Loss, PathStep};
use super::{Answer, Dataset, Query};
use crate::base::{Diagnostic, joined, shortened};
use crate::rdf::sparql::print::{self, written};
use crate::rdf::sparql::tokens::{Token, tokens};
use crate::rdf::sparql::with_large_stack;
use crate::syntax::position;
use crate::terminology::duration_parts;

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
        let mut columns = gaps(self, answer)?;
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
            let (probe, source) = (Probe::new(self, query, answer), QueryText::of(&text));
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
            if probe.gives_more_with_inference() {
                let message = "the query works with inference";
                hints.push(
                    Diagnostic::hint("needs-inference", message).with_remedy(format!(
                        "{message}, under which `a` also matches superclasses"
                    )),
                );
            }
            Ok(hints)
        };
        with_large_stack(search).unwrap_or_default()
    }
}

/// The cause in words, and a correction that works. Without a column, the answer has no rows.
fn search<'a>(
    probe: &Probe<'_>,
    source: &QueryText<'a>,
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
            detail(probe, &loss).unwrap_or_default()
        );
        if let Some(correction) = source.corrections_at(probe, &loss, &working) {
            return (cause, Some(correction));
        }
        first_cause.get_or_insert(cause);
    }
    if let Some(cause) = first_cause {
        return (cause, None);
    }
    if let Some(column) = column {
        if arguments.is_empty() && source.uses(column.as_str()) == 1 {
            return (
                format!("{lack}, because no pattern has that variable"),
                None,
            );
        }
        if let Some(correction) = working(source.converted_arguments(column.as_str())) {
            return (
                format!("{lack}, because a function needs a text in every row"),
                Some(correction),
            );
        }
    }
    let outcome = if probe.is_late() {
        "for the cause ran out of time"
    } else {
        "found no cause"
    };
    (format!("{lack}, and the search {outcome}"), None)
}

fn some_of(terms: &[Term]) -> Option<String> {
    let named = terms
        .iter()
        .take(NAMED)
        .map(|term| shortened(&written(term), 60));
    let more = if terms.len() > NAMED {
        " and others"
    } else {
        ""
    };
    (!terms.is_empty()).then(|| joined(named, ", ") + more)
}

/// What the data has where the query asks for something else.
fn detail(probe: &Probe<'_>, loss: &Loss) -> Option<String> {
    let Some(PathStep {
        subject,
        path,
        object,
    }) = loss.link()
    else {
        let is_duration = |token: &Token<'_>| {
            token
                .text
                .split('"')
                .nth(1)
                .and_then(duration_parts)
                .is_some()
        };
        let has_duration = tokens(&loss.step.to_string()).iter().any(is_duration);
        return has_duration.then(|| {
            ": the studies have durations as text, which cannot be compared by length".to_owned()
        });
    };
    let values = probe.values(&loss.earlier, &subject, &path)?;
    let has_class = rdf::TYPE.into_owned().into();
    match &object {
        _ if values.is_empty() && !loss.binds(&subject) => None,
        _ if values.is_empty() => {
            let classes = some_of(&probe.values(&loss.earlier, &subject, &has_class)?)?;
            Some(format!(
                ": the subject is {classes}, which has no such property here"
            ))
        }
        TermPattern::NamedNode(class) if path == has_class => Some(format!(
            ": nodes have only its subclasses, {}",
            some_of(&probe.subclasses_in_use(class))?
        )),
        TermPattern::Literal(_) if values.iter().all(Term::is_literal) => {
            Some(format!(": the values are {}", some_of(&values)?))
        }
        _ => None,
    }
}

/// `text` is the query as its user wrote it. A query that was given parameters has no such text.
fn hint(cause: String, correction: Option<Correction<'_>>, text: Option<&str>) -> Diagnostic {
    let mut hint = Diagnostic::hint("empty-answer", cause);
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
