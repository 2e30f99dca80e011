//! Where clauses. A WhereClauseDef joins its checks with "and", and an ItemRef its clauses with "or", so any
//! other nesting is multiplied out.

use super::{Writer, listed};
use crate::model::Node;
use crate::read::odm::attributes;
use crate::syntax::Element;

/// Conditions may nest in a circle, and multiplying out can grow without end.
const MOST_CONDITIONS: usize = 200;
const MOST_ALTERNATIVES: usize = 64;

/// The checks of each alternative, of which any one must hold.
type Alternatives<'a> = Vec<Vec<Node<'a>>>;

fn all_of(parts: Vec<Alternatives<'_>>) -> Option<Alternatives<'_>> {
    parts
        .into_iter()
        .try_fold(vec![Vec::new()], |earlier: Alternatives<'_>, part| {
            let joined = earlier
                .iter()
                .flat_map(|checks| part.iter().map(move |more| [&checks[..], more].concat()));
            (earlier.len() * part.len() <= MOST_ALTERNATIVES).then(|| joined.collect())
        })
}

/// Gives nothing for a condition that range checks alone cannot state. `seen` gets each clause and condition.
fn alternatives<'a>(condition: Node<'a>, seen: &mut Vec<Node<'a>>) -> Option<Alternatives<'a>> {
    seen.push(condition);
    if condition.is_literal()
        || seen.len() > MOST_CONDITIONS
        || condition.first("expressions").is_some()
    {
        return None;
    }
    let is_plain = |check: &Node<'_>| {
        check
            .text("operator")
            .is_none_or(|operator| operator == "AND")
    };
    let checks = listed(condition, "rangeChecks")
        .into_iter()
        .map(|check| is_plain(&check).then(|| vec![vec![check]]));
    let mut parts = checks.collect::<Option<Vec<_>>>()?;
    for inner in listed(condition, "conditions") {
        parts.push(alternatives(inner, seen)?);
    }
    match condition.text("operator") {
        _ if parts.is_empty() => None,
        Some("OR") => Some(parts.concat()),
        Some("AND") | None => all_of(parts),
        Some(_) => None,
    }
}

fn reference(oid: String) -> Element {
    Element::new("def:WhereClauseRef").with("WhereClauseOID", Some(oid))
}

impl<'a> Writer<'a, '_> {
    /// The references for an item, whose value list may have conditions too.
    pub(super) fn where_clause_refs(
        &mut self,
        item: Node<'a>,
        list: Option<Node<'a>>,
    ) -> Vec<Element> {
        let (own, outer) = (
            listed(item, "applicableWhen"),
            list.map(|list| listed(list, "applicableWhen"))
                .unwrap_or_default(),
        );
        let mut combinations = Vec::from_iter(own.iter().chain(&outer).map(|clause| vec![*clause]));
        if !own.is_empty() && !outer.is_empty() {
            combinations = outer
                .iter()
                .flat_map(|first| own.iter().map(|second| vec![*first, *second]))
                .collect();
        }
        combinations
            .iter()
            .flat_map(|clauses| self.where_clauses(clauses))
            .map(reference)
            .collect()
    }

    /// The OIDs of the elements of which any one holds just when all these clauses hold.
    pub(super) fn where_clauses(&mut self, clauses: &[Node<'a>]) -> Vec<String> {
        let key = Vec::from_iter(clauses.iter().map(|clause| clause.id));
        match (self.clause_oids.get(&key), clauses) {
            (Some(known), _) => return known.clone(),
            (_, [dangling]) if dangling.is_literal() => {
                return Vec::from_iter(self.reference(*dangling));
            }
            _ => {}
        }
        let (mut seen, mut oids) = (Vec::new(), Vec::new());
        let parts = clauses
            .iter()
            .map(|clause| alternatives(*clause, &mut seen))
            .collect::<Option<_>>();
        let found = parts.and_then(all_of).unwrap_or_default();
        let names = Vec::from_iter(
            clauses
                .iter()
                .map(|clause| clause.text("OID").unwrap_or(clause.as_str())),
        )
        .join(".");
        if found.is_empty() {
            let note = "def:WhereClauseDef has only range checks joined by AND and OR, so this clause is left out";
            self.account.note_on(note, &names);
        } else {
            self.account.carry_all(seen);
        }
        for checks in found {
            let mut tag = match clauses {
                [only] if oids.is_empty() => self.definition("def:WhereClauseDef", *only),
                _ => Element::new("def:WhereClauseDef")
                    .with("OID", Some(self.taken.fresh(&names, '.'))),
            };
            for check in checks {
                tag.children.push(self.range_check(check));
            }
            oids.extend(tag.value("OID").map(str::to_owned));
            self.definitions.push(tag);
        }
        self.clause_oids.insert(key, oids.clone());
        oids
    }

    fn range_check(&mut self, check: Node<'a>) -> Element {
        let mut tag = Element::new("RangeCheck");
        self.account.carry(check);
        self.attributes(&mut tag, check, attributes::RANGE_CHECK);
        self.require(&mut tag, "SoftHard", "Soft");
        tag.with_children(
            listed(check, "checkValues")
                .into_iter()
                .map(|value| Element::new("CheckValue").with_text(value.as_str())),
        )
    }

    /// In Define-XML 1.0, an item of a value list is named after a value of the list's variable.
    pub(super) fn equals_own_name(
        &mut self,
        item: Node<'a>,
        variable: Node<'a>,
    ) -> Option<Element> {
        let value = Element::new("CheckValue").with_text(item.text("name")?);
        let check = Element::new("RangeCheck")
            .with("Comparator", Some("EQ"))
            .with("SoftHard", Some("Soft"));
        let check = check
            .with("def:ItemOID", self.reference(variable))
            .with_children([value]);
        let oid = self.taken.fresh(&format!("WC.{}", item.text("OID")?), '.');
        self.account.note("Define-XML 1.0 has no def:WhereClauseDef, so each is written as: the list's variable equals the item's name");
        self.definitions.push(
            Element::new("def:WhereClauseDef")
                .with("OID", Some(&oid))
                .with_children([check]),
        );
        Some(reference(oid))
    }
}
