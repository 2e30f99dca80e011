//! The table of CDISC's rules for Define-XML that are no SHACL shape. Most give a number to a fault
//! that the XML schema or another check finds. The others are run here: they ask more of the XML than the schema
//! does, and the graph cannot show their faults, since the reader forgives those.

use std::sync::OnceLock;

use crate::base::{alternatives, did_you_mean, first_part, quoted, with_article};
use crate::model::XmlStandard;
use crate::syntax::{Attribute, CDISC, Element, Name, XmlFile, local_name};
use crate::xsd::{Fault, Problem};

const TABLE: &str = include_str!("../../../shapes/define-rules.tsv");
/// The argument that allows any whole number.
const INTEGER: &str = "xs:integer";

/// A row of the table, whose first lines explain the columns.
pub(crate) struct NumberedRule {
    pub(crate) id: &'static str,
    since: &'static str,
    pub(crate) by: FoundBy,
    /// What the schema objects to, or a kind of finding.
    pub(crate) fault: &'static str,
    at: &'static str,
    argument: &'static str,
    requires: &'static str,
}

#[derive(Clone, Copy, PartialEq)]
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
fn bare(step: &str) -> (bool, &str) {
    let name = first_part(step.trim_start_matches('@'), "[");
    (step.starts_with('@'), local_name(name))
}

/// The rows that apply to a standard.
pub(super) fn rows(standard: &XmlStandard) -> impl Iterator<Item = &'static NumberedRule> {
    static READ: OnceLock<Vec<NumberedRule>> = OnceLock::new();
    let rules = READ.get_or_init(|| TABLE.lines().filter_map(row).collect());
    rules
        .iter()
        .filter(|rule| standard.define.is_some_and(|version| rule.since <= version))
}

/// Whether a rule only gives its number to what another check finds.
pub(crate) fn renumbers(standard: &XmlStandard, id: &str) -> bool {
    rows(standard)
        .any(|rule| rule.id == id && matches!(rule.by, FoundBy::Structure | FoundBy::Terminology))
}

/// Whether one of a standard's numbered rules stands for this kind of finding.
pub(crate) fn requires(standard: &XmlStandard, kind: &str) -> bool {
    rows(standard).any(|rule| rule.fault == kind)
}

/// The ids of the rules that a fault at this path breaks. CDISC states a few rules twice.
pub(super) fn ids(
    standard: &XmlStandard,
    problem: Option<Problem>,
    kind: &str,
    path: &str,
) -> Vec<&'static str> {
    let is_alike = |rule: &NumberedRule| {
        rule.fault == kind || problem.is_some() && problem_of(rule.fault) == problem
    };
    let mut rules =
        Vec::from_iter(rows(standard).filter(|rule| is_alike(rule) && rule.is_at(path)));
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
    fn allowed(&self) -> String {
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

/// Each fault, with the row that found it.
pub(super) fn stricter_faults(
    standard: &XmlStandard,
    file: &XmlFile,
) -> Vec<(&'static NumberedRule, Fault)> {
    let rules = rows(standard).filter(|rule| rule.by == FoundBy::Own);
    let rules = Vec::from_iter(rules.map(|rule| (rule.owner().unwrap_or_default(), rule)));
    let (mut faults, mut ancestors) = (Vec::new(), Vec::new());
    let mut waiting = vec![(&file.document, 0)];
    while let Some((element, depth)) = waiting.pop() {
        ancestors.truncate(depth);
        ancestors.push(element);
        for (_, rule) in rules
            .iter()
            .filter(|(owner, _)| *owner == element.name.local)
        {
            faults.extend(
                rule.fault_in(&ancestors, file.root())
                    .map(|fault| (*rule, fault)),
            );
        }
        waiting.extend(
            element
                .children
                .iter()
                .filter(|child| is_standard(&child.name))
                .map(|child| (child, depth + 1)),
        );
    }
    faults
}

fn is_standard(name: &Name) -> bool {
    name.namespace.starts_with(CDISC)
}

fn is_named(element: &Element, step: &str) -> bool {
    is_standard(&element.name) && element.name.local == bare(step).1
}

impl NumberedRule {
    /// The fault of the last element, before which stand those around it.
    fn fault_in(&self, ancestors: &[&Element], root: &Element) -> Option<Fault> {
        let (element, mut steps) = (*ancestors.last()?, self.at.rsplit('/'));
        let last = steps.next()?;
        if !steps
            .clone()
            .zip(ancestors.iter().rev())
            .all(|(step, element)| is_named(element, step))
        {
            return None;
        }
        let (owner, name) = (
            steps.next().unwrap_or("the file"),
            last.trim_start_matches('@'),
        );
        let mut children = element
            .children
            .iter()
            .filter(|child| is_named(child, last));
        let attribute = element.attributes.iter().find(|Attribute { name, .. }| {
            name.local == bare(last).1
                && name.has_prefix() == last.contains(':')
                && is_standard(name)
        });
        let problem = problem_of(self.fault);
        if problem == Some(Problem::Missing) {
            let (what, is_there) = if last.starts_with('@') {
                ("attribute", attribute.is_some())
            } else {
                ("element", children.next().is_some())
            };
            let placed = if ancestors.len() > 1 { element } else { root };
            return (!is_there)
                .then(|| Fault::lack(placed, last, format!("{owner} lacks the {what} {name}")));
        }
        if problem == Some(Problem::TooMany) {
            return Some(Fault::new(
                Problem::TooMany,
                children.nth(1)?.place,
                format!("{owner} takes only one {name}"),
            ));
        }
        let (place, value) = (attribute?.place, attribute?.value.as_str());
        let fault =
            |text| Fault::new(problem.unwrap_or(Problem::Value), place, text).with_value(value);
        if problem == Some(Problem::Value) {
            let fits = match self.argument {
                INTEGER => value.trim().parse::<i128>().is_ok(),
                values => values.split(' ').any(|allowed| allowed == value),
            };
            return (!fits).then(|| {
                let text = format!(
                    "{name} of {owner} takes {}, found {}",
                    self.allowed(),
                    quoted(value)
                );
                fault(text).with_hint(did_you_mean(value, self.argument.split(' ')))
            });
        }
        // A reference that names nothing at all is a finding of structure.
        let has_id = |element: &Element| {
            is_named(element, self.argument) && element.value("ID") == Some(value)
        };
        let is_elsewhere = !element.children.iter().any(has_id) && root.descendants().any(has_id);
        is_elsewhere.then(|| {
            fault(format!(
                "{name} names {}, but that {} is not within this {owner}",
                quoted(value),
                self.argument
            ))
        })
    }
}
