//! The small queries that a search runs, all within one deadline.

use std::time::{Duration, Instant};

use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{NamedNode, Term, Variable};
use spargebra::algebra::{
    AggregateExpression, AggregateFunction, GraphPattern, PropertyPathExpression as Path,
};
use spargebra::term::TermPattern;

use crate::query::footprint::Footprint;
use crate::query::{Answer, Dataset, Query, Value};
use crate::rdf::sparql::algebra::{hidden, join, root, triple};
use crate::rdf::term_text;

/// How long the search may take in all.
const BUDGET: Duration = Duration::from_secs(3);
const MOST_VALUES: usize = 20_000;

/// Whether the answer is the one row that aggregates give for no solutions.
fn counts_nothing(query: &Query, answer: &Answer) -> bool {
    let [row] = answer.rows() else { return false };
    let mut values = row.iter().flatten().map(Value::as_str);
    if !values.clone().any(|value| value == "0") || !values.all(|value| ["0", ""].contains(&value))
    {
        return false;
    }
    let mut algebra = query.algebra.clone();
    let mut pattern = root(&mut algebra);
    loop {
        match pattern {
            GraphPattern::Group {
                variables,
                aggregates,
                ..
            } => {
                let counts = |(_, aggregate): &(_, AggregateExpression)| {
                    matches!(
                        aggregate,
                        AggregateExpression::CountSolutions { .. }
                            | AggregateExpression::FunctionCall {
                                name: AggregateFunction::Count,
                                ..
                            }
                    )
                };
                return variables.is_empty() && aggregates.iter().any(counts);
            }
            GraphPattern::Project { inner, .. }
            | GraphPattern::Extend { inner, .. }
            | GraphPattern::Distinct { inner }
            | GraphPattern::Slice { inner, .. }
            | GraphPattern::OrderBy { inner, .. } => pattern = inner,
            _ => return false,
        }
    }
}

/// The columns that have no value in any row, or `None` if the answer has no rows, or counts none.
pub(super) fn gaps(query: &Query, answer: &Answer) -> Option<Vec<Variable>> {
    let is_unbound = |index: usize| answer.rows().iter().all(|row| row[index].is_none());
    let columns = answer.columns().into_iter().enumerate();
    let unbound = columns
        .filter(|(index, _)| is_unbound(*index))
        .map(|(_, name)| Variable::new_unchecked(name));
    (!answer.is_empty() && !counts_nothing(query, answer)).then(|| unbound.collect())
}

fn linked(
    subject: impl Into<TermPattern>,
    path: &Path,
    object: impl Into<TermPattern>,
) -> GraphPattern {
    let (subject, object) = (subject.into(), object.into());
    match path {
        Path::NamedNode(property) => triple(subject, property.clone(), object),
        path => GraphPattern::Path {
            subject,
            path: path.clone(),
            object,
        },
    }
}

pub(super) struct Probe<'a> {
    dataset: &'a Dataset,
    pub(super) query: &'a Query,
    /// The gaps of the user's answer.
    gaps: Option<Vec<Variable>>,
    column_count: usize,

    deadline: Instant,
}

impl<'a> Probe<'a> {
    pub(super) fn new(dataset: &'a Dataset, query: &'a Query, answer: &Answer) -> Self {
        Self {
            dataset,
            query,
            gaps: gaps(query, answer),
            column_count: answer.columns().len(),
            deadline: Instant::now() + BUDGET,
        }
    }

    pub(super) fn is_late(&self) -> bool {
        Instant::now() >= self.deadline
    }

    /// `None` if the query fails or is too slow. No single query may use up the whole budget.
    fn run(&self, mut query: Query) -> Option<Answer> {
        let left = self.deadline.checked_duration_since(Instant::now())?;
        query.limits = self.query.limits.clone();
        self.dataset
            .query(&query.with_timeout(left.min(BUDGET / 3)))
            .ok()
    }

