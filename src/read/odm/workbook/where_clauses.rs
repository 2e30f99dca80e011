//! Where clauses, from a sheet of their own or from a cell.

use indexmap::IndexMap;

use super::definition::Definition;
use super::maker::Placed;
use crate::base::error::{Error, Result};
use crate::base::wording::{quoted, shortened};
use crate::read::odm::element::Element;
use crate::read::workbook::conditions::Check;
use crate::read::workbook::sheets::WHERE_CLAUSE_ID;
use crate::read::workbook::{conditions, sheets};
use crate::syntax::PlaceId;

/// How much of a condition its OID has.
const OID_CHARACTERS: usize = 100;

impl Definition<'_> {
    pub(super) fn where_clause_sheet(&mut self) -> Result<()> {
        let mut clauses = IndexMap::<String, Element>::new();
        for mut row in self.maker.rows(self.cells, &sheets::WHERE_CLAUSES)? {
            let Some(clause) = row.take("WhereClauseDef") else {
                continue;
            };
            let mut check = row
                .take("RangeCheck")
                .unwrap_or_else(|| self.maker.element("RangeCheck", row.place()));
            check.attributes.iter_mut().for_each(|comparator| {
                comparator.value = comparator.value.to_uppercase().replace(' ', "")
            });
            let (value, value_place) = row
                .cell("Value")
                .cloned()
                .unwrap_or((String::new(), row.place()));
            let values = conditions::values(&value, check.get("Comparator").unwrap_or_default())
                .ok_or_else(|| {
                    Error::input(format!(
                        "{} has a quote or a bracket that does not pair",
                        self.maker.places.path(value_place)
                    ))
                })?;
            let item = row
                .cell("Variable")
                .map(|(name, place)| (self.variable_oid(row.text("Dataset"), name), *place));
            if item.is_none() {
                self.maker
                    .warn(row.place(), "the where clause names no variable");
            }
            self.complete(&mut check, item, &values, value_place);
            check.attributes.append(&mut row.extra);
            let oid = clause.oid().unwrap_or_default().to_owned();
            let first = clauses.entry(oid).or_insert_with(|| clause.clone());
            self.maker.merge(first, clause);
            first.children.push(check);
        }
        self.maker.warn_of_split_ids(clauses.values());
        self.listed_clauses =
            (clauses.keys().cloned().zip(self.version.children.len()..)).collect();
        self.oids.extend(clauses.keys().map(|oid| (oid.clone(), 1)));
        self.version.children.extend(clauses.into_values());
        Ok(())
    }

    fn complete(
        &mut self,
        check: &mut Element,
        item: Option<Placed>,
        values: &[String],
        place: PlaceId,
    ) {
        self.maker.put(check, "@SoftHard", "Soft", place);
        if let Some((oid, place)) = item {
            self.maker.put(check, "@def:ItemOID", &oid, place);
        }
        check.children.extend(
            values
                .iter()
                .map(|value| self.maker.with("CheckValue", "", value, place)),
        );
    }

    /// The WhereClauseRefs for a cell that has a condition, or the id of a where clause. `commented` has what
    /// the row says of the clause beside that.
    pub(super) fn where_clauses(
        &mut self,
        (text, place): &Placed,
        dataset: &str,
        commented: Option<&Element>,
    ) -> Vec<Element> {
        let listed = WHERE_CLAUSE_ID.oid(text);
        let oids = if let Some(&index) = self.listed_clauses.get(&listed) {
            if let Some(commented) = commented {
                (self.maker).merge(&mut self.version.children[index], commented.clone());
            }
            vec![listed]
        } else if let Some(clauses) = conditions::parse(text) {
            clauses
                .into_iter()
                .map(|checks| self.where_clause(checks, dataset, *place, commented))
                .collect()
        } else {
            let message = format!(
                "{} is neither the id of a where clause nor a condition such as PARAMCD EQ ALB and AVISITN IN (2, 4)",
                quoted(text)
            );
            self.maker.warn(*place, &message);
            vec![listed]
        };
        oids.iter()
            .map(|oid| {
                self.maker
                    .with("def:WhereClauseRef", "@WhereClauseOID", oid, *place)
            })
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
        let words = Vec::from_iter(words)
            .join(".")
            .replace(char::is_whitespace, "_");
        let oid = self.fresh_oid(format!(
            "WC.{}",
            shortened(&words, OID_CHARACTERS).trim_end_matches('…')
        ));
        let mut clause = self.maker.with("def:WhereClauseDef", "@OID", &oid, place);
        clause
            .attributes
            .extend(commented.into_iter().flat_map(|own| own.attributes.clone()));
        for (check, item) in checks.into_iter().zip(items) {
            let mut element =
                self.maker
                    .with("RangeCheck", "@Comparator", &check.comparator, place);
            self.complete(&mut element, Some((item, place)), &check.values, place);
            clause.children.push(element);
        }
        self.version.children.push(clause);
        self.clauses.insert(content, oid.clone());
        oid
    }
}
