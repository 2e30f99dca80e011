//! Where clauses, from a sheet of their own or from a cell.

use indexmap::IndexMap;

use super::Definition;
use super::rows::holding;
use crate::base::{Result, joined, quoted, shortened};
use crate::read::workbook::conditions::Check;
use crate::read::workbook::sheets::WHERE_CLAUSE_ID;
use crate::read::workbook::{conditions, sheets};
use crate::syntax::{Element, PlaceId};

/// How much of a condition its OID has.
const OID_CHARACTERS: usize = 100;

fn complete(
    check: &mut Element,
    item: Option<(String, PlaceId)>,
    values: &[String],
    place: PlaceId,
) {
    check.put("@SoftHard", "Soft", place);
    if let Some((oid, place)) = item {
        check.put("@def:ItemOID", &oid, place);
    }
    check.add(
        values
            .iter()
            .map(|value| holding("CheckValue", "", value, place)),
    );
}

impl Definition {
    pub(super) fn where_clause_sheet(&mut self) -> Result<()> {
        let mut clauses = IndexMap::new();
        for mut row in self.rows(&sheets::WHERE_CLAUSES)? {
            let mut check = row.take("RangeCheck");
            for comparator in &mut check.attributes {
                comparator.value = comparator.value.to_uppercase().replace(' ', "").into();
            }
            let (value, place) = row.cell("Value").unwrap_or(("", row.place));
            let values = conditions::values(value, check.get("Comparator").unwrap_or_default())
                .ok_or_else(|| {
                    self.messages
                        .error(place, "has a quote or a bracket that does not pair")
                })?;
            let item = row
                .cell("Variable")
                .map(|(name, place)| (self.variable_oid(row.text("Dataset"), name), place));
            if item.is_none() {
                self.messages
                    .warn(row.place, "the where clause names no variable");
            }
            complete(&mut check, item, &values, place);
            row.add_extra_to(&mut check);
            self.merged(&mut clauses, row.take("def:WhereClauseDef"))
                .add([check]);
        }
        for (oid, index) in clauses.keys().zip(self.version.children.len()..) {
            self.listed_clauses.insert(self.oids.fresh(oid, '.'), index);
        }
        self.add_merged(clauses);
        Ok(())
    }

    /// The WhereClauseRefs for a cell that has a condition, or the id of a where clause. `commented` has what
    /// the row says of the clause beside that.
    pub(super) fn where_clauses(
        &mut self,
        (text, place): (&str, PlaceId),
        dataset: &str,
        commented: Option<&Element>,
    ) -> Vec<Element> {
        let listed = WHERE_CLAUSE_ID.oid(text);
        let oids = if let Some(&index) = self.listed_clauses.get(&listed) {
            if let Some(commented) = commented {
                self.messages
                    .merge(&mut self.version.children[index], commented.clone());
            }
            vec![listed]
        } else if let Some(clauses) = conditions::parse(text) {
            clauses
                .into_iter()
                .map(|checks| self.where_clause(checks, dataset, place, commented))
                .collect()
        } else {
            let message = format!(
                "{} is neither the id of a where clause nor a condition such as PARAMCD EQ ALB and AVISITN IN (2, 4)",
                quoted(text)
            );
            self.messages.warn(place, &message);
            vec![listed]
        };
        oids.iter()
            .map(|oid| holding("def:WhereClauseRef", "@WhereClauseOID", oid, place))
            .collect()
    }

    /// Gives the clause's OID. Rows that have the same condition share one clause.
    fn where_clause(
        &mut self,
        checks: Vec<Check>,
        dataset: &str,
        place: PlaceId,
        commented: Option<&Element>,
    ) -> String {
        let items = Vec::from_iter(
            checks
                .iter()
                .map(|check| self.variable_oid(dataset, &check.variable)),
        );
        let comment = commented.and_then(|clause| clause.get("CommentOID"));
        let content = format!("{items:?} {checks:?} {comment:?}");
        if let Some(oid) = self.clauses.get(&content) {
            return oid.clone();
        }
        let words = checks.iter().zip(&items).map(|(check, item)| {
            format!(
                "{}.{}.{}",
                &item["IT.".len()..],
                check.comparator,
                check.values.join(".")
            )
        });
        let words = joined(words, ".").replace(char::is_whitespace, "_");
        let oid = self.oids.fresh(
            &format!(
                "WC.{}",
                shortened(&words, OID_CHARACTERS).trim_end_matches('…')
            ),
            '.',
        );
        let mut clause = holding("def:WhereClauseDef", "@OID", &oid, place);
        if let Some(commented) = commented {
            clause.attributes.extend_from_slice(&commented.attributes);
        }
        for (check, item) in checks.into_iter().zip(items) {
            let mut element = holding("RangeCheck", "@Comparator", &check.comparator, place);
            complete(&mut element, Some((item, place)), &check.values, place);
            clause.children.push(element);
        }
        self.version.children.push(clause);
        self.clauses.insert(content, oid.clone());
        oid
    }
}
