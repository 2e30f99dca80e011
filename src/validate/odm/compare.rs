//! Where a dataset departs from what a guide wants of it.

use oxrdf::NamedNodeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::wanted::{WantedDataset, WantedVariable, in_order, is_mandatory};
use crate::base::{Diagnostic, alternatives, did_you_mean, on_one_line, plain_name, quoted};
use crate::enrich::odm::guide::{GuidedGroup, label_of};
use crate::enrich::odm::items::data_type;
use crate::enrich::odm::value_lists;
use crate::enrich::outline::codes;
use crate::model::Node;
use crate::model::odm::terms;
use crate::terminology::followed::class_key;
use crate::terminology::guide::{fits, fits_label};
use crate::terminology::ncit;
use crate::validate::findings::{Fault, HINTS};

/// SDTM continues a long value of these in variables with a number at the end.
const CONTINUED: [&str; 2] = ["COVAL", "TSVAL"];

#[derive(Default)]
pub(super) struct Comparison<'a> {
    pub(super) faults: Vec<Fault>,
    /// Each of the study's lists whose terms were compared, with the IRI of the standard's list.
    compared_lists: FxHashSet<(Node<'a>, &'a str)>,
    /// The study's version of Define-XML. In 1.0 a list has no NCIt code, and from 2.1 it can be marked as non-standard.
    define_version: &'a str,
}

fn instead_of(what: &str, own: &str, title: &str, wanted: &str) -> String {
    if own.is_empty() {
        return format!("has no {what}, where {title} has {}", quoted(wanted));
    }
    format!(
        "has the {what} {}, where {title} has {}",
        quoted(own),
        quoted(wanted)
    )
}

fn is_pattern(name: &str) -> bool {
    name.contains(['x', 'y', 'z', 'w']) && name.contains(char::is_uppercase)
}

impl<'a> Comparison<'a> {
    /// The diagnostic's kind is also the id of its rule.
    pub(super) fn report(
        &mut self,
        node: Node<'_>,
        property: NamedNodeRef<'_>,
        mut diagnostic: Diagnostic,
    ) {
        // A label may stand under another property.
        if property == terms::LABEL {
            diagnostic.names.push(label_of(node).to_owned());
        }
        self.faults.push(Fault::of_kind(node, property, diagnostic));
    }

    /// A dataset that is only a part of the wanted one has a label of its own.
    pub(super) fn dataset(
        &mut self,
        group: &GuidedGroup<'a>,
        wanted: &WantedDataset<'a>,
        is_whole: bool,
    ) {
        let (node, name, title) = (group.group, group.group.text_or_label("name"), wanted.title);
        self.define_version = group.define_version;
        if is_whole && !wanted.label.is_empty() && wanted.label != label_of(node) {
            let message = format!(
                "{name} {}",
                instead_of("label", label_of(node), title, wanted.label)
            );
            self.report(
                node,
                terms::LABEL,
                Diagnostic::warning("guide-dataset-label", message),
            );
        }
        // Findings about something are findings too.
        let classes = [&group.dataset.class, &class_key(wanted.class)];
        if !classes[0].is_empty()
            && !classes[1].is_empty()
            && classes[0] != classes[1]
            && classes != ["findings", "findingsabout"]
        {
            let own = node.text_or_empty("observationClass/name");
            let message = format!("{name} {}", instead_of("class", own, title, wanted.class));
            self.report(
                node,
                terms::OBSERVATION_CLASS,
                Diagnostic::warning("guide-class", message).naming([own]),
            );
        }
        let present = self.variables(group, wanted);
        let mut seen = FxHashSet::default();
        for WantedVariable {
            name: lacking,
            core,
            title,
            ..
        } in &wanted.variables
        {
            let (rule, verb) = match *core {
                "Req" => ("guide-required", "requires"),
                "Exp" => ("guide-expected", "expects"),
                _ => continue,
            };
            if !present.contains(&**lacking) && seen.insert(lacking) {
                let message = format!("{name} lacks the variable {lacking}, which {title} {verb}");
                self.report(
                    node,
                    terms::NAME,
                    Diagnostic::warning(rule, message).naming([&**lacking]),
                );
            }
        }
    }