    /// Whether another query has rows where the user's has none, or else has a value for the column.
    fn is_better(&self, query: Query, column: Option<&Variable>) -> bool {
        let Some(answer) = self.run(query.clone()) else {
            return false;
        };
        let Some(gaps) = gaps(&query, &answer) else {
            return false;
        };
        // A query that has lost the column has no gap there, but is no better.
        let fills = |column| answer.columns().len() == self.column_count && !gaps.contains(column);
        self.gaps
            .as_ref()
            .is_none_or(|before| gaps.len() < before.len())
            && column.is_none_or(fills)
    }

    pub(super) fn gives_more(&self, text: &str, column: Option<&Variable>) -> bool {
        let infers = self.query.infers;
        !self.is_late()
            && Query::parse(text)
                .is_ok_and(|query| self.is_better(Query { infers, ..query }, column))
    }

    pub(super) fn gives_more_with_inference(&self) -> bool {
        let asks_for_class = self
            .query
            .footprint
            .properties
            .contains(&rdf::TYPE.into_owned());
        asks_for_class
            && !self.query.infers
            && self.is_better(self.query.clone().with_inference(), None)
    }

    fn select(
        &self,
        pattern: GraphPattern,
        variables: &[Variable],
        most: usize,
    ) -> Option<Vec<Vec<Term>>> {
        let inner = Box::new(GraphPattern::Project {
            inner: Box::new(pattern),
            variables: variables.to_vec(),
        });
        let algebra = spargebra::Query::Select {
            dataset: self.query.algebra.dataset().cloned(),
            pattern: GraphPattern::Slice {
                inner: Box::new(GraphPattern::Distinct { inner }),
                start: 0,
                length: Some(most),
            },
            base_iri: None,
        };
        let footprint = Footprint::of(&algebra);
        let answer = self.run(Query {
            algebra,
            footprint,
            text: None,
            ..self.query.clone()
        })?;
        let terms = |row: &Vec<Option<Value>>| {
            row.iter()
                .flatten()
                .map(|value| value.term().into_owned())
                .collect()
        };
        Some(answer.rows().iter().map(terms).collect())
    }

    pub(super) fn has_rows(&self, pattern: GraphPattern) -> Option<bool> {
        Some(!self.select(pattern, &[hidden("none")], 1)?.is_empty())
    }

    /// The different values that the variables take together, in the order of their texts.
    pub(super) fn rows(
        &self,
        pattern: GraphPattern,
        variables: &[Variable],
    ) -> Option<Vec<Vec<Term>>> {
        let mut rows = self.select(pattern, variables, MOST_VALUES)?;
        rows.sort_by_cached_key(|row| {
            Vec::from_iter(row.iter().map(|term| term_text(term).to_owned()))
        });
        Some(rows)
    }

    pub(super) fn column(&self, pattern: GraphPattern, variable: Variable) -> Option<Vec<Term>> {
        Some(self.rows(pattern, &[variable])?.concat())
    }

    /// What the path leads to from the subject, in the rows that an earlier part of the query gives.
    pub(super) fn values(
        &self,
        earlier: &GraphPattern,
        subject: &TermPattern,
        path: &Path,
    ) -> Option<Vec<Term>> {
        let value = hidden("value");
        self.column(
            join(
                earlier.clone(),
                linked(subject.clone(), path, value.clone()),
            ),
            value,
        )
    }

    pub(super) fn subclasses_in_use(&self, class: &NamedNode) -> Vec<Term> {
        let (subclass, below) = (
            hidden("class"),
            Path::OneOrMore(Box::new(rdfs::SUB_CLASS_OF.into_owned().into())),
        );
        let in_use = triple(hidden("node"), rdf::TYPE.into_owned(), subclass.clone());
        self.column(
            join(linked(subclass.clone(), &below, class.clone()), in_use),
            subclass,
        )
        .unwrap_or_default()
    }
}
