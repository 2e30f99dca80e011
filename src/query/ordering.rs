//! Sorts the rows of a named query. Oxigraph works out both keys again for each comparison, which
//! takes longer than finding the rows. Our queries sort by texts, IRIs, whole numbers and booleans.

use oxrdf::Variable;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use spargebra::algebra::{Expression, GraphPattern, OrderExpression};

use super::Value;
use crate::rdf::sparql::algebra::{extend, root};

/// Fewer values than this are done before another thread has woken up.
const VALUES_FOR_A_THREAD: usize = 2000;

pub(super) struct Ordering {
    /// How many columns the query itself has. Any further columns are only keys to sort by.
    pub(super) columns: usize,
    /// Each key's column, and whether it is descending.
    keys: Vec<(usize, bool)>,
    is_distinct: bool,
}

impl Ordering {
    /// Takes the outermost ORDER BY out of a query, and has it select the keys too.
    pub(super) fn take(query: &mut spargebra::Query) -> Option<Self> {
        let pattern = root(query);
        let is_distinct = matches!(pattern, GraphPattern::Distinct { .. });
        let projection = if let GraphPattern::Distinct { inner } = pattern {
            &mut **inner
        } else {
            pattern
        };
        let GraphPattern::Project {
            variables,
            inner: ordered,
        } = projection
        else {
            return None;
        };
        let GraphPattern::OrderBy {
            inner: rows,
            expression,
        } = &mut **ordered
        else {
            return None;
        };
        let (columns, mut keys) = (variables.len(), Vec::new());
        for key in std::mem::take(expression) {
            let is_descending = matches!(key, OrderExpression::Desc(_));
            let (OrderExpression::Asc(key) | OrderExpression::Desc(key)) = key;
            let variable = match key {
                Expression::Variable(variable) => variable,
                expression => {
                    let variable = Variable::new_unchecked(format!("sortKey{}", keys.len()));
                    extend(rows, variable.clone(), expression);
                    variable
                }
            };
            let column = variables
                .iter()
                .position(|known| *known == variable)
                .unwrap_or(variables.len());
            if column == variables.len() {
                variables.push(variable);
            }
            keys.push((column, is_descending));
        }
        **ordered = std::mem::take(rows);
        Some(Self {
            columns,
            keys,
            is_distinct,
        })
    }

    pub(super) fn apply(&self, rows: &mut Vec<Vec<Option<Value>>>) {
        let ranks: Vec<_> = self
            .keys
            .par_iter()
            .with_min_len(VALUES_FOR_A_THREAD.div_ceil(rows.len().max(1)))
            .map(|(column, is_descending)| ranks(rows, *column, *is_descending))
            .collect();
        let mut numbered: Vec<_> = rows.drain(..).zip(0..).collect();
        let key = |row: usize| ranks.iter().map(move |of_column| of_column[row]);
        numbered.par_sort_by(|(_, a), (_, b)| key(*a).cmp(key(*b)));
        rows.extend(numbered.into_iter().map(|(row, _)| row));
        rows.par_iter_mut()
            .with_min_len(VALUES_FOR_A_THREAD)
            .for_each(|row| row.truncate(self.columns));
        if self.is_distinct {
            let mut seen = FxHashSet::default();
            let is_first: Vec<_> = rows.iter().map(|row| seen.insert(row)).collect();
            let mut is_first = is_first.into_iter();
            rows.retain(|_| is_first.next() == Some(true));
        }
    }
}

/// Each row's place among the values of a column, in SPARQL's order: nothing, IRIs, then literals.
fn ranks(rows: &[Vec<Option<Value>>], column: usize, is_descending: bool) -> Vec<usize> {
    let mut ids = FxHashMap::default();
    let id = |value| {
        let next = ids.len();
        ids.entry(Option::map(value, Value::identity))
            .or_insert((value, next))
            .1
    };
    let of_rows: Vec<_> = rows
        .iter()
        .map(|row| row[column].as_ref())
        .map(id)
        .collect();
    let mut values: Vec<_> = ids.into_values().collect();
    values.sort_by_cached_key(|(value, _)| {
        value.map(|value| {
            let number = match value.datatype() {
                Some(datatype) if datatype.ends_with("#integer") => {
                    value.as_str().parse::<i64>().ok()
                }
                _ => None,
            };
            (!value.is_iri(), number, value.as_str(), value.language())
        })
    });
    let mut ranks = vec![0; values.len()];
    for (rank, (_, id)) in values.iter().enumerate() {
        ranks[*id] = if is_descending {
            values.len() - rank
        } else {
            rank
        };
    }
    of_rows.into_iter().map(|id| ranks[id]).collect()
}