    /// Gives the names of the wanted variables that the dataset has.
    fn variables<'w>(
        &mut self,
        group: &GuidedGroup<'a>,
        wanted: &'w WantedDataset<'a>,
    ) -> FxHashSet<&'w str> {
        let by_name = FxHashMap::from_iter(
            wanted
                .variables
                .iter()
                .rev()
                .map(|known| (known.name.to_uppercase(), known)),
        );
        let patterns = Vec::from_iter(
            wanted
                .variables
                .iter()
                .filter(|known| is_pattern(&known.name)),
        );
        let with_value_lists = FxHashSet::from_iter(group.group.at("slices/wasDerivedFrom"));
        let dataset = group.group.text_or_label("name");
        let (mut present, mut before) = (FxHashSet::default(), None);
        for (item, reference) in in_order(group.group) {
            let name = item.text_or_empty("name").trim();
            let (called, capitals) = (format!("{dataset}.{name}"), name.to_uppercase());
            let by_pattern = || patterns.iter().find(|known| fits(&known.name, &capitals));
            let Some(variable) = by_name.get(&capitals).or_else(by_pattern) else {
                let stem = capitals.trim_end_matches(|c: char| c.is_ascii_digit());
                let is_marked = reference
                    .is_some_and(|reference| reference.text("IsNonStandard") == Some("Yes"));
                if let Some(reason) = &wanted.closed_by
                    && !(is_marked && wanted.allows_marked)
                    && !CONTINUED.contains(&stem)
                {
                    let names = wanted.variables.iter().map(|known| &*known.name);
                    let hint = if self.faults.len() < HINTS {
                        did_you_mean(name, names)
                    } else {
                        None
                    };
                    let message = format!("{dataset} has the variable {name}, {reason}");
                    self.report(
                        item,
                        terms::NAME,
                        Diagnostic::warning("guide-variable", message).with_hint(hint),
                    );
                }
                continue;
            };
            present.insert(&*variable.name);
            if variable.is_mandatory && !is_mandatory(item, reference) {
                let message = format!(
                    "{called} is not mandatory, but {} requires it",
                    variable.title
                );
                self.report(
                    item,
                    terms::NAME,
                    Diagnostic::warning("guide-mandatory", message),
                );
            }
            if let Some(position) = variable.position
                && let Some((earlier, other)) = before.replace((position, name))
                && position < earlier
            {
                let message = format!(
                    "{called} stands after {other}, where {} has it before",
                    variable.title
                );
                self.report(
                    item,
                    terms::NAME,
                    Diagnostic::warning("guide-order", message),
                );
            }
            let has_value_list =
                with_value_lists.contains(&item) || !value_lists::lists_of(item).is_empty();
            self.variable(item, &called, variable, has_value_list);
        }
        present
    }

    /// A variable with a value list may have its code lists there.
    pub(super) fn variable(
        &mut self,
        item: Node<'a>,
        called: &str,
        wanted: &WantedVariable<'a>,
        has_value_list: bool,
    ) {
        let mut differs = |rule, property, what, [own, theirs]: [&str; 2]| {
            let message = format!("{called} {}", instead_of(what, own, wanted.title, theirs));
            self.report(item, property, Diagnostic::warning(rule, message));
        };
        let label = label_of(item);
        let has_numbers_in_label = is_pattern(&wanted.name)
            && fits_label(&wanted.name, wanted.label, label, |a, b| a == b);
        if !wanted.label.is_empty()
            && on_one_line(label) != on_one_line(wanted.label)
            && !has_numbers_in_label
        {
            differs("guide-label", terms::LABEL, "label", [label, wanted.label]);
        }
        if let Some(written) = data_type(item) {
            let is_number = ["integer", "float", "double", "decimal"].contains(&written);
            let fits = match wanted.data_type {
                "" => true,
                "Num" => is_number,
                "Char" => !is_number,
                exact => exact == written,
            };
            if !fits {
                differs(
                    "guide-type",
                    terms::DATA_TYPE,
                    "type",
                    [written, wanted.data_type],
                );
            }
        }
        let length = item.text_or_empty("length");
        if !wanted.length.is_empty() && length != wanted.length {
            differs(
                "guide-length",
                terms::LENGTH,
                "length",
                [length, wanted.length],
            );
        }
        // A role of `Qualifier` leaves open which kind.
        let role = item.text_or_empty("role");
        let [own, theirs] = [role, wanted.role].map(plain_name);
        if !own.ends_with(&theirs) && !theirs.ends_with(&own) {
            differs("guide-role", terms::ROLE, "role", [role, wanted.role]);
        }
        if wanted.list.is_some() || !wanted.list_codes.is_empty() {
            self.code_list(item, called, wanted, has_value_list);
        }
    }

    fn code_list(
        &mut self,
        item: Node<'a>,
        called: &str,
        wanted: &WantedVariable<'a>,
        has_value_list: bool,
    ) {
        let (title, define_version) = (wanted.title, self.define_version);
        let theirs = match wanted.list {
            Some(list) if wanted.list_codes.is_empty() => in_words(list),
            _ => alternatives(wanted.list_codes.iter().map(|code| with_name(code))),
        };
        let mut report = |rule, text: String| {
            self.report(
                item,
                terms::CODE_LIST,
                Diagnostic::warning(rule, format!("{called} {text}")),
            );
        };
        let Some(list) = item.first("codeList") else {
            if !has_value_list {
                report(
                    "guide-no-list",
                    format!("lacks the code list {theirs}, which {title} gives it"),
                );
            }
            return;
        };
        // The check of structure reports a reference that names nothing.
        if list.is_literal() {
            return;
        }
        let stated = codes(list, "coding/concept");
        let is_other_dictionary = wanted
            .list
            .is_some_and(|wanted| is_other_dictionary(list, wanted));
        if is_other_dictionary
            || !stated.is_empty()
                && !wanted.list_codes.is_empty()
                && !stated.iter().any(|code| wanted.list_codes.contains(code))
        {
            let own = stated
                .first()
                .map_or_else(|| in_words(list), |code| with_name(code));
            return report(
                "guide-other-list",
                format!("has the code list {own}, where {title} has {theirs}"),
            );
        }
        let needs_code = !wanted.list_codes.is_empty() && !define_version.starts_with("1.");
        if needs_code && stated.is_empty() && list.text("isNonStandard") != Some("true") {
            report(
                "guide-list-code",
                format!("has a code list without an NCIt code, where {title} has {theirs}"),
            );
            if define_version.starts_with("2.1") {
                report(
                    "guide-list-mark",
                    format!(
                        "has a code list in place of {theirs} that is not marked as non-standard"
                    ),
                );
            }
        }
        if let Some(wanted) = wanted.list
            && self.compared_lists.insert((list, wanted.as_str()))
        {
            self.terms(list, called, wanted, title);
        }
    }

    /// A study may leave out a standard's terms.
    fn terms(&mut self, list: Node<'_>, called: &str, wanted: Node<'_>, title: &str) {
        let terms = wanted.all("codeListItems");
        let by_value =
            FxHashMap::from_iter(terms.map(|term| (term.text_or_empty("codedValue"), term)));
        for term in list.all("codeListItems") {
            let value = term.text_or_empty("codedValue");
            let mut report = |text: String, detail: Option<&str>| {
                let message = format!("{called} has the term {}{text}", quoted(value));
                let diagnostic = Diagnostic::warning("guide-term", message).naming([value]);
                self.report(term, terms::CODED_VALUE, diagnostic.naming(detail));
            };
            let Some(theirs) = by_value.get(value) else {
                report(
                    format!(", which {title} does not have in {}", in_words(wanted)),
                    None,
                );
                continue;
            };
            for (what, path) in [("decode", "decode"), ("code", "coding/code")] {
                if let Some((own, theirs)) = term.text(path).zip(theirs.text(path))
                    && own != theirs
                {
                    report(
                        format!(", which {}", instead_of(what, own, title, theirs)),
                        Some(own),
                    );
                }
            }
        }
    }
}

/// Whether one list has terms where the other is a dictionary, or the two are different dictionaries. A
/// dictionary's version is the study's to choose.
fn is_other_dictionary(one: Node<'_>, other: Node<'_>) -> bool {
    let has_terms = |list: Node<'_>| list.first("codeListItems").is_some();
    match [one, other].map(|list| list.text("externalCodeList/name")) {
        [Some(one), Some(other)] => plain_name(one) != plain_name(other),
        [Some(_), None] => has_terms(other),
        [None, Some(_)] => has_terms(one),
        [None, None] => false,
    }
}

fn in_words(list: Node<'_>) -> String {
    match list.text("externalCodeList/name") {
        Some(dictionary) => format!(
            "{} of the dictionary {}",
            quoted(&list.called()),
            quoted(dictionary)
        ),
        None => quoted(&list.called()),
    }
}

fn with_name(code: &str) -> String {
    ncit::name(code).map_or(code.to_owned(), |name| format!("{code} ({name})"))
}
