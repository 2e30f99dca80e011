//! The table of CDISC's rules for Define-XML that are no SHACL shape. Most give a number to a fault
//! that the XML schema or another check finds.

use std::sync::OnceLock;

use crate::base::wording::{alternatives, with_article};
use crate::model::xml_standard::XmlStandard;
use crate::xsd::Problem;

const TABLE: &str = include_str!("../../../shapes/define-rules.tsv");
/// The argument that allows any whole number.
pub(super) const INTEGER: &str = "xs:integer";

/// A row of the table, whose first lines explain the columns.
#[derive(Debug)]
pub(crate) struct NumberedRule {
    pub(crate) id: &'static str,
    since: &'static str,
    pub(crate) by: FoundBy,
    /// What the schema objects to, or a kind of finding.
    pub(crate) fault: &'static str,
    pub(super) at: &'static str,
    pub(super) argument: &'static str,
    requires: &'static str,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum FoundBy {
    Schema,
    /// The row itself, where the schema is not that strict.
    Own,
    Structure,
    Terminology,
    Rules,
    Guide,
    Nothing,
}

fn row(line: &'static str) -> Option<NumberedRule> {
    let mut cells = line.split('\t');
    let [id, since, by, fault, at, argument, requires] =
        std::array::from_fn(|_| cells.next().unwrap_or_default());
    let by = match by {
        "schema" => FoundBy::Schema,
        "own" => FoundBy::Own,
        "structure" => FoundBy::Structure,
        "terminology" => FoundBy::Terminology,
        "rules" => FoundBy::Rules,
        "guide" => FoundBy::Guide,
        "nothing" => FoundBy::Nothing,
        _ => return None,
    };
    Some(NumberedRule {
        id,
        since,
        by,
        fault,
        at,
        argument,
        requires,
    })
}

/// What an XML schema would call the fault behind a kind of finding.
pub(crate) fn problem_of(kind: &str) -> Option<Problem> {
    Some(match kind {
        "misplaced" => Problem::Misplaced,
        "missing" | "required" => Problem::Missing,
        "too-many" => Problem::TooMany,
        "value" | "enumeration" | "datatype" | "bad-language" => Problem::Value,
        "repeated" | "conflicting-id" | "shared-id" | "unique-key" | "unique-order"
        | "unique-coded-value" => Problem::Repeated,
        _ => return None,
    })
}

/// A step of a path without its prefix and its number: `@Context` or `ItemDef`.
pub(super) fn bare(step: &str) -> (bool, &str) {
    let name = step
        .trim_start_matches('@')
        .split('[')
        .next()
        .unwrap_or_default();
    (
        step.starts_with('@'),
        name.rsplit(':').next().unwrap_or_default(),
    )
}

impl XmlStandard {
    /// The rows that apply to this standard.
    pub(crate) fn numbered_rules(
        &self,
    ) -> impl Iterator<Item = &'static NumberedRule> + Clone + use<> {
        static READ: OnceLock<Vec<NumberedRule>> = OnceLock::new();
        let version = self.define;
        let rules = READ.get_or_init(|| TABLE.lines().filter_map(row).collect());
        rules
            .iter()
            .filter(move |rule| version.is_some_and(|version| rule.since <= version))
    }

    /// The ids of the rules that a fault at this path breaks. CDISC states a few rules twice.
    pub(crate) fn ids(
        &self,
        problem: Option<Problem>,
        kind: &str,
        path: &str,
    ) -> Vec<&'static str> {
        let is_alike = |rule: &&NumberedRule| {
            rule.fault == kind || problem.is_some() && problem_of(rule.fault) == problem
        };
        let mut rules: Vec<_> = self
            .numbered_rules()
            .filter(is_alike)
            .filter(|rule| rule.is_at(path))
            .collect();
        let named_steps = |rule: &NumberedRule| {
            rule.at
                .split('/')
                .filter(|step| *step != "*")
                .count()
                .min(2)
        };
        let most = rules.iter().map(|rule| named_steps(rule)).max();
        rules.retain(|rule| Some(named_steps(rule)) == most);
        rules.into_iter().map(|rule| rule.id).collect()
    }
}

impl NumberedRule {
    fn is_at(&self, path: &str) -> bool {
        let mut steps = path.rsplit('/').filter(|step| !step.is_empty());
        self.at.rsplit('/').all(|wanted| {
            steps
                .next()
                .is_some_and(|step| wanted == "*" || bare(wanted) == bare(step))
        })
    }

    /// The element that a file must have for the row to apply, if the row needs an element.
    pub(crate) fn owner(&self) -> Option<&'static str> {
        Some(bare(self.at.rsplit('/').nth(1)?).1).filter(|name| *name != "*")
    }

    /// The values that the row allows, in words.
    pub(super) fn allowed(&self) -> String {
        match self.argument {
            "" => "a value that the schema allows".to_owned(),
            INTEGER => "a whole number".to_owned(),
            values => alternatives(values.split(' ').map(|value| format!("\"{value}\""))),
        }
    }

    pub(crate) fn description(&self) -> String {
        if !self.requires.is_empty() {
            return self.requires.to_owned();
        }
        let mut steps = self.at.rsplit('/');
        let (last, owner) = (
            steps.next().unwrap_or_default(),
            steps.next().unwrap_or("A file"),
        );
        let name = last.trim_start_matches('@');
        match self.fault {
            "missing" if last.starts_with('@') => format!("{owner} needs the attribute {name}."),
            "missing" => format!("{owner} needs the element {name}."),
            "too-many" => format!("{owner} takes only one {name}."),
            "value" => format!("{name} of {owner} must be {}.", self.allowed()),
            "repeated" => format!("{name} of {owner} must not repeat."),
            _ if self.by == FoundBy::Own => format!(
                "{name} of {owner} must name {} within it.",
                with_article(self.argument)
            ),
            _ => format!(
                "{name} of {owner} must name {}.",
                with_article(self.argument)
            ),
        }
    }
}
