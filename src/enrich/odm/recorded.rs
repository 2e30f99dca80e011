//! The tests, value-level items and coded terms of a data definition, with what it states of each.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::casebook::units;
use super::guide::{GuidedGroup, groups_of, label_of};
use super::items::uses;
use super::outline::CODE;
use super::stated::{asked_for, in_aliases, in_each, test_on_form, values_of};
use super::value_lists::{self, ValueRow};
use crate::base::{Result, distinct, only};
use crate::enrich::crosswalk::{Recorded, Rows, loinc_among, own_loinc};
use crate::enrich::outline::{codes, texts};
use crate::mappings::codes::{CONDITIONS, SPECIMEN, Stated, UNIT};
use crate::mappings::network::Network;
use crate::mappings::places::{TEST, Target, sdtm_iri};
use crate::model::Node;
use crate::terminology::{Family, Variable, ncit, published, test_codes};

/// A dataset or a form.
struct Group<'a, 'n> {
    guided: &'a GuidedGroup<'a>,
    name: &'a str,
    /// The guide's variable for each item's name.
    variables: FxHashMap<&'a str, &'static Variable>,
    network: &'n Network,
}

/// What one where clause of a value-level item asks for.
struct Case<'a> {
    row: &'a ValueRow<'a>,
    test: Option<String>,
    stated: Stated,
    loinc: Option<String>,
}

pub(in crate::enrich) fn add(rows: &mut Rows<'_, '_>, version: Node<'_>) -> Result<()> {
    let mut by_dataset = FxHashMap::<_, Vec<_>>::default();
    for row in value_lists::rows_of(version, [version])? {
        by_dataset.entry(row.dataset).or_default().push(row);
    }
    let all = groups_of(version);
    let (mut seen, mut coded) = (FxHashSet::default(), FxHashSet::default());
    // A concept on a form is a value list too, and its items are the form's own.
    let on_forms = FxHashSet::from_iter(all.iter().map(|guided| guided.group));
    for guided in &all {
        let name = guided.group.text_or_empty("name");
        let named = guided
            .variables()
            .into_iter()
            .map(|(item, variable)| (item.text_or_empty("name"), variable));
        let group = Group {
            guided,
            name,
            variables: named.collect(),
            network: rows.network,
        };
        let mut listed = by_dataset.remove(name).unwrap_or_default();
        listed.retain(|row| !on_forms.contains(&row.list));
        let cases = group.cases(&listed);
        let tests = group.tests(&cases);
        for test in tests.values() {
            rows.add(test)?;
        }
        for case in &cases {
            rows.add(&group.value_level_item(case, &tests))?;
        }
        let own = guided
            .group
            .objects("items")
            .map(|item| (item, item.text_or_empty("name"), ""));
        for (item, variable, condition) in own.chain(
            listed
                .iter()
                .map(|row| (row.item, row.variable, &*row.condition)),
        ) {
            let is_of_tests =
                variable.ends_with(TEST) || variable.len() == 6 && variable.ends_with("TEST");
            let Some(list) = item
                .objects("codeList")
                .next()
                .filter(|list| !is_of_tests && list.first("codeListItems").is_some())
            else {
                continue;
            };
            let targets = group.targets(variable);
            if seen.insert((list, variable.to_owned())) {
                for term in list.objects("codeListItems") {
                    if !coded.contains(&term)
                        && let Some(code) = group.code_of(term, variable, &targets)
                    {
                        coded.insert(term);
                        rows.add_term(term, &code)?;
                    }
                }
            }
            rows.add(&Recorded {
                list: Some(list),
                targets,
                ..group.recorded("coded term", item, variable, condition)
            })?;
        }
    }
    Ok(())
}

impl<'a, 'n: 'a> Group<'a, 'n> {
    fn recorded(
        &self,
        kind: &'static str,
        node: Node<'a>,
        variable: &str,
        condition: &str,
    ) -> Recorded<'a> {
        Recorded {
            kind,
            node: Some(node),
            dataset: self.name.to_owned(),
            variable: variable.to_owned(),
            condition: condition.to_owned(),
            ..Recorded::default()
        }
    }

    /// The sets are about SDTM, whose variables SEND shares.
    fn targets(&self, variable: &str) -> Vec<Target<'n>> {
        match self.variables.get(variable) {
            Some(known) if known.family == Family::Send => {
                self.network.targets(&sdtm_iri(known.dataset, known.name))
            }
            Some(known) => self.network.targets(&known.iri()),
            None if self.guided.family == Some(Family::Adam) => Vec::new(),
            None => self
                .network
                .targets(&sdtm_iri(self.guided.dataset.prefix(), variable)),
        }
    }

    /// A term's NCIt code. One that the study left out is looked up if FHIR or OMOP needs a code there.
    fn code_of(&self, term: Node<'_>, variable: &str, targets: &[Target<'_>]) -> Option<String> {
        if let Some(code) = codes(term, CODE).pop() {
            return Some(code);
        }
        let (value, known) = (
            term.text("codedValue")?.trim(),
            self.variables.get(variable)?,
        );
        if known.name.ends_with('U') && known.label.contains("Unit") {
            return Some(self.network.unit_named(value)?.0.to_owned());
        }
        targets
            .iter()
            .find(|target| target.iri.ends_with("_concept_id"))?;
        let mut terms = known
            .lists()
            .filter_map(|code| published::list(code, &["SDTM"]))
            .flat_map(|list| &list.terms);
        terms
            .find(|term| term.value().eq_ignore_ascii_case(value))
            .map(|term| term.code.to_string())
    }

    /// What holds for a whole list by its where clause, and by its OID. Define-XML 1.0 has the variables and
    /// the values of the outer lists only there, as in `LBSPEC.SERUM`.
    fn asked_of(&self, list: Node<'_>) -> [Vec<(String, Vec<String>)>; 2] {
        let mut of_clause = Vec::new();
        if let [clause] = list.at("applicableWhen")[..] {
            asked_for(clause, &mut of_clause);
        }
        let parts = Vec::from_iter(list.text_or_empty("OID").split('.'));
        let pairs = parts
            .windows(2)
            .filter(|pair| self.variables.contains_key(pair[0]) && !pair[0].ends_with(TEST));
        [
            of_clause,
            pairs
                .map(|pair| (pair[0].to_owned(), vec![pair[1].to_owned()]))
                .collect(),
        ]
    }

    /// One case for each test of each where clause of each value-level item.
    fn cases(&self, listed: &'a [ValueRow<'a>]) -> Vec<Case<'a>> {
        let (mut cases, mut by_list) = (Vec::new(), FxHashMap::default());
        for row in listed {
            let [of_list, of_oid] = by_list
                .entry(row.list)
                .or_insert_with(|| self.asked_of(row.list));
            let mut clauses = Vec::from_iter(row.item.all("applicableWhen").map(Some));
            clauses.resize(clauses.len().max(1), None);
            let mut by_test = IndexMap::<_, Vec<_>>::new();
            let mut loinc = None;
            for clause in clauses {
                let mut asked = of_list.clone();
                clause
                    .into_iter()
                    .for_each(|clause| asked_for(clause, &mut asked));
                if clause.is_none() {
                    asked.extend_from_slice(of_oid);
                }
                // An item with a code list states its own variable, as that for LBORRESU states the unit.
                let ends = CONDITIONS.map(|(_, end)| end);
                if ends
                    .iter()
                    .chain(&[TEST, "LOINC"])
                    .any(|end| row.variable.ends_with(end))
                {
                    asked.push((row.variable.to_owned(), values_of(row.item)));
                }
                let values = |suffix| {
                    let own = asked
                        .iter()
                        .find(|(name, values)| name.ends_with(suffix) && !values.is_empty());
                    own.map(|(_, values)| values.clone()).unwrap_or_default()
                };
                let mut stated =
                    Stated::from_iter(CONDITIONS.map(|(name, suffix)| (name, values(suffix))));
                stated
                    .entry(UNIT)
                    .or_default()
                    .extend(units(row.item, None));
                let mut tests = values(TEST);
                // Define-XML 1.0 has no where clauses, and names an item after its test.
                let name = row.item.text_or_empty("name");
                if clause.is_none()
                    && name != row.variable
                    && (row.variable.ends_with(TEST)
                        || test_codes::code_of(self.guided.dataset.prefix(), name).is_some())
                {
                    tests = vec![name.to_owned()];
                }
                let is_one = tests.len() <= 1 && by_test.is_empty();
                loinc = if is_one { only(values("LOINC")) } else { None };
                let mut tests = Vec::from_iter(tests.into_iter().map(Some));
                tests.resize(tests.len().max(1), None);
                for test in tests {
                    by_test.entry(test).or_default().push(stated.clone());
                }
            }
            for (test, each) in by_test {
                cases.push(Case {
                    row,
                    test,
                    stated: in_each(each.iter()),
                    loinc: loinc.clone(),
                });
            }
        }
        self.complete(&mut cases);
        cases
    }

    /// A result's unit, specimen and method may each have a value list of their own.
    fn complete(&self, cases: &mut [Case<'a>]) {
        // The values of a variable for a test: in all cases, and in those of one specimen. An empty text stands
        // for no specimen, and for a case that leaves the value open.
        let mut listed = FxHashMap::<_, IndexSet<String>>::default();
        let or_empty = |case: &Case<'_>, name| match case.stated.get(name) {
            Some(values) if !values.is_empty() => values.clone(),
            _ => vec![String::new()],
        };
        for case in cases.iter().filter(|case| case.test.is_some()) {
            let suffix = case.row.variable.get(2..).unwrap_or_default();
            for (name, _) in CONDITIONS.iter().filter(|(_, end)| suffix.ends_with(end)) {
                for specimen in or_empty(case, SPECIMEN).into_iter().map(Some).chain([None]) {
                    listed
                        .entry((case.test.clone(), suffix, specimen))
                        .or_default()
                        .extend(or_empty(case, name));
                }
            }
        }
        for case in cases {
            let own = case.stated.get(SPECIMEN).into_iter().flatten();
            let mut specimens = Vec::from_iter(own.cloned().map(Some));
            specimens.push(if specimens.is_empty() {
                None
            } else {
                Some(String::new())
            });
            for (name, suffix) in CONDITIONS {
                let suffix = match name {
                    UNIT if case.row.variable.contains("STRES") => "STRESU",
                    UNIT => "ORRESU",
                    _ => suffix,
                };
                let of_specimen = |specimen: &Option<String>| {
                    listed.get(&(case.test.clone(), suffix, specimen.clone()))
                };
                let values = case.stated.entry(name).or_default();
                if values.is_empty() {
                    *values = distinct(specimens.iter().filter_map(of_specimen).flatten().cloned());
                }
                if values.iter().any(String::is_empty) {
                    values.clear();
                }
            }
        }
    }

    /// By short name: the terms of a test code's list, the tests of where clauses, and those that a form asks for.
    fn tests(&self, cases: &[Case<'a>]) -> IndexMap<String, Recorded<'a>> {
        let (mut tests, items) = (IndexMap::new(), uses(self.guided.group));

        let variable_of = |item: Node<'a>| {
            self.variables
                .get(item.text_or_empty("name"))
                .map_or(item.text_or_empty("name"), |known| known.name)
        };
        let mut add = |value: &str, node: Node<'a>, variable: &str, label: &str| {
            let domain = variable.get(..2).unwrap_or_default();
            // An item's code is that of its variable, and not of the test.
            let code = if node.is_a("Item") {
                None
            } else {
                codes(node, CODE).pop()
            };
            let mut present_code = test_codes::code_of(domain, value);
            let code = code.or(present_code.map(str::to_owned));
            if code
                .as_ref()
                .is_some_and(|code| test_codes::domains_of(code).any(|own| own == domain))
            {
                present_code = None;
            }
            let name = if variable.ends_with(TEST) {
                variable
            } else {
                node.text_or_empty("name")
            };
            let label = Some(label)
                .filter(|label| !label.is_empty())
                .or_else(|| ncit::name(code.as_ref()?));
            let place = tests.entry(value.to_owned()).or_insert_with(|| Recorded {
                value: value.to_owned(),
                label: label.unwrap_or_default().to_owned(),
                targets: self
                    .network
                    .targets_of_value(domain, &[domain, TEST].concat()),
                own_loinc: loinc_among(node.at("coding")),
                code,
                present_code,
                ..self.recorded("test", node, name, "")
            });
            place.node == Some(node)
        };
        let mut on_form = Vec::new();
        for &(item, reference) in &items {
            let variable = variable_of(item);
            if variable.ends_with(TEST) && variable.len() == 8 {
                for term in item.objects("codeList/codeListItems") {
                    add(
                        term.text_or_empty("codedValue"),
                        term,
                        variable,
                        term.text_or_empty("decode"),
                    );
                }
                for value in texts(item, "preSpecifiedValue") {
                    add(&value, item, variable, "");
                }
            } else if variable.ends_with("ORRES")
                && let Some(value) = test_on_form(item)
                && add(&value, item, variable, label_of(item))
            {
                on_form.push((value, item, units(item, reference)));
            }
        }
        let mut by_test = FxHashMap::<_, Vec<_>>::default();
        let variable = [self.guided.dataset.prefix(), TEST].concat();
        for case in cases {
            if let Some(test) = &case.test
                && self.guided.family != Some(Family::Adam)
            {
                add(test, case.row.item, &variable, "");
                by_test.entry(test).or_default().push(case);
            }
        }
        let specimen = variable.replace(TEST, "SPEC");
        let of_dataset = items
            .iter()
            .rfind(|(item, _)| item.text_or_empty("name") == specimen);
        let of_dataset = of_dataset.map(|(item, _)| values_of(*item));
        for (value, test) in &mut tests {
            // The results as they were reported decide, where the definition describes them.
            let mut own = by_test.remove(value).unwrap_or_default();
            if let Some(suffix) = ["ORRES", "ORRESU"]
                .into_iter()
                .find(|suffix| own.iter().any(|case| case.row.variable.ends_with(suffix)))
            {
                own.retain(|case| case.row.variable.ends_with(suffix));
            }
            test.stated = in_each(own.iter().map(|case| &case.stated));
            let specimens = test.stated.entry(SPECIMEN).or_default();
            if specimens.is_empty()
                && let Some([only]) = of_dataset.as_deref()
            {
                specimens.push(only.clone());
            }
        }
        if on_form.is_empty() {
            return tests;
        }
        // A form has fields such as GLUC_LBSPEC beside GLUC_LBORRES, or LBSPEC for all its tests.
        let mut fields = FxHashMap::default();
        for (item, _) in &items {
            fields.insert(
                (
                    test_on_form(*item),
                    variable_of(*item).get(2..).unwrap_or_default(),
                ),
                *item,
            );
        }
        let is_alone = on_form.len() == 1;
        for (value, item, mut own_units) in on_form {
            let (stated, asked) = (&mut tests[&value].stated, in_aliases(item));
            for (name, suffix) in CONDITIONS {
                let suffix = suffix.replace("RESU", "ORRESU");
                let mut field = fields.get(&(Some(value.clone()), &*suffix));
                if is_alone || name == SPECIMEN {
                    field = field.or(fields.get(&(None, &*suffix)));
                }
                let of_alias = asked
                    .iter()
                    .find(|(variable, _)| variable.ends_with(&suffix));
                let values = of_alias.map(|(_, value)| vec![value.to_string()]);
                stated.insert(
                    name,
                    values
                        .or(field.map(|field| values_of(*field)))
                        .unwrap_or_default(),
                );
            }
            own_units.retain(|unit| !unit.starts_with("as in "));
            stated.entry(UNIT).or_default().extend(own_units);
        }
        tests
    }

    fn value_level_item(
        &self,
        case: &Case<'a>,
        tests: &IndexMap<String, Recorded<'a>>,
    ) -> Recorded<'a> {
        let ValueRow {
            item,
            variable,
            condition,
            ..
        } = case.row;
        let test = case.test.as_ref().and_then(|test| tests.get(test));
        let mut targets = Vec::from_iter(test.iter().flat_map(|test| &test.targets).cloned());
        let is_whole_test =
            item.text("name") == case.test.as_deref() && item.first("applicableWhen").is_none();
        // Of its test's targets, an item has those of the name and of the unit, and those of its own variable.
        targets.retain(|target| {
            is_whole_test
                || ["TESTCD", "TEST", "RESU"]
                    .iter()
                    .any(|end| target.through.ends_with(end))
        });
        targets.extend(self.targets(variable));
        let mut stated = case.stated.clone();
        if let Some(test) = test
            && stated.get(SPECIMEN).is_none_or(Vec::is_empty)
        {
            stated.extend(
                test.stated
                    .get(SPECIMEN)
                    .map(|specimens| (SPECIMEN, specimens.clone())),
            );
        }
        let of_study = loinc_among(item.at("coding")).or(case.loinc.as_deref().map(own_loinc));
        Recorded {
            value: case
                .test
                .clone()
                .unwrap_or_else(|| item.text_or_label("name").to_owned()),
            label: label_of(*item).to_owned(),
            code: test.and_then(|test| test.code.clone()),
            present_code: test.and_then(|test| test.present_code),
            targets: distinct(targets),
            stated,
            own_loinc: of_study.or_else(|| test?.own_loinc.clone()),
            ..self.recorded("value-level item", *item, variable, condition)
        }
    }
}
